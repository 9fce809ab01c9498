// Starts the view that the URL names, and keeps the frame around it up to date.

import { call, isUnavailable, watchConnection } from "./api.js";
import { button, el, fill, setText } from "./dom.js";
import { messageOf, showError } from "./messages.js";
import { loadPlotly } from "./plots/plotly.js";
import { retry } from "./poll.js";
import { currentRoute, link } from "./router.js";
import { currentSession, onSessionChange, setSession } from "./session.js";
import { showSignIn } from "./sign_in.js";

/**
 * A view fills its container, and works until the signal aborts. What it throws takes its place.
 * @typedef {(container: HTMLElement, route: import("./router.js").Route, signal: AbortSignal) => void | Promise<void>} View
 */

/** Each view's modules are loaded when it is first shown. @type {Map<string, () => Promise<View>>} */
const VIEWS = new Map([
  ["queue", async () => (await import("./queue/view.js")).showQueue],
  ["submit", async () => (await import("./submit/view.js")).showSubmit],
  ["jobs", async () => {
    // Plotly loads beside the modules and the table. A failure is dealt with when a plot is drawn.
    loadPlotly().catch(() => {});
    return (await import("./results/view.js")).showJob;
  }],
]);

/** @param {string} id */
function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

function signOut() {
  call("SignOut").catch(showError);
  setSession(null); // At once, so that the view makes no more calls with it.
}

/** @param {string} view */
function showFrame(view) {
  const session = currentSession();
  part("views").hidden = !session;
  for (const tab of part("views").querySelectorAll("a")) {
    tab.ariaCurrent = tab.hash === link(view) ? "page" : null;
  }
  fill(
    part("account"),
    session && [el("span", {}, session.user), button("Sign out", signOut, { class: "small" })],
  );
}

/**
 * @param {HTMLElement} container
 * @param {string} title
 * @param {string} text
 */
function showFailure(container, title, text) {
  const back = el("a", { class: "button", href: link("queue") }, "Go to the queue");
  const content = [el("h1", {}, title), el("p", { role: "alert" }, text), back];
  fill(container, el("div", { class: "card empty" }, content));
}

/**
 * @param {string} name
 * @param {AbortSignal} signal
 */
async function loadView(name, signal) {
  try {
    return await VIEWS.get(name)?.();
  } catch (error) {
    const ping = () => call("DescribeSignIn", {}, signal);
    if (!await ping().then(() => false, isUnavailable)) throw error;
    // A browser never fetches a failed module again, so the whole page must be loaded afresh.
    await retry(ping, signal);
    location.reload();
    return () => {};
  }
}

let running = new AbortController();
let shownPath = "";

async function showView() {
  running.abort();
  const { signal } = running = new AbortController();
  const route = currentRoute();
  const container = el("div", { class: "stack" });
  document.querySelector("dialog")?.close();
  showFrame(route.view);
  fill(part("view"), container);
  document.title = "Heminode";
  const path = `${route.view}/${route.id}`;
  if (shownPath) part("view").focus({ preventScroll: true });
  if (path !== shownPath) scrollTo(0, 0);
  shownPath = path;
  try {
    const signedIn = currentSession() && route.view !== "sign-in";
    const view = signedIn ? await loadView(route.view, signal) : showSignIn;
    if (signal.aborted) return;
    if (view) await view(container, route, signal);
    else showFailure(container, "No such page", "The address may have been cut short.");
  } catch (error) {
    if (!signal.aborted) showFailure(container, "This page cannot be shown", messageOf(error));
  }
}

watchConnection((connected) => {
  setText(part("connection"), connected ? "" : "The server cannot be reached. Trying again…");
});
part("skip").addEventListener("click", () => part("view").focus());
addEventListener("hashchange", showView);
onSessionChange(showView);
showView();
