// The tree and the values of the selected row.

import { el, fill } from "../dom.js";
import { plainNumber } from "../plots/text.js";
import { drawTree } from "../plots/tree.js";
import { link } from "../router.js";
import { cellWithError } from "./cells.js";
import { nameOf } from "./quantities.js";
import { likeliestTrees, treeOf } from "./row_trees.js";
import { cellOf } from "./table.js";

const GALLERY_TREES = 4;

/**
 * @param {object} tree
 * @param {string[]} [lost]
 */
function drawing(tree, lost) {
  const container = el("div");
  drawTree(container, tree, lost);
  return container;
}

/** @param {{tree: object, probability: number}[]} trees */
function gallery(trees) {
  const figures = trees.map(({ tree, probability }) => {
    const caption = el("figcaption", { class: "muted" }, `P = ${plainNumber(probability, 2)}`);
    return el("figure", {}, drawing(tree), caption);
  });
  return el("div", { class: "tree-gallery" }, figures);
}

/**
 * The cells that differ from row to row, each with its error.
 * @param {import("./table.js").Table} table
 * @param {number} row
 */
function valueList(table, row) {
  const shown = table.columns.filter(({ name, style, place, values }) =>
    (!place || place === "COLUMN_PLACE_DISPLAY_ONLY") && name && values[row] !== "" &&
    style !== "COLUMN_STYLE_ERROR" && style !== "COLUMN_STYLE_LIST"
  );
  const entries = shown.map((column) => {
    const [value, rest] = cellWithError(table, column, row);
    const cell = el("dd", {}, value, " ", el("span", { class: "muted" }, rest));
    return el("div", {}, el("dt", {}, nameOf(column)), cell);
  });
  return el("dl", {}, entries);
}

/**
 * Leads from a row that describes many trees to those trees.
 * @param {import("./figures/dimensions.js").Source} source
 * @param {number} row
 */
function linkToTrees({ description: { job, swept = [], tables }, table }, row) {
  if (!tables.includes("trees")) return null;
  const point = swept.map(({ name }) => [`at.${name}`, String(cellOf(table, name, row))]);
  const query = { table: "trees", plot: "trees", by: "none", ...Object.fromEntries(point) };
  const href = link(`jobs/${job.id}`, query);
  return el("a", { class: "button", href }, "Plot the trees at this point");
}

export class PointCard {
  element = el("aside", {
    class: "card point-card",
    "aria-label": "Selected point",
    "aria-live": "polite",
    hidden: true,
  });
  /** @type {unknown[]} */
  #shown = [];

  /**
   * @param {import("./cards.js").Scene} scene
   * @param {import("./watched_job.js").WatchedJob} watched The job of the scene's table.
   */
  async show({ results: { sources }, source, selected }, watched) {
    const { table, name, description } = sources[source];
    const row = selected?.row ?? -1;
    const state = [watched, row, table.length > 1, selected && table];
    if (state.every((part, i) => part === this.#shown[i])) return;
    this.#shown = state;
    const found = await treeOf(watched, table, row);
    // With a single point, there is no need to wait for a click.
    const hasPoint = selected || !(description.swept?.length || table.partial);
    const likeliest = !found && hasPoint
      ? await likeliestTrees(watched, table, row, GALLERY_TREES)
      : [];
    if (state !== this.#shown) return;

    const hasGallery = likeliest.length > 0;
    const title = selected
      ? `Row ${row + 1}`
      : found
      ? "Tree"
      : hasGallery
      ? "Likeliest trees"
      : "Trees";
    const key = ["root", "inner node", "leaf"].map((role) => el("span", { class: role }, role));
    const hint = `Click a point, or a row's number, to see its ${found ? "values" : "tree"}.`;
    this.element.hidden = false;
    fill(
      this.element,
      el("h2", {}, title, sources.length > 1 && ` of “${name}”`),
      found && drawing(found.tree, found.lost),
      selected && hasGallery && el("p", { class: "muted" }, "The likeliest trees at this point:"),
      hasGallery && gallery(likeliest),
      (found || hasGallery) && el("p", { class: "tree-key muted", "aria-hidden": "true" }, key),
      selected ? valueList(table, row) : table.length > 1 && el("p", { class: "muted" }, hint),
      selected && !found && linkToTrees(sources[source], row),
    );
  }
}
