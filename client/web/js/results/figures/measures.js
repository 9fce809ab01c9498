// Chooses the measure to plot, and reads it for a group of rows.

import { axisTitle, nameOf } from "../quantities.js";
import { columnOf, errorColumnOf, isForReader, measuresOf, numbersOf } from "../table.js";

/** @typedef {import("../table.js").Table} Table */
/** @typedef {import("./dimensions.js").Results} Results */
/** @typedef {import("../choices.js").Choices} Choices */

/**
 * Whether the table has a row of measures for each point, or for each tree at each point.
 * @param {Results} results
 */
export function hasMeasures({ sources: [{ table }] }) {
  return ["trees", "summary"].includes(table.name) && measuresOf(table).length > 0;
}

/**
 * By default it is what the job was most likely run for.
 * @param {Results} results
 * @param {Choices} choices
 * @param {boolean} [preferChange] Whether a lesion's effect is of more interest than the measure.
 */
export function pickMeasure({ sources: [{ table }] }, choices, preferChange = false) {
  const all = measuresOf(table);
  const shown = all.filter(isForReader);
  const changes = shown.filter(({ name }) => preferChange && name.includes("_change"));
  const likely = changes.length > 0 ? changes : shown;
  const usual = likely.find(({ name }) => /^(mean_)?(gain|information|peak_rate)/.test(name));
  const optionOf = (/** @type {{name: string}} */ column) => ({
    value: column.name,
    text: nameOf(column),
  });
  return choices.pick("y", "Measure", all, optionOf, usual ?? likely[0]);
}

/**
 * A column's values and errors in some rows.
 * @param {Table} table
 * @param {string} name
 * @param {number[]} rows
 */
export function measured(table, name, rows) {
  const errors = errorColumnOf(table, name);
  // A summary's value will change for as long as some of its trees are missing.
  const hollow = numbersOf(table, "missing_probability", rows).map(Boolean);
  return {
    rows,
    y: numbersOf(table, name, rows),
    error: errors && numbersOf(table, errors.name, rows),
    hollow: hollow.includes(true) ? hollow : undefined,
  };
}

/**
 * The axis for a column of the first table.
 * @param {Results} results
 * @param {string} name
 * @returns {import("../../plots/figure.js").Axis}
 */
export function columnAxis({ sources: [{ table }] }, name) {
  return { title: axisTitle(columnOf(table, name) ?? { name }) };
}

/**
 * The axis for a swept parameter.
 * @param {import("./dimensions.js").Dimension} dimension
 * @param {Choices} choices
 * @param {"x" | "y"} direction
 * @returns {import("../../plots/figure.js").Axis}
 */
export function parameterAxis(dimension, choices, direction, usual = dimension.logarithmic) {
  const grid = dimension.levels.map(({ value }) => value ?? 0);
  const logarithmic = grid[0] >= 0 && choices.toggle(`log${direction}`, `Log ${direction}`, usual);
  return { title: axisTitle(dimension), grid, logarithmic, whole: grid.every(Number.isInteger) };
}

/**
 * Adds whole turns to phases, so that each is within half a turn of the one before.
 * @param {(number | null)[]} phases In degrees.
 */
export function unwrapped(phases) {
  let last = phases.find((phase) => phase !== null) ?? 0;
  return phases.map((phase) => {
    return phase === null ? null : last = phase + 360 * Math.round((last - phase) / 360);
  });
}
