// The tree and the values of the selected row.

import { el, fill } from "../dom.js";
import { drawTree } from "../plots/tree.js";
import { link } from "../router.js";
import { cellWithError } from "./cells.js";
import { nameOf } from "./quantities.js";
import { cellOf, columnOf, findRow } from "./table.js";

/** @typedef {import("./figures/dimensions.js").Source} Source */
/** @typedef {import("./watched_job.js").WatchedJob} WatchedJob */

/**
 * The tree of a row, or the job's only tree. The user's own tree is taken from the spec, which has
 * the names of its nodes, and the leaves that were removed.
 * @param {WatchedJob} watched
 * @param {import("./table.js").Table} table
 * @param {number} row -1 if none is selected.
 * @returns {Promise<{tree: object, lost: string[]} | null>}
 */
async function treeOf(watched, table, row) {
  const spec = watched.job.spec ?? {};
  const name = cellOf(table, "name", row);
  const own = spec.tree ?? spec.collection?.trees.find(
    (/** @type {{name?: string}} */ tree, /** @type {number} */ i) =>
      (tree.name || String(i)) === name,
  );
  if (own) {
    return {
      tree: own,
      lost: [...spec.remove ?? [], cellOf(table, "removed", row)].filter(Boolean),
    };
  }
  const number = cellOf(table, "row", row);
  let parents = cellOf(table, "parents", row);
  if (parents === null && number !== null && watched.description.tables.includes("trees")) {
    const trees = await watched.table({ table: "trees" });
    parents = cellOf(trees, "parents", findRow(trees, String(number)));
  }
  return parents === null
    ? null
    : { tree: { parents: String(parents).split(",").map(Number) }, lost: [] };
}

/**
 * @param {import("./table.js").Table} table
 * @param {number} row
 */
function valueList(table, row) {
  const shown = table.columns.filter(({ name, style, place, values }) =>
    (!place || place === "COLUMN_PLACE_DISPLAY_ONLY" ||
      name === "probability" && values[row] !== 1 && !columnOf(table, "removed")) &&
    name && values[row] !== "" && style !== "COLUMN_STYLE_ERROR" && style !== "COLUMN_STYLE_LIST"
  );
  return el(
    "dl",
    {},
    shown.map((column) => {
      const [value, rest] = cellWithError(table, column, row);
      const name = /^v_.*_mv$/s.test(column.name)
        ? `Node ${column.name.slice(2, -3)}`
        : nameOf(column);
      return el(
        "div",
        {},
        el("dt", {}, name),
        el("dd", {}, value, " ", el("span", { class: "muted" }, rest)),
      );
    }),
  );
}

/**
 * Leads from a row that describes many trees to those trees.
 * @param {Source} source
 * @param {number} row
 */
function linkToTrees({ description: { job, swept = [], tables }, table }, row) {
  if (!tables.includes("trees")) return null;
  const point = swept.map(({ name }) => [`at.${name}`, String(cellOf(table, name, row))]);
  const href = link(`jobs/${job.id}`, {
    table: "trees",
    plot: "trees",
    by: "none",
    ...Object.fromEntries(point),
  });
  return el("a", { class: "button", href }, "Show the trees at this point");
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
   * @param {import("./view.js").Scene} scene
   * @param {WatchedJob} watched The job of the scene's table.
   */
  async show({ results: { sources }, source, selected }, watched) {
    const { table, name } = sources[source];
    const row = selected?.row ?? -1;
    const state = [watched, row, selected && table];
    if (state.every((part, i) => part === this.#shown[i])) return;
    this.#shown = state;
    const found = await treeOf(watched, table, row);
    if (state !== this.#shown) return;

    const drawing = found && el("div");
    if (drawing) drawTree(drawing, found.tree, found.lost);
    const key = ["root", "inner node", "leaf"].map((role) => el("span", { class: role }, role));
    const hint = `Click a point, or a row's number, to see its ${
      found ? "values" : "tree and values"
    }.`;
    this.element.hidden = false;
    fill(
      this.element,
      el("h2", {}, selected ? `Row ${row + 1}` : "Tree", sources.length > 1 && ` of “${name}”`),
      drawing && [drawing, el("p", { class: "tree-key muted", "aria-hidden": "true" }, key)],
      selected ? valueList(table, row) : table.length > 1 && el("p", { class: "muted" }, hint),
      selected && !found && linkToTrees(sources[source], row),
    );
  }
}
