// The queue: #/queue?search=WORDS&owner=NAME&active=1&page=TOKEN.

import { call } from "../api.js";
import { button, el, fill, setText } from "../dom.js";
import { formatDuration } from "../format.js";
import { isActive } from "../job.js";
import { messageOf, notice } from "../messages.js";
import { pause, poll } from "../poll.js";
import { currentRoute, link, updateQuery } from "../router.js";
import { currentSession } from "../session.js";
import { statusPanel } from "./status.js";
import { queueTable } from "./table.js";

const PAGE_SIZE = 25;
const TYPING_PAUSE_MS = 200;
const BUSY_POLL_MS = 2000;
const IDLE_POLL_MS = 3000;

/**
 * The server's page tokens lead only to older jobs. This leads back.
 * @type {Map<string, string>}
 */
const newerPage = new Map();

/** @param {string} name */
function queryValue(name) {
  return currentRoute().query.get(name) ?? "";
}

/**
 * Buttons that choose a value in the query.
 * @param {string} name
 * @param {string} label
 * @param {Record<string, string>} values By the text of their buttons.
 * @param {() => void} onchange
 */
function filterButtons(name, label, values, onchange) {
  const buttons = Object.entries(values).map(([text, value]) => {
    const choice = button(text, () => {
      updateQuery({ [name]: value, page: null }, { push: true });
      for (const other of buttons) other.setAttribute("aria-pressed", String(other === choice));
      onchange();
    }, { "aria-pressed": String(queryValue(name) === value) });
    return choice;
  });
  return el("div", { class: "segments", role: "group", "aria-label": label }, buttons);
}

/** @param {(waitMs?: number) => void} refresh */
function filters(refresh) {
  const search = el("input", {
    type: "search",
    value: queryValue("search"),
    placeholder: "Search labels, owners and settings",
    "aria-label": "Search jobs",
    oninput() {
      updateQuery({ search: search.value, page: null });
      refresh(TYPING_PAUSE_MS);
    },
  });
  /** @type {Record<string, string>} */
  const owners = { Everyone: "", Mine: currentSession()?.user ?? "" };
  // A shared link can name another member.
  const owner = queryValue("owner");
  if (owner && owner !== owners.Mine) owners[`By ${owner}`] = owner;
  return el(
    "div",
    { class: "toolbar filters", role: "search" },
    search,
    filterButtons("owner", "Owner", owners, refresh),
    filterButtons("active", "State", { All: "", Active: "1" }, refresh),
  );
}

/** @param {() => void} onchange */
function pager(onchange) {
  let next = "";
  /** @param {string | undefined} page */
  function turnTo(page) {
    updateQuery({ page }, { push: true });
    onchange();
  }
  const newer = button("← Newer", () => turnTo(newerPage.get(queryValue("page"))));
  const older = button("Older →", () => turnTo(next));
  const element = el(
    "nav",
    { class: "toolbar end pager", "aria-label": "Pages", hidden: true },
    newer,
    older,
  );
  return {
    element,
    /** @param {string} nextPage */
    update(nextPage) {
      const page = queryValue("page");
      next = nextPage;
      if (next) newerPage.set(next, page);
      setText(newer, page && !newerPage.has(page) ? "← Newest" : "← Newer");
      newer.disabled = !page;
      older.disabled = !next;
      element.hidden = !page && !next;
    },
  };
}

/**
 * Stands in for a page with no jobs.
 * @param {boolean} filtered
 */
function noJobs(filtered) {
  const [title, text, action, view] = filtered
    ? ["No jobs match", "Try other words, or fewer filters.", "Show all jobs", "queue"]
    : [
      "No jobs yet",
      "Start from a ready example, or drop in your own trees.",
      "Submit a job",
      "submit",
    ];
  const next = el("a", { class: "button", href: link(view) }, action);
  return el("div", { class: "empty" }, el("h2", {}, title), el("p", {}, text), next);
}

/** @type {import("../main.js").View} */
export function showQueue(container, _route, signal) {
  document.title = "Queue · Heminode";
  const status = statusPanel();
  const table = queueTable(refresh);
  const pages = pager(() => {
    table.element.focus({ preventScroll: true });
    scrollTo(0, 0);
    refresh();
  });
  const standIn = el("div");
  const footer = el("p", { class: "muted server-version" });

  /** @param {AbortSignal} signal */
  async function load(signal) {
    const filter = {
      search: queryValue("search"),
      owner: queryValue("owner"),
      active_only: Boolean(queryValue("active")),
      page_token: queryValue("page"),
    };
    const reply = await call("ListQueue", { ...filter, page_size: PAGE_SIZE }, signal);
    /** @type {import("./row.js").QueueEntry[]} */
    const entries = reply.jobs ?? [];
    status.update(reply.status);
    table.update(entries);
    pages.update(reply.next_page_token ?? "");
    const empty = entries.length === 0 && noJobs(Object.values(filter).some(Boolean));
    if (!empty || empty.textContent !== standIn.textContent) fill(standIn, empty);
    const uptime = formatDuration(reply.status.uptime_s ?? 0);
    setText(footer, `Heminode ${reply.status.version}, up for ${uptime}`);
    return entries.some((entry) => isActive(entry.job)) ? BUSY_POLL_MS : IDLE_POLL_MS;
  }

  let polling = new AbortController();
  async function refresh(waitMs = 0) {
    polling.abort();
    polling = new AbortController();
    const until = AbortSignal.any([signal, polling.signal]);
    try {
      if (waitMs) await pause(waitMs, until);
      await poll(() => load(until), until);
    } catch (error) {
      if (until.aborted) return;
      table.update([]);
      const again = button("Try again", () => refresh());
      fill(standIn, el("div", { class: "empty" }, notice("error", messageOf(error)), again));
    }
  }

  fill(
    container,
    el(
      "div",
      { class: "toolbar spread" },
      el("h1", {}, "Queue"),
      el("a", { class: "button primary", href: link("submit") }, "New job"),
    ),
    status.elements,
    el("section", { class: "card jobs" }, filters(refresh), table.element, standIn, pages.element),
    table.selection,
    footer,
  );
  refresh();
}
