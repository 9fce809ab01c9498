// A measure against two swept parameters.

import { axisTitle } from "../quantities.js";
import { pickAxis } from "./curves.js";
import { axesOf } from "./dimensions.js";
import { slice } from "./groups.js";
import { measured, parameterAxis, pickMeasure } from "./measures.js";

/** @type {import("./catalogue.js").Builder} */
export function heatMap(results, choices) {
  const measure = pickMeasure(results, choices);
  const axes = axesOf(results);
  const across = pickAxis(axes, choices, "x", "Across");
  const up = pickAxis(axes.filter((axis) => axis !== across), choices, "up", "Up");
  const others = results.dimensions.filter((dimension) => dimension !== across && dimension !== up);
  const { kept: [kept], notes } = slice(results, others, choices);

  const rows = up.levels.map(() => across.levels.map(() => -1));
  for (const row of kept) rows[up.codes[0]?.[row] ?? 0][across.codes[0]?.[row] ?? 0] = row;
  const lines = rows.map((line) => measured(results.sources[0].table, measure.name, line));
  if (lines.some(({ y, hollow }) => hollow?.some((lacks, i) => lacks && y[i] !== null))) {
    notes.push("Some cells lack some of their trees.");
  }
  const map = {
    title: axisTitle(measure),
    values: lines.map(({ y }) => y),
    errors: lines.map(({ error }) => error ?? []),
    rows,
  };
  const x = parameterAxis(across, choices, "x");
  return { x, panels: [{ y: parameterAxis(up, choices, "y"), series: [], map }], notes };
}
