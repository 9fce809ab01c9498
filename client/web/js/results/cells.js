// Rounds cells for a reader, as their columns' styles say.

import { formatUnit } from "../format.js";
import { errorColumnOf } from "./table.js";

/**
 * Keeps trailing zeros, which show the precision.
 * @param {number} value
 * @param {number} digits
 */
function withDigits(value, digits) {
  if (value === 0) return "0";
  const exponent = Number(value.toExponential(digits - 1).split("e")[1]);
  if (exponent < -4 || exponent > 9) return value.toExponential(digits - 1);
  return value.toFixed(Math.max(0, digits - 1 - exponent));
}

/**
 * @param {import("./table.js").Column} column
 * @param {number} row
 */
export function cellText({ values, style }, row) {
  const value = values[row] ?? null;
  if (value === null) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "string") return value;
  if (style === "COLUMN_STYLE_MEASURED") return withDigits(value, 4);
  if (style === "COLUMN_STYLE_ERROR") return withDigits(value, 2);
  if (style === "COLUMN_STYLE_FIXED") return value.toFixed(3);
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}

/**
 * A cell, and what follows it: ["41.25", "± 0.31 Hz"].
 * @param {import("./table.js").Table} table
 * @param {import("./table.js").Column} column
 * @param {number} row
 */
export function cellWithError(table, column, row) {
  if (column.values[row] === null) return ["–", ""];
  const errors = errorColumnOf(table, column.name);
  const error = errors?.values[row] != null && `± ${cellText(errors, row)}`;
  return [cellText(column, row), [error, formatUnit(column.unit)].filter(Boolean).join(" ")];
}
