// Measures against a swept parameter: plain curves, thresholds and Bode plots.

import { GREY, PALETTE } from "../../plots/colours.js";
import { axisTitle } from "../quantities.js";
import { columnOf, numbersOf } from "../table.js";
import { axesOf } from "./dimensions.js";
import { groupRows } from "./groups.js";
import { columnAxis, measured, parameterAxis, pickMeasure, unwrapped } from "./measures.js";

/** @typedef {import("./catalogue.js").Builder} Builder */
/** @typedef {import("./dimensions.js").Dimension} Dimension */
/** @typedef {import("./dimensions.js").Results} Results */
/** @typedef {import("../../plots/figure.js").Series} Series */

/**
 * @param {Dimension[]} axes
 * @param {import("../choices.js").Choices} choices
 */
export function pickAxis(axes, choices, key = "x", label = "Against") {
  return choices.pick(key, label, axes, ({ name, title }) => ({ value: name, text: title }));
}

/**
 * Makes a curve of each group. A curve has a gap where its job's grid has a point without a result.
 * @param {Results} results
 * @param {import("./groups.js").Group[]} groups
 * @param {Dimension} along
 * @returns {(column: string) => Series[]}
 */
function curvesAlong({ sources }, groups, along) {
  const ranks = sources.map(({ description }) => {
    const grid = new Set(description.swept?.find(({ name }) => name === along.name)?.values);
    return new Map([...grid].sort((a, b) => a - b).map((value, rank) => [value, rank]));
  });
  const ordered = groups.map(({ table, rows: unsorted, look }) => {
    const values = numbersOf(table, along.name, unsorted);
    const points = values.flatMap((x, i) => x === null ? [] : [[x, unsorted[i]]]);
    points.sort(([a], [b]) => a - b);
    /** @type {number[][]} */
    const [x, rows] = [[], []];
    let before = Infinity;
    for (const [value, row] of points) {
      const rank = ranks[look.source].get(value) ?? 0;
      if (rank > before + 1) {
        x.push(value);
        rows.push(-1);
      }
      x.push(value);
      rows.push(row);
      before = rank;
    }
    return { table, x, rows, look };
  });
  return (column) =>
    ordered.map(({ table, x, rows, look }) => ({
      style: "points",
      ...look,
      x,
      ...measured(table, column, rows),
    }));
}

/** @type {Builder} */
export function curves(results, choices) {
  const { name } = pickMeasure(results, choices);
  const along = pickAxis(axesOf(results), choices);
  const { groups, notes, colourBar } = groupRows(results, choices, {
    needs: [along.name, name],
    axes: [along],
  });
  const x = parameterAxis(along, choices, "x");
  const y = { ...columnAxis(results, name), logarithmic: choices.toggle("logy", "Log y", false) };
  return {
    x,
    panels: [{ y, series: curvesAlong(results, groups, along)(name) }],
    colourBar,
    notes,
  };
}

/** @type {Builder} */
export function thresholds(results, choices) {
  const along = pickAxis(axesOf(results), choices);
  const { groups, notes } = groupRows(results, choices, {
    needs: [along.name, "onset_current"],
    axes: [along],
    compare: false,
  });
  const curvesOf = curvesAlong(results, groups, along);
  /** @type {[string, string, Partial<Series>][]} */
  const kinds = [
    ["onset_current", "Onset", { colour: PALETTE[0], symbol: 0 }],
    ["offset_current", "Offset", { colour: PALETTE[1], symbol: 1 }],
    ["limit_current", "Limit of strong coupling", { colour: GREY, style: "line", dash: 2 }],
  ];
  const series = kinds.flatMap(([column, title, look]) =>
    curvesOf(column).map((curve) => {
      const name = [curve.name, title].filter(Boolean).join(", ");
      return { ...curve, ...look, dash: (look.dash ?? 0) + curve.source, name, legend: name };
    })
  );
  const x = parameterAxis(along, choices, "x");
  const title = axisTitle({ name: "threshold_current", unit: "uA/cm2" });
  const y = { title, logarithmic: choices.toggle("logy", "Log y", false) };
  if (series.some(({ y, rows }) => y.some((value, i) => value === null && rows[i] >= 0))) {
    notes.push("A curve has a gap where the root never fires.");
  }
  return { x, panels: [{ y, series }], notes };
}

/**
 * The names of the columns of gain and phase, if the table has them.
 * @param {Results} results
 */
export function bodeColumns({ sources: [{ table }] }) {
  return [["gain", "phase_deg"], ["mean_gain", "mean_phase_deg"]].find(([gain]) =>
    columnOf(table, gain)
  );
}

/**
 * A panel of phases, unwrapped along each curve.
 * @param {import("../../plots/figure.js").Axis} y
 * @param {Series[]} wrapped
 * @param {string[]} notes Takes a note if any phase is changed.
 */
export function phasePanel(y, wrapped, notes) {
  const series = wrapped.map((curve) => ({ ...curve, y: unwrapped(curve.y) }));
  if (series.some((curve, n) => curve.y.some((phase, i) => phase !== wrapped[n].y[i]))) {
    notes.push("The phase is unwrapped, so it may differ from the table's by whole turns.");
  }
  return { y, series, height: 0.7 };
}

/** @type {Builder} */
export function bode(results, choices) {
  const [gain, phase] = bodeColumns(results) ?? [];
  const [along] = results.dimensions.filter(({ name }) => name === "frequency_hz");
  const { groups, notes, colourBar } = groupRows(results, choices, {
    needs: [along.name, gain],
    axes: [along],
  });
  const curvesOf = curvesAlong(results, groups, along);
  const gains = curvesOf(gain);
  const x = parameterAxis(along, choices, "x", true);
  const logarithmic = choices.toggle("logy", "Log y", gains.every(({ y }) => !y.includes(0)));
  const panels = [
    { y: { ...columnAxis(results, gain), logarithmic, fromZero: true }, series: gains },
    phasePanel(columnAxis(results, phase), curvesOf(phase), notes),
  ];
  return { x, panels, colourBar, notes };
}
