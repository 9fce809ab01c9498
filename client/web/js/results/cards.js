// The plot, the table and the selected point. They are drawn from the results and the URL's query.

import { el } from "../dom.js";
import { showError } from "../messages.js";
import { currentRoute, linkWith, navigate, updateQuery } from "../router.js";
import { gatherResults } from "./figures/dimensions.js";
import { PlotCard } from "./plot_card.js";
import { PointCard } from "./point_card.js";
import { findRow, rowKey } from "./table.js";
import { PAGE_ROWS, TableCard } from "./table_card.js";

/** @typedef {import("./watched_job.js").WatchedJob} WatchedJob */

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

export class Cards {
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
