// The main results of a job that has a single point.

import { el, fill } from "../dom.js";
import { cellWithError } from "./cells.js";
import { nameOf } from "./quantities.js";
import { cellOf, isForReader, measuresOf } from "./table.js";

const MOST_HIGHLIGHTS = 6;

/**
 * The table that sums a job up in one row, if it has one.
 * @param {import("./watched_job.js").Description} description
 */
export function highlightsTable({ job, swept, tables }) {
  if (swept?.length || job.spec?.lesion || !["trees", "summary"].includes(tables[0])) {
    return undefined;
  }
  return tables.find((name) => name === (job.spec?.tree ? "trees" : "summary"));
}

/**
 * @param {HTMLElement} element
 * @param {import("./table.js").Table} table
 */
export function showHighlights(element, table) {
  const columns = measuresOf(table).filter(isForReader).slice(0, MOST_HIGHLIGHTS);
  const tiles = columns.map((column) => {
    const [value, rest] = cellWithError(table, column, 0);
    return el(
      "div",
      {},
      el("dt", {}, nameOf(column)),
      el("dd", {}, el("strong", {}, value), " ", rest),
    );
  });
  const note = cellOf(table, "note", 0);
  element.hidden = !columns.some(({ values }) => values[0] != null) && !note;
  fill(
    element,
    el("dl", {}, table.length > 0 && tiles),
    note && el("p", { class: "muted" }, `Note: ${note}`),
  );
}
