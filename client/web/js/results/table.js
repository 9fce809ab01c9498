// Reads one of a job's tables into columns.

import { stream } from "../api.js";

// A job's table may be far larger than a browser's memory.
const MOST_ROWS = 1_000_000;
const MOST_CELLS = 20_000_000;
const BIN_WIDTHS_MS = ["0.1", "0.2", "0.5", "1", "2", "5", "10", "20", "50"];

/** Null is undefined. An integer too large for a double stays text. @typedef {number | string | boolean | null} Cell */

/**
 * The message Column of table.proto, with its values.
 * @typedef {object} Column
 * @property {string} name
 * @property {string} unit
 * @property {string} type Such as "COLUMN_TYPE_DOUBLE".
 * @property {string} [style]
 * @property {string} [place]
 * @property {Cell[]} values
 */

/**
 * @typedef {object} Table
 * @property {string} name
 * @property {Column[]} columns
 * @property {number} length
 * @property {boolean} partial Whether the job lacks results.
 * @property {boolean} cut Whether the server has more rows than were read.
 * @property {string[]} notes
 */

/**
 * Protobuf's JSON gives "NaN" and "Infinity" as text.
 * @param {any[]} list Is changed in place, because a copy of a large table is slow to make.
 */
function finite(list) {
  for (let i = 0; i < list.length; i++) if (typeof list[i] !== "number") list[i] = null;
  return list;
}

/** @param {string} text */
function integer(text) {
  const value = Number(text);
  return Number.isSafeInteger(value) ? value : text;
}

/**
 * @param {Record<string, any[] | undefined>} message A ColumnValues.
 * @param {number} rows
 * @returns {Cell[]}
 */
function cellsOf(message, rows) {
  const reals = message.doubles ?? message.floats;
  const list = (reals && finite(reals)) ?? (message.int64s ?? message.uint64s)?.map(integer) ??
    message.bools ?? message.strings ?? [null];
  for (const place of message.absent ?? []) list[place] = null;
  return list.length === 1 ? Array(rows).fill(list[0]) : list;
}

/**
 * The options of ReadTable that the reader can choose.
 * @param {string} table
 * @param {import("./choices.js").Choices} choices
 */
export function tableRequest(table, choices) {
  if (table !== "histogram") return { table };
  const width = choices.pick(
    "bin",
    "Bin width",
    BIN_WIDTHS_MS,
    (ms) => ({ value: ms, text: `${ms} ms` }),
    "1",
  );
  return { table, bin_width_ms: Number(width) };
}

/**
 * @param {object} request A ReadTableRequest.
 * @param {AbortSignal} signal
 */
export async function readTable(request, signal) {
  /** @type {Table} */
  const table = { name: "", columns: [], length: 0, partial: false, cut: false, notes: [] };
  /** By message, and then by column. @type {Cell[][][]} */
  const pieces = [];
  for await (
    const { header, row_count: rows = 0, columns } of stream("ReadTable", request, signal)
  ) {
    if (header) {
      const blank = (/** @type {object} */ column) => ({
        name: "",
        unit: "",
        ...column,
        values: [],
      });
      Object.assign(table, header, { columns: (header.columns ?? []).map(blank) });
    }
    if (rows === 0) continue;
    table.cut = table.length >= Math.min(MOST_ROWS, MOST_CELLS / table.columns.length);
    if (table.cut) break;
    pieces.push(table.columns.map((_, i) => cellsOf(columns[i], rows)));
    table.length += rows;
  }
  table.columns.forEach((column, i) => {
    column.values = column.values.concat(...pieces.map((piece) => piece[i]));
  });
  return table;
}

/**
 * @param {Table} table
 * @param {string} name
 */
export function columnOf(table, name) {
  return table.columns.find((column) => column.name === name);
}

/**
 * Null also if the table has no such column.
 * @param {Table} table
 * @param {string} name
 * @param {number} row
 */
export function cellOf(table, name, row) {
  return columnOf(table, name)?.values[row] ?? null;
}

/**
 * A numeric column's values in some rows, all null if the table has no such column. Row -1 is null.
 * @param {Table} table
 * @param {string} name
 * @param {number[]} rows
 */
export function numbersOf(table, name, rows) {
  const values = columnOf(table, name)?.values ?? [];
  return rows.map((row) => {
    const value = values[row];
    return typeof value === "number" ? value : null;
  });
}

/**
 * The column of standard errors that goes with a column: "rate_se_hz" for "rate_hz".
 * @param {Table} table
 * @param {string} name
 */
export function errorColumnOf(table, name) {
  return table.columns.find((column) =>
    column.style === "COLUMN_STYLE_ERROR" && column.name.replace(/_se(?=_|$)/, "") === name
  );
}

/**
 * The columns that hold what was measured.
 * @param {Table} table
 */
export function measuresOf(table) {
  return table.columns.filter(({ name, style }) =>
    (style === "COLUMN_STYLE_MEASURED" || style === "COLUMN_STYLE_FIXED") && name !== "probability"
  );
}

/**
 * Whether the server means a reader to see the column.
 * @param {Column} column
 */
export function isForReader({ place }) {
  return place !== "COLUMN_PLACE_DATA_ONLY";
}

/**
 * Names a row in a URL. A running job's rows arrive out of order, so a row is named by the column
 * "row" if there is one, and by how many rows with that value come before it.
 * @param {Table} table
 * @param {number} row
 */
export function rowKey(table, row) {
  const numbers = columnOf(table, "row")?.values;
  if (!numbers) return String(row);
  const offset = row - numbers.indexOf(numbers[row]);
  return offset > 0 ? `${numbers[row]}.${offset}` : String(numbers[row]);
}

/**
 * The row that `rowKey` named, or -1.
 * @param {Table} table
 * @param {string} key
 */
export function findRow(table, key) {
  if (!/^\d+(\.\d+)?$/.test(key)) return -1;
  const [number, offset = 0] = key.split(".").map(Number);
  const numbers = columnOf(table, "row")?.values;
  if (!numbers) return number < table.length ? number : -1;
  const row = numbers.indexOf(number) + offset;
  return numbers[row] === number ? row : -1;
}
