// The plots that there are, and which of them suit a table.

import { columnOf } from "../table.js";
import { bode, bodeColumns, curves, thresholds } from "./curves.js";
import { axesOf } from "./dimensions.js";
import { distribution } from "./distribution.js";
import { dimensionNamed, jobs, lesions, trees } from "./dots.js";
import { heatMap } from "./heat_map.js";
import { hasMeasures } from "./measures.js";
import { raster } from "./raster.js";
import { histogram, psth, spectrum, stimulus, trace } from "./recordings.js";

/** @typedef {import("./dimensions.js").Results} Results */
/** @typedef {(results: Results, choices: import("../choices.js").Choices) => import("../../plots/figure.js").Figure} Builder */
/** @typedef {{value: string, text: string, build: Builder}} Kind */

// A family with more curves than this is easier to read as a heat map.
const MOST_CURVES = 8;

/** By the table's name. @type {Map<string, Builder>} */
const RECORDINGS = new Map(Object.entries({
  trace,
  spikes: raster,
  psth,
  spectrum,
  stimulus,
  histogram: histogram("Interval between spikes (ms)", "ms"),
  distribution: histogram("Rate (Hz)", "hz"),
}));

/**
 * The plots that suit the results, the best first. None suits an unknown table, or a single row.
 * @param {Results} results
 * @returns {Kind[]}
 */
function kindsFor(results) {
  const { sources, dimensions } = results;
  const [{ table, description }] = sources;
  const recording = RECORDINGS.get(table.name);
  if (recording) return [{ value: table.name, text: table.name, build: recording }];
  if (!hasMeasures(results)) return [];

  const axes = axesOf(results);
  const hasTrees = Boolean(dimensionNamed(results, "tree"));
  const hasLesions = Boolean(dimensionNamed(results, "removed"));
  const isEnsemble = Boolean(description.job.spec?.ensemble);
  const isThreshold = Boolean(columnOf(table, "onset_current"));
  const sweepsSine = axes.some(({ name }) => name === "frequency_hz") &&
    Boolean(bodeColumns(results));
  const canMap = axes.length > 1 && sources.length === 1;
  /** Each with whether it suits, and whether it is better than those after it. @type {[string, string, Builder, boolean, boolean][]} */
  const all = [
    ["bode", "Bode", bode, sweepsSine, true],
    ["lesions", "Lesions", lesions, hasLesions, axes.length === 0],
    [
      "thresholds",
      "Thresholds",
      thresholds,
      isThreshold && axes.length > 0,
      dimensions.length === 1 && sources.length === 1,
    ],
    [
      "map",
      "Heat map",
      heatMap,
      canMap,
      canMap && axes[1].levels.length > MOST_CURVES && !hasTrees,
    ],
    ["curves", "Curves", curves, axes.length > 0, true],
    ["distribution", "Distribution", distribution, hasTrees && !hasLesions, isEnsemble],
    ["trees", "Trees", trees, hasTrees, true],
    ["jobs", "Jobs", jobs, sources.length > 1, true],
  ];
  return all
    .filter(([, , , suits]) => suits)
    .sort((a, b) => Number(b[4]) - Number(a[4]))
    .map(([value, text, build]) => ({ value, text, build }));
}

/**
 * The figure that the choices ask for, or null if no plot suits the results.
 * @param {Results} results
 * @param {import("../choices.js").Choices} choices
 */
export function buildFigure(results, choices) {
  const kinds = kindsFor(results);
  if (kinds.length === 0) return null;
  return choices.pick("plot", "Plot", kinds, ({ value, text }) => ({ value, text })).build(
    results,
    choices,
  );
}

/**
 * The table to show first. It is the server's default, unless that is one row with nothing to plot.
 * @param {import("../watched_job.js").Description[]} descriptions The view's own job is the first.
 */
export function bestTable(descriptions) {
  const [{ tables, job }] = descriptions;
  const shared = tables.filter((name) =>
    descriptions.every((other) => other.tables.includes(name))
  );
  // One tree can be compared with an ensemble only through their summaries.
  const hasEnsemble = descriptions.some((other) => other.tables[0] === "summary");
  const usual = tables[0] === "trees" && hasEnsemble && shared.includes("summary")
    ? "summary"
    : tables[0];
  if (RECORDINGS.has(usual) || descriptions.some(({ swept }) => swept?.length)) return usual;
  const { tree, lesion, stimulus } = job.spec ?? {};
  const wishes = !tree || lesion
    ? [...job.spec?.ensemble ? ["distribution"] : [], "trees"]
    : stimulus?.shape === "STIMULUS_SHAPE_STATIC"
    ? []
    : ["spectrum", "psth"];
  return wishes.find((name) => shared.includes(name)) ?? usual;
}
