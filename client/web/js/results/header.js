// A job's name, progress and warnings, and what can be done with it.

import { button, copyText, el, fill, setText } from "../dom.js";
import {
  countOf,
  enumWord,
  formatCount,
  formatDuration,
  formatPercent,
  formatTime,
} from "../format.js";
import { cancelJob, deleteJob, editLink, isActive, jobName, stateBadge } from "../job.js";
import { messageOf, notice, showError, toast } from "../messages.js";
import { link, navigate } from "../router.js";
import { refill } from "./controls.js";

/** @typedef {import("./watched_job.js").Description} Description */

const MOST_CODE_SHOWN = 3000;

/**
 * @param {string} what Such as "command".
 * @param {string} text
 */
function copy(what, text) {
  copyText(text).then(() => toast(`Copied the ${what}.`), showError);
}

/** @param {import("../job.js").Job} job */
function progressText(job) {
  const { done_units, total_units, cached_units, failed_units, fraction = 0, remaining_s, core_s } =
    job.progress ?? {};
  const isWhole = (done_units ?? "0") === total_units;
  return [
    isActive(job) && formatPercent(fraction),
    `${isWhole ? "" : `${formatCount(done_units)} of `}${countOf(total_units, "simulation")}`,
    cached_units && `${formatCount(cached_units)} cached`,
    failed_units && `${formatCount(failed_units)} failed`,
    isActive(job)
      ? remaining_s && `about ${formatDuration(remaining_s)} left`
      : core_s && `${formatDuration(core_s)} of CPU time`,
  ].filter(Boolean).join(" · ");
}

export class Header {
  #title = el("div", { class: "toolbar job-title" });
  #actions = el("div", { class: "toolbar" });
  #facts = el("p", { class: "muted" });
  #progress = el("progress", { "aria-label": "Progress" });
  #notices = el("div", { class: "job-notices" });
  element = el(
    "header",
    { class: "job-header" },
    el("div", { class: "toolbar spread" }, this.#title, this.#actions),
    this.#facts,
    this.#progress,
    this.#notices,
  );
  #shown = "";

  /** @param {Description} description */
  show({ job, command, python, may_change }) {
    const facts = [
      `Job ${job.id}`,
      enumWord(job.kind),
      job.owner,
      formatTime(job.create_time),
      progressText(job),
    ];
    setText(this.#facts, facts.filter(Boolean).join(" · "));
    this.#progress.hidden = !isActive(job);
    this.#progress.value = job.progress?.fraction ?? 0;
    const state = JSON.stringify([job.state, job.error, job.warnings]);
    if (state === this.#shown) return;
    this.#shown = state;

    document.title = `${jobName(job)} · Heminode`;
    fill(this.#title, el("h1", {}, jobName(job)), stateBadge(job), el("p", {}, job.description));
    const cancel = async () => await cancelJob(job) && navigate(location.hash);
    const remove = async () => await deleteJob(job) && navigate(link("queue"), { replace: true });
    refill(
      this.#actions,
      el("a", { class: "button", href: editLink(job), "data-focus": "edit" }, "Edit and run again"),
      command &&
        button("Copy as command", () => copy("command", command), { "data-focus": "command" }),
      python &&
        button("Copy as Python", () => copy("Python code", python), { "data-focus": "python" }),
      may_change && button(isActive(job) ? "Cancel" : "Delete", isActive(job) ? cancel : remove),
    );
    fill(
      this.#notices,
      job.error && notice(isActive(job) ? "warning" : "error", messageOf(job.error)),
      job.warnings?.map((warning) => notice("warning", messageOf(warning))),
    );
  }
}

/**
 * Shows what the buttons copy.
 * @param {Description} description
 */
export function codeCard({ command, python }) {
  const blocks = [["Command", command], ["Python", python]].flatMap(([title, text]) =>
    !text ? [] : [
      el("h3", {}, title),
      text.length > MOST_CODE_SHOWN
        ? el(
          "p",
          { class: "muted" },
          `It has ${countOf(text.length, "character")}. Use the button above to copy it.`,
        )
        : el("pre", { tabindex: 0 }, text),
    ]
  );
  const summary = el("summary", {}, "This job as a command, and as Python");
  return el("details", { class: "card code-card", hidden: blocks.length === 0 }, summary, blocks);
}
