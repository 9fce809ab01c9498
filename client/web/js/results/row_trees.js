// Finds the tree that a row describes, or the likeliest of its trees.

import { cellOf, columnOf, findRow } from "./table.js";

/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./watched_job.js").WatchedJob} WatchedJob */

/**
 * @typedef {object} FoundTree
 * @property {{parents?: number[], names?: string[]}} tree
 * @property {string[]} lost The names of the leaves that were removed.
 */

// A larger table of trees is too slow to read just for a few drawings.
const MOST_UNITS = 20_000;

/**
 * The user's own tree is taken from the spec, which also has its nodes' names and removed leaves.
 * @param {WatchedJob} watched
 * @param {Table} table
 * @param {number} row -1 gives the job's only tree, if it has just one.
 * @returns {FoundTree | null}
 */
function treeInRow({ job: { spec = {} } }, table, row) {
  const name = cellOf(table, "name", row);
  /** @type {{name?: string, parents?: number[]}[]} */
  const collection = spec.collection?.trees ?? [];
  const own = spec.tree ?? collection.find((tree, i) => (tree.name || String(i)) === name);
  const removed = cellOf(table, "removed", row);
  if (own) return { tree: own, lost: [...spec.remove ?? [], removed].filter(Boolean) };
  const parents = cellOf(table, "parents", row);
  if (parents === null) return null;
  return { tree: { parents: String(parents).split(",").map(Number) }, lost: [] };
}

/**
 * Null if the row describes many trees. A recording's tree may have to be looked up.
 * @param {WatchedJob} watched
 * @param {Table} table
 * @param {number} row
 */
export async function treeOf(watched, table, row) {
  const number = cellOf(table, "row", row);
  const found = treeInRow(watched, table, row);
  if (found || number === null || !watched.description.tables.includes("trees")) return found;
  const trees = await watched.table({ table: "trees" });
  return treeInRow(watched, trees, findRow(trees, String(number)));
}

/**
 * The likeliest trees at the point of a row, with their probabilities. None for a large job.
 * @param {WatchedJob} watched
 * @param {Table} table
 * @param {number} row
 * @param {number} most
 */
export async function likeliestTrees(watched, table, row, most) {
  const { job, tables, swept = [] } = watched.description;
  const isSmall = Number(job.progress?.total_units) <= MOST_UNITS;
  if (!job.spec?.ensemble || !tables.includes("trees") || !isSmall) return [];
  const trees = await watched.table({ table: "trees" });
  let rows = [...Array(trees.length).keys()];
  for (const { name } of swept) {
    const [values, wanted] = [columnOf(trees, name)?.values, cellOf(table, name, row)];
    rows = rows.filter((other) => values?.[other] === wanted);
  }
  const probabilities = columnOf(trees, "probability")?.values.map(Number) ?? [];
  rows.sort((a, b) => probabilities[b] - probabilities[a]);
  return rows.slice(0, most).map((own) => ({
    tree: treeInRow(watched, trees, own)?.tree ?? {},
    probability: probabilities[own],
  }));
}
