// One job in the queue. A row is updated in place, so that polling never moves the keyboard's focus.

import { button, el, fill, setText } from "../dom.js";
import {
  countOf,
  formatAge,
  formatCount,
  formatDuration,
  formatPercent,
  formatTime,
} from "../format.js";
import { editLink, isActive, jobName, stateBadge } from "../job.js";
import { link } from "../router.js";

/** @typedef {import("../job.js").Job} Job */
/** @typedef {{job: Job, place?: number, may_change?: boolean}} QueueEntry */

/**
 * @typedef {object} RowActions
 * @property {(job: Job) => void} cancel
 * @property {(job: Job) => void} remove
 * @property {(job: Job, selected: boolean) => void} select
 */

/** @param {QueueEntry} entry */
function progressText({ job, place }) {
  const progress = job.progress ?? {};
  if (isActive(job)) {
    const left = progress.remaining_s;
    return [
      job.state === "JOB_STATE_RUNNING" && formatPercent(progress.fraction ?? 0),
      job.state === "JOB_STATE_QUEUED" && place && `No. ${place} for ${job.owner}`,
      left !== undefined && `${formatDuration(left)} left`,
    ].filter(Boolean).join(" · ");
  }
  const units = countOf(progress.total_units, "unit");
  if (progress.failed_units) return `${formatCount(progress.failed_units)} of ${units} failed`;
  if (job.state !== "JOB_STATE_SUCCEEDED") return `${formatCount(progress.done_units)} of ${units}`;
  if (progress.cached_units === progress.total_units) return `${units}, cached`;
  const seconds = (Date.parse(job.end_time ?? "") - Date.parse(job.create_time)) / 1000;
  return seconds >= 0 ? `${units} in ${formatDuration(seconds)}` : units;
}

/**
 * @param {Job} job
 * @param {RowActions} actions
 */
export function queueRow(job, actions) {
  const name = jobName(job);
  const checkbox = el("input", { type: "checkbox", "aria-label": `Select ${name}` });
  checkbox.addEventListener("change", () => actions.select(job, checkbox.checked));
  const error = el("div", { class: "job-error" });
  const badge = el("span");
  const detail = el("span", { class: "muted" });
  const bar = el("progress", { "aria-label": `Progress of ${name}` });
  const age = el("time", { datetime: job.create_time, title: formatTime(job.create_time) });
  const stop = button("", () => isActive(job) ? actions.cancel(job) : actions.remove(job), {
    class: "quiet small",
  });
  const element = el(
    "tr",
    { "data-job": job.id },
    el("td", { class: "select" }, el("label", {}, checkbox)),
    el(
      "td",
      { class: "job" },
      el("a", { href: link(`jobs/${job.id}`) }, name),
      job.label && el("span", { class: "muted" }, ` #${job.id}`),
      el("div", { class: "description", title: job.description }, job.description),
      error,
    ),
    el("td", { class: "state" }, el("div", {}, badge, detail), bar),
    el("td", { class: "submitted" }, el("div", {}, job.owner), age),
    el(
      "td",
      { class: "actions" },
      el("a", { class: "button quiet small", href: editLink(job) }, "Edit and run again"),
      stop,
    ),
  );
  return {
    element,
    /**
     * @param {QueueEntry} entry
     * @param {boolean} selected
     */
    update(entry, selected) {
      if (entry.job.state !== job.state || !badge.firstChild) fill(badge, stateBadge(entry.job));
      job = entry.job;
      checkbox.checked = selected;
      setText(error, job.error ?? "");
      setText(detail, progressText(entry));
      setText(age, formatAge(job.create_time));
      bar.hidden = !isActive(job);
      bar.value = job.progress?.fraction ?? 0;
      setText(stop, isActive(job) ? "Cancel" : "Delete");
      stop.setAttribute("aria-label", `${stop.textContent} ${name}`);
      stop.disabled = !entry.may_change;
    },
  };
}
