// A job's view: #/jobs/ID. The URL's query holds every choice, and the view is drawn from it.

import { el, fill } from "../dom.js";
import { isActive, jobName } from "../job.js";
import { messageOf, notice, showError } from "../messages.js";
import { loadPlotly } from "../plots/plotly.js";
import { poll, retry } from "../poll.js";
import { currentRoute, link, linkWith, navigate, updateQuery } from "../router.js";
import { Choices } from "./choices.js";
import { bestTable } from "./figures/catalogue.js";
import { gatherResults } from "./figures/dimensions.js";
import { codeCard, Header } from "./header.js";
import { highlightsTable, showHighlights } from "./highlights.js";
import { overlaidIds, overlayBar } from "./overlay.js";
import { PlotCard, tableRequest } from "./plot_card.js";
import { PointCard } from "./point_card.js";
import { nameOf } from "./quantities.js";
import { findRow, rowKey } from "./table.js";
import { PAGE_ROWS, TableCard } from "./table_card.js";
import { orRefusal, WatchedJob } from "./watched_job.js";

/**
 * What the cards show.
 * @typedef {object} Scene
 * @property {import("./figures/dimensions.js").Results} results
 * @property {URLSearchParams} query
 * @property {number} source The source whose table is shown.
 * @property {import("../plots/figure.js").Place} [selected] A row of that table.
 */

/**
 * What the cards can do.
 * @typedef {object} Actions
 * @property {(changes: import("../router.js").Query) => void} change
 * @property {(place: import("../plots/figure.js").Place) => void} select
 */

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

/** The plot, the table and the selected point. */
class Cards {
  /** @type {WatchedJob[]} */
  #jobs = [];
  /** @type {Scene["results"] | null} */
  #results = null;
  #point = new PointCard();
  #plot;
  #table;

  /**
   * @param {HTMLElement} highlights
   * @param {AbortSignal} signal
   */
  constructor(highlights, signal) {
    /** @type {Actions} */
    const actions = {
      change: (changes) => this.#change(changes),
      select: (place) => this.#select(place),
    };
    this.#plot = new PlotCard(actions, signal);
    this.#table = new TableCard(actions, signal);
    const main = el(
      "div",
      { class: "stack results-main" },
      highlights,
      this.#plot.element,
      this.#table.element,
    );
    this.element = el("div", { class: "results" }, main, this.#point.element);
  }

  /**
   * @param {WatchedJob[]} jobs
   * @param {import("./table.js").Table[]} tables One for each job.
   */
  async show(jobs, tables) {
    const shown = this.#results?.sources ?? [];
    if (tables.length === shown.length && tables.every((table, i) => table === shown[i].table)) {
      return;
    }
    this.#jobs = jobs;
    this.#results = gatherResults(
      jobs.map(({ description }, i) => ({ description, table: tables[i] })),
    );
    await this.#draw();
  }

  async #draw(withPlot = true) {
    const results = this.#results;
    if (!results) return;
    const { query } = currentRoute();
    const source = Math.max(this.#jobs.findIndex(({ job }) => job.id === query.get("of")), 0);
    const row = findRow(results.sources[source].table, query.get("point") ?? "");
    const scene = { results, query, source, selected: row < 0 ? undefined : { source, row } };
    this.#table.show(scene);
    await Promise.all([
      this.#point.show(scene, this.#jobs[source]).catch(showError),
      withPlot && this.#plot.show(scene),
    ]);
  }

  /** @param {import("../router.js").Query} changes */
  #change(changes) {
    // Other bins are another table.
    if ("bin" in changes) return navigate(linkWith({ ...changes, point: null, page: null }));
    updateQuery(changes, { push: true });
    const onlyTable = Object.keys(changes).every((key) => key === "page" || key === "all");
    this.#draw(!onlyTable).catch(showError);
  }

  /** @param {import("../plots/figure.js").Place} place */
  #select({ source, row }) {
    const { table, description } = /** @type {Scene["results"]} */ (this.#results).sources[source];
    const page = Math.floor(row / PAGE_ROWS) + 1;
    this.#change({
      of: source > 0 ? description.job.id : null,
      point: rowKey(table, row),
      page: page > 1 ? String(page) : null,
    });
    this.#point.element.scrollIntoView({ block: "nearest" });
  }
}

/** @type {import("../main.js").View} */
export async function showJob(container, route, signal) {
  const [own, ...others] = await retry(() =>
    Promise.all([
      WatchedJob.open(route.id, signal),
      ...overlaidIds(route).map((id) => orRefusal(WatchedJob.open(id, signal), signal)),
    ]), signal);
  const lost = others.filter((other) => other instanceof Error).map((error) =>
    `A job cannot be overlaid. ${messageOf(error)}`
  );
  const jobs = [own, ...others.filter((other) => other instanceof WatchedJob)];
  const name = own.description.tables.find((table) => table === route.query.get("table")) ??
    bestTable(jobs.map(({ description }) => description));
  const request = tableRequest(name, new Choices(route.query));
  const brief = jobs.length === 1 ? highlightsTable(own.description) : undefined;
  // Plotly loads while the server builds the table. A failure is dealt with when a plot is drawn.
  if (brief !== name) loadPlotly().catch(() => {});

  const header = new Header();
  const problems = el("div", { class: "job-notices" });
  const highlights = el("section", {
    class: "card highlights",
    "aria-label": "Main results",
    hidden: true,
  });
  const cards = new Cards(highlights, signal);
  const loading = el("p", { class: "card empty" }, "Reading the results…");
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

  let isFirst = true;
  await poll(async () => {
    // An overlaid job may be deleted, which then shows as an error in reading its table.
    if (!isFirst) {
      await Promise.all([
        own.refresh(),
        ...jobs.slice(1).map((other) => orRefusal(other.refresh(), signal)),
      ]);
    }
    isFirst = false;
    header.show(own.description);
    const tables = await Promise.all(jobs.map((job) => orRefusal(job.table(request), signal)));
    const refusals = tables.flatMap((table, i) =>
      table instanceof Error ? [`“${jobName(jobs[i].job)}” is not shown. ${messageOf(table)}`] : []
    );
    fill(problems, [...lost, ...refusals].map((text) => notice("warning", text)));
    if (brief) showHighlights(highlights, await own.table({ table: brief }));
    loading.remove();
    const readable = jobs.filter((_, i) => !(tables[i] instanceof Error));
    if (readable[0] === own) {
      await cards.show(
        readable,
        tables.flatMap((table) => table instanceof Error ? [] : [table]),
      );
    }
    return pauseFor(jobs);
  }, signal);
}
