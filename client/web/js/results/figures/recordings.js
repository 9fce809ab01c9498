// Tables that hold a whole curve for each tree and point: traces, PSTHs, histograms and spectra.

import { formatCount } from "../../format.js";
import { GREY, lineColour, PALETTE } from "../../plots/colours.js";
import { extent } from "../../plots/thin.js";
import { isVoltage, nameOf } from "../quantities.js";
import { columnOf, numbersOf } from "../table.js";
import { phasePanel } from "./curves.js";
import { groupRows } from "./groups.js";
import { columnAxis, measured } from "./measures.js";

/** @typedef {import("./catalogue.js").Builder} Builder */
/** @typedef {import("./dimensions.js").Results} Results */
/** @typedef {import("./groups.js").Group} Group */
/** @typedef {import("../../plots/figure.js").Series} Series */

const MOST_COMPARED = 6;
const MOST_NODES_TOGETHER = 12;

/**
 * @param {Group} group
 * @param {string} x
 * @param {string} y
 * @returns {Series}
 */
function line({ table, rows, look }, x, y) {
  return {
    style: "line",
    ...look,
    x: numbersOf(table, x, rows).map(Number),
    ...measured(table, y, rows),
  };
}

/**
 * A bin without an end is left out.
 * @param {Group} group
 * @param {string} start
 * @param {string} end
 * @param {string} y
 * @returns {Series}
 */
function steps(group, start, end, y) {
  const ends = numbersOf(group.table, end, group.rows);
  const rows = group.rows.filter((_, i) => ends[i] !== null);
  return {
    ...line({ ...group, rows }, start, y),
    style: "steps",
    ends: ends.filter((at) => at !== null),
  };
}

/**
 * From the start of the first bin to the end of the last.
 * @param {Series[]} series
 */
function spanOf(series) {
  return extent(
    series.flatMap(({ x, ends = [] }) => x.length > 0 ? [x[0], ends[x.length - 1]] : []),
  );
}

/**
 * A panel for the stimuli, unless there is none. One that all series share is drawn once.
 * @param {Results} results
 * @param {Series[]} all
 * @returns {import("../../plots/figure.js").Panel[]}
 */
function stimulusPanel(results, all) {
  const series = all.filter(({ y }) => y.some((value) => value !== null)).map((own) => ({
    ...own,
    legend: "",
  }));
  if (series.length === 0) return [];
  const [first] = series;
  const shared = series.length === all.length &&
    series.every(({ x, y }) =>
      y.length === first.y.length &&
      y.every((value, i) => value === first.y[i] && x[i] === first.x[i])
    );
  const y = columnAxis(results, "stimulus");
  return [{
    y,
    series: shared ? [{ ...first, name: "", colour: GREY, dash: 0 }] : series,
    height: 0.36,
  }];
}

/** @type {Builder} */
export function trace(results, choices) {
  const columns = results.sources.flatMap(({ table }) => table.columns.map(({ name }) => name));
  const nodes = [...new Set(columns.filter(isVoltage))];

  const sets = nodes.map((node) => [node]);
  if (nodes.length > 1 && nodes.length <= MOST_NODES_TOGETHER) sets.unshift(nodes);
  const shown = choices.pick(
    "node",
    "Node",
    sets,
    (set) =>
      set.length > 1
        ? { value: "all", text: "All nodes" }
        : { value: set[0], text: nameOf({ name: set[0] }) },
  );
  const { groups, notes, colourBar } = groupRows(results, choices, {
    most: 0,
    compare: shown.length === 1,
  });
  const series = groups.flatMap((group) =>
    shown.flatMap((node, n) => {
      if (!columnOf(group.table, node)) return [];
      const own = line(group, "time_ms", node);
      if (shown.length === 1) return [own];
      const name = [own.name, nameOf({ name: node })].filter(Boolean).join(", ");
      const colour = shown.length <= PALETTE.length
        ? PALETTE[n]
        : lineColour(n / (shown.length - 1));
      return [{ ...own, name, legend: name, colour, dash: own.source }];
    })
  );
  if (shown.length === 1) notes.unshift(`${nameOf({ name: shown[0] })}.`);
  for (const { name, table } of results.sources) {
    if (!shown.some((node) => columnOf(table, node))) {
      notes.push(`“${name}” does not record this node.`);
    }
  }
  const stimuli = stimulusPanel(results, groups.map((group) => line(group, "time_ms", "stimulus")));
  const panels = [{ y: { title: "Voltage (mV)" }, series }, ...stimuli];
  return { x: columnAxis(results, "time_ms"), panels, colourBar, notes };
}

/** @type {Builder} */
export function psth(results, choices) {
  const { groups, notes, colourBar } = groupRows(results, choices, { most: MOST_COMPARED });
  const bins = (/** @type {string} */ y) =>
    groups.map((group) => steps(group, "time_ms", "bin_end_ms", y));
  const panels = [
    { y: { ...columnAxis(results, "rate_hz"), fromZero: true }, series: bins("rate_hz") },
    ...stimulusPanel(results, bins("stimulus")),
  ];
  const x = { ...columnAxis(results, "time_ms"), range: spanOf(panels[0].series) };
  return { x, panels, colourBar, notes };
}

/** @type {Builder} */
export function stimulus(results, choices) {
  const { groups, notes, colourBar } = groupRows(results, choices, { most: 0 });
  const series = groups.map((group) => line(group, "time_ms", "stimulus"));
  const panels = [{ y: columnAxis(results, "stimulus"), series }];
  return { x: columnAxis(results, "time_ms"), panels, colourBar, notes };
}

/** @type {Builder} */
export function spectrum(results, choices) {
  const { groups, notes, colourBar } = groupRows(results, choices, { most: MOST_COMPARED });
  const lines = (/** @type {string} */ y) => groups.map((group) => line(group, "frequency_hz", y));
  const x = {
    ...columnAxis(results, "frequency_hz"),
    logarithmic: choices.toggle("logx", "Log x", false),
  };
  const panels = [
    { y: { ...columnAxis(results, "gain"), fromZero: true }, series: lines("gain") },
    phasePanel(columnAxis(results, "phase_deg"), lines("phase_deg"), notes),
    {
      y: { ...columnAxis(results, "coherence"), fromZero: true },
      series: lines("coherence"),
      height: 0.7,
    },
  ];
  return { x, panels, colourBar, notes };
}

/**
 * For a table with the columns bin_start_UNIT, bin_end_UNIT and density_per_UNIT.
 * @param {string} title Of the x axis.
 * @param {string} unit
 * @returns {Builder}
 */
export function histogram(title, unit) {
  const [start, end, density] = ["bin_start_", "bin_end_", "density_per_"].map((name) =>
    name + unit
  );
  return (results, choices) => {
    const { groups, notes, colourBar } = groupRows(results, choices, { most: MOST_COMPARED });
    const logarithmic = choices.toggle("logy", "Log y", false);
    const series = groups.map((group) => ({
      ...steps(group, start, end, density),
      filled: !logarithmic,
    }));
    const open = groups.filter((group, n) => group.rows.length > series[n].rows.length).length;
    if (open > 0) {
      notes.push(`Values beyond the last bin are not drawn, in ${formatCount(open)} series.`);
    }
    const y = { ...columnAxis(results, density), fromZero: true, logarithmic };
    return { x: { title, range: spanOf(series) }, panels: [{ y, series }], colourBar, notes };
  };
}
