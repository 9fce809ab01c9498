// Signs in, by a link from `heminode web` or by a form. The form keeps the URL, so that a shared
// link opens its view afterwards.

import { call } from "./api.js";
import { el, fill } from "./dom.js";
import { messageOf, notice, toast } from "./messages.js";
import { retry } from "./poll.js";
import { link, navigate } from "./router.js";
import { currentSession, setSession } from "./session.js";

const CREDENTIALS = {
  token: {
    label: "Token",
    help: "An admin of this server gives each member a token.",
    input: { type: "password", autocomplete: "current-password" },
  },
  name: {
    label: "Your name",
    help: "This server asks for no password. Your jobs are listed under this name.",
    input: { autocomplete: "username", autocapitalize: "none", spellcheck: "false" },
  },
};

/**
 * @param {keyof CREDENTIALS} field
 * @param {HTMLElement} problem Takes the error.
 */
function credentialForm(field, problem) {
  const { label, help, input: attributes } = CREDENTIALS[field];
  const input = el("input", { required: true, "aria-describedby": "sign-in-help", ...attributes });
  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    try {
      setSession(await call("SignIn", { [field]: input.value.trim() }));
    } catch (error) {
      fill(problem, notice("error", messageOf(error)));
      input.select();
    }
  }
  return el(
    "form",
    { class: "stack", onsubmit },
    el("p", { id: "sign-in-help", class: "muted" }, help),
    el("label", {}, label, input),
    el("button", { class: "primary" }, "Sign in"),
  );
}

/** @type {import("./main.js").View} */
export async function showSignIn(container, route, signal) {
  document.title = "Sign in · Heminode";
  const problem = el("div");
  if (route.view === "sign-in") {
    // A code works once, so it must not stay in the history.
    history.replaceState(null, "", link("queue"));
    const code = route.query.get("code");
    try {
      if (code) return setSession(await retry(() => call("SignIn", { code }), signal));
    } catch (error) {
      signal.throwIfAborted();
      fill(problem, notice("error", messageOf(error)));
      if (currentSession()) toast(messageOf(error), "error");
    }
    if (currentSession()) return navigate(link("queue"), { replace: true });
  }
  const methods = await retry(() => call("DescribeSignIn", {}, signal), signal);
  const field = methods.token ? "token" : methods.name ? "name" : null;
  const hint = field
    ? ["From a terminal, ", el("code", {}, "heminode web"), " opens this page signed in."]
    : [
      "This server is private. To sign in, run ",
      el("code", {}, "heminode web"),
      " in a terminal.",
    ];
  fill(
    container,
    el(
      "div",
      { class: "card stack sign-in" },
      el("h1", {}, "Sign in to Heminode"),
      problem,
      field && credentialForm(field, problem),
      el("p", { class: "muted" }, hint),
    ),
  );
  container.querySelector("input")?.focus();
}
