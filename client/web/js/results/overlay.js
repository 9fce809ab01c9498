// Chooses other jobs to plot together with the view's own.

import { call } from "../api.js";
import { button, el, fill } from "../dom.js";
import { jobName } from "../job.js";
import { showError } from "../messages.js";
import { shortened } from "../plots/text.js";
import { link, linkWith, navigate } from "../router.js";

/** @typedef {import("../job.js").Job} Job */

const MOST_JOBS = 12;
const MOST_OFFERED = 8;

/**
 * The ids of the jobs that a route overlays on its own.
 * @param {import("../router.js").Route} route
 */
export function overlaidIds({ id, query }) {
  const ids = new Set((query.get("with") ?? "").split(",").map((other) => other.trim()));
  return [...ids].filter((other) => other && other !== id).slice(0, MOST_JOBS - 1);
}

/** @param {string[]} ids */
function overlay(ids) {
  navigate(linkWith({ with: ids.join(","), of: null, point: null, page: null }));
}

/**
 * @param {Job} own
 * @param {string[]} ids
 * @param {AbortSignal} signal
 */
function chooseJob(own, ids, signal) {
  const list = el("div", { class: "job-choices" });
  const input = el("input", {
    type: "search",
    "aria-label": "Search jobs",
    placeholder: "Search by label, owner or id",
  });
  async function search() {
    const text = input.value;
    const { jobs = [] } = await call("ListQueue", {
      search: text,
      page_size: MOST_OFFERED + MOST_JOBS,
    }, signal);
    if (text !== input.value) return;
    /** @type {Job[]} */
    const found = jobs.map((/** @type {{job: Job}} */ entry) => entry.job);
    const offered = found.filter(({ id }) => id !== own.id && !ids.includes(id)).slice(
      0,
      MOST_OFFERED,
    );
    const choices = offered.map((job) =>
      button(
        [
          el("strong", {}, jobName(job)),
          el("span", { class: "muted" }, `${job.owner} · ${job.description}`),
        ],
        () => overlay([...ids, job.id]),
      )
    );
    fill(list, choices.length > 0 ? choices : el("p", { class: "muted" }, "No other job matches."));
  }
  input.addEventListener("input", () => search().catch(showError));
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { "aria-label": "Overlay a job", onclose: () => dialog.remove() },
    el("h2", {}, "Overlay a job"),
    input,
    list,
    el("div", { class: "toolbar end" }, button("Close", () => dialog.close())),
  );
  document.body.append(dialog);
  dialog.showModal();
  search().catch(showError);
}

/**
 * @param {Job} own
 * @param {Job[]} others
 * @param {AbortSignal} signal
 */
export function overlayBar(own, others, signal) {
  const ids = others.map(({ id }) => id);
  const chips = others.map((job) =>
    el(
      "span",
      { class: "job-chip" },
      el("a", { href: link(`jobs/${job.id}`) }, shortened(jobName(job), 32)),
      button("×", () => overlay(ids.filter((id) => id !== job.id)), {
        class: "quiet small",
        "aria-label": `Stop overlaying ${jobName(job)}`,
      }),
    )
  );
  const add = ids.length < MOST_JOBS - 1 &&
    button("Overlay a job…", () => chooseJob(own, ids, signal));
  return el("div", { class: "toolbar" }, chips, add);
}
