// The spikes of each trial.

import { INK } from "../../plots/colours.js";
import { extent } from "../../plots/thin.js";
import { numbersOf } from "../table.js";
import { groupRows } from "./groups.js";
import { columnAxis } from "./measures.js";

/** @type {import("./catalogue.js").Builder} */
export function raster(results, choices) {
  const { groups, notes, colourBar } = groupRows(results, choices, { most: 4 });
  let [height, end] = [0, 0];
  const series = groups.map(({ table, rows, look }) => {
    const trials = numbersOf(table, "trial", rows).map(Number);
    const first = height;
    height += extent(trials)[1] + 1;
    end = Math.max(end, extent(numbersOf(table, "trial_duration_ms", rows))[1]);
    return {
      style: /** @type {const} */ ("ticks"),
      ...look,
      colour: look.name ? look.colour : INK,
      x: numbersOf(table, "time_ms", rows).map(Number),
      y: trials.map((trial) => first + trial),
      rows,
    };
  });
  if (series.length > 1) {
    notes.push("The series are stacked from the top down, each up to its last trial with a spike.");
  }
  const title = series.length > 1 ? "Trials, stacked" : "Trial";
  return {
    x: { ...columnAxis(results, "time_ms"), range: [0, end] },
    panels: [{ y: { title, range: [height - 0.5, -0.5], whole: true }, series }],
    colourBar,
    notes,
  };
}
