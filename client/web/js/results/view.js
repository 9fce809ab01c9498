// A job's view, #/jobs/ID, which follows the job and those overlaid on it until they end.

import { el, fill } from "../dom.js";
import { isActive, jobName } from "../job.js";
import { messageOf, notice } from "../messages.js";
import { poll, retry } from "../poll.js";
import { link } from "../router.js";
import { Cards } from "./cards.js";
import { Choices } from "./choices.js";
import { bestTable } from "./figures/catalogue.js";
import { codeCard, Header } from "./header.js";
import { highlightsTable, showHighlights } from "./highlights.js";
import { overlaidIds, overlayBar } from "./overlay.js";
import { nameOf } from "./quantities.js";
import { tableRequest } from "./table.js";
import { orRefusal, WatchedJob } from "./watched_job.js";

const [SHORTEST_PAUSE_MS, LONGEST_PAUSE_MS] = [1000, 5000];

/**
 * A job with long to go is asked about less often. Null once all jobs have ended.
 * @param {WatchedJob[]} jobs
 */
function pauseFor(jobs) {
  const pauses = jobs.filter(({ job }) => isActive(job)).map(({ job }) =>
    200 * (job.progress?.remaining_s ?? 10)
  );
  if (pauses.length === 0) return null;
  return Math.max(Math.min(...pauses, LONGEST_PAUSE_MS), SHORTEST_PAUSE_MS);
}

/**
 * @param {WatchedJob} own
 * @param {string} shown
 * @param {URLSearchParams} query
 */
function tableTabs({ job, description }, shown, query) {
  const tabs = description.tables.map((table) => {
    const href = link(`jobs/${job.id}`, { table, with: query.get("with") });
    const title = table === "psth" ? "PSTH" : nameOf({ name: table });
    return el("a", { href, "aria-current": table === shown && "page" }, title);
  });
  return el("nav", { class: "segments", "aria-label": "Tables" }, tabs);
}

/** @type {import("../main.js").View} */
export async function showJob(container, route, signal) {
  const [own, ...others] = await retry(() =>
    Promise.all([
      WatchedJob.open(route.id, signal),
      ...overlaidIds(route).map((id) => orRefusal(WatchedJob.open(id, signal), signal)),
    ]), signal);
  let jobs = [own, ...others.filter((other) => other instanceof WatchedJob)];
  const name = own.description.tables.find((table) => table === route.query.get("table")) ??
    bestTable(jobs.map(({ description }) => description));
  const request = tableRequest(name, new Choices(route.query));
  const brief = jobs.length === 1 ? highlightsTable(own.description) : undefined;

  const header = new Header();
  const problems = el("div", { class: "job-notices" });
  for (const error of others.filter((other) => other instanceof Error)) {
    problems.append(notice("warning", `A job cannot be overlaid. ${messageOf(error)}`));
  }
  /** Says why an overlaid job is dropped. @type {(job: WatchedJob, outcome: unknown) => boolean} */
  const isRefused = ({ job }, outcome) => {
    if (!(outcome instanceof Error)) return false;
    problems.append(notice("warning", `“${jobName(job)}” is not shown. ${messageOf(outcome)}`));
    return true;
  };
  const highlights = el("section", {
    class: "card highlights",
    "aria-label": "Main results",
    hidden: true,
  });
  const cards = new Cards(highlights, signal);
  const loading = el("div", { class: "card empty" }, "Reading the results…");
  const bar = overlayBar(own.job, jobs.slice(1).map(({ job }) => job), signal);
  header.show(own.description);
  fill(
    container,
    header.element,
    el("div", { class: "toolbar spread" }, tableTabs(own, name, route.query), bar),
    problems,
    loading,
    cards.element,
    codeCard(own.description),
  );

  let isFresh = true;
  await poll(async () => {
    if (!isFresh) {
      const [, ...outcomes] = await Promise.all(
        jobs.map((job) => job === own ? job.refresh() : orRefusal(job.refresh(), signal)),
      );
      jobs = [own, ...jobs.slice(1).filter((job, i) => !isRefused(job, outcomes[i]))];
    }
    isFresh = false;
    header.show(own.description);
    const tables = await Promise.all(jobs.map((job) => orRefusal(job.table(request), signal)));
    const ownTable = tables[0];
    if (ownTable instanceof Error) {
      fill(loading, notice("error", messageOf(ownTable)));
      cards.element.replaceWith(loading);
      return null;
    }
    jobs = jobs.filter((job, i) => !isRefused(job, tables[i]));
    if (brief) showHighlights(highlights, await own.table({ table: brief }));
    loading.remove();
    await cards.show(jobs, tables.flatMap((table) => table instanceof Error ? [] : [table]));
    return pauseFor(jobs);
  }, signal);
}
