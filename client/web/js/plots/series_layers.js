// Turns a panel's series into Plotly's traces. These are all SVG, because Plotly's WebGL traces
// need eval, so large series are thinned.

import { formatCount } from "../format.js";
import { translucent } from "./colours.js";
import { reading } from "./scale.js";
import { literal, shortened } from "./text.js";
import { thinCloud, thinCurve, thinFamily } from "./thin.js";

/** @typedef {import("./figure.js").Series} Series */
/** @typedef {import("./figure.js").Layer} Layer */
/** @typedef {{x: import("./scale.js").Scale, y: import("./scale.js").Scale}} Scales */

const MOST_CURVES = 100;
const MOST_MARKERS = 2000;
const MOST_MARKERS_ON_A_CURVE = 80;
const MOST_BANDS = 12;
// A curve is thinned to two points in each run.
const RUNS_IN_A_PANEL = 8000;
const MOST_RUNS_IN_A_CURVE = 2000;

const DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "cross"];
const ZOOM_HINT = "Zoom in for more.";

/**
 * The points to draw. A curve also keeps one on each side of the view, so that it reaches the edge.
 * @param {Series} series
 * @param {Scales} scales
 * @param {number} siblings How many series the panel has.
 * @param {Set<string>} notes
 */
function pointsToDraw({ style, x, y }, scales, siblings, notes) {
  if (style === "dots" || style === "ticks") {
    const shown = [...x.keys()].filter((i) => {
      const value = y[i];
      return value !== null && scales.x.isInView(x[i]) && scales.y.isInView(value);
    });
    if (style === "ticks" || shown.length <= MOST_MARKERS) return shown;
    notes.add(`Where dots crowd, only some are drawn. The outermost are kept. ${ZOOM_HINT}`);
    return thinCloud(shown, x, y, Math.ceil(80 / Math.sqrt(siblings)));
  }
  const first = x.findIndex(scales.x.isInView);
  const start = Math.max(first - 1, 0);
  const end = first < 0 ? x.length : Math.min(x.findLastIndex(scales.x.isInView) + 2, x.length);
  const runs = Math.min(Math.ceil(RUNS_IN_A_PANEL / siblings), MOST_RUNS_IN_A_CURVE);
  const kept = thinCurve(y, start, end, runs);
  if (kept.length < end - start) {
    notes.add(
      `Long curves are thinned to the highest and lowest point of each short span. ${ZOOM_HINT}`,
    );
  }
  return kept;
}

/**
 * Shades one error on each side of a curve.
 * @param {Series} series
 * @param {number[]} kept
 * @param {Scales} scales
 * @returns {Layer}
 */
function band({ x, y, error = [], ends, colour }, kept, scales) {
  /** Each stretch between gaps, as [x, low, high]. @type {number[][][]} */
  const stretches = [[]];
  for (const i of kept) {
    const [value, half] = [y[i], error[i]];
    if (value === null || half === null || scales.y.place(value) === null) stretches.push([]);
    else {
      const low = Math.max(value - half, scales.y.floor);
      for (const at of ends ? [x[i], ends[i]] : [x[i]]) {
        stretches.at(-1)?.push([at, low, value + half]);
      }
    }
  }
  const outline = stretches.filter((stretch) => stretch.length > 0).flatMap((stretch) => [
    ...stretch.map(([at, low]) => [at, low]),
    ...stretch.reverse().map(([at, , high]) => [at, high]),
    [null, null],
  ]);
  const trace = {
    x: outline.map(([at]) => scales.x.place(at)),
    y: outline.map(([, value]) => value),
    mode: "lines",
    line: { width: 0 },
    fill: "toself",
    fillcolor: translucent(colour, 0.22),
  };
  return { trace };
}

/**
 * @param {Series} series
 * @param {number[]} kept
 * @param {Scales} scales
 * @param {{marked: boolean, crowded: boolean}} look
 * @returns {Layer}
 */
function mainLayer(series, kept, scales, { marked, crowded }) {
  const { style, colour, x, y, error, ends, weights, hollow } = series;
  const points = ends && kept.length > 0 ? [...kept, kept[kept.length - 1]] : kept;
  const joined = style !== "dots" && style !== "ticks";
  const size = crowded ? 4 : 7;
  /** @type {Record<string, any>} */
  const trace = {
    name: literal(shortened(series.legend, 48)),
    x: points.map((i, n) => scales.x.place(ends && n === kept.length ? ends[i] : x[i])),
    y: points.map((i) => scales.y.place(y[i])),
    mode: !joined ? "markers" : marked ? "lines+markers" : "lines",
    line: {
      color: colour,
      width: crowded ? 1 : marked ? 2 : 1.5,
      dash: DASHES[(series.dash ?? 0) % DASHES.length],
      shape: ends ? "hv" : "linear",
    },
    marker: {
      color: hollow ? points.map((i) => hollow[i] ? "#fff" : colour) : colour,
      size: weights ? points.map((i) => 4 + 16 * Math.sqrt(weights[i])) : size,
      opacity: weights ? 0.6 : 1,
      symbol: SYMBOLS[(series.symbol ?? 0) % SYMBOLS.length],
      line: { color: colour, width: hollow ? 1.5 : 0 },
    },
  };
  if (series.filled) {
    Object.assign(trace, { fill: "tozeroy", fillcolor: translucent(colour, 0.16) });
  }
  if (style === "ticks") {
    const [from, to] = scales.y.layout.range;
    const length = Math.min(Math.max(250 / Math.abs(to - from), 2), 24);
    trace.marker = { symbol: "line-ns", size: length, line: { color: colour, width: 1.2 } };
  }
  if (marked && error) {
    const array = points.map((i) => error[i]);
    const plain = crowded || weights;
    trace.error_y = { array, color: colour, thickness: plain ? 0.8 : 1.3, width: plain ? 0 : 3 };
  }
  /** @param {{pointNumber: number}} point */
  const hit = ({ pointNumber }) => {
    const i = points[pointNumber];
    const across = reading(scales.x.axis, x[i]) + (ends ? ` to ${ends[i]}` : "");
    const lines = [series.name, across, reading(scales.y.axis, y[i] ?? 0, error?.[i])];
    return { source: series.source, row: series.rows[i], lines };
  };
  return { trace, legend: series.legend, hit };
}

/**
 * Invisible markers, so that a wide step can be pointed at in its middle.
 * @param {Layer} steps
 * @returns {Layer}
 */
function middlesOfSteps({ trace: { x, y }, hit }) {
  const middles = x.slice(1).map((/** @type {number} */ end, /** @type {number} */ i) =>
    (x[i] + end) / 2
  );
  return { trace: { x: middles, y: y.slice(0, -1), mode: "markers", marker: { opacity: 0 } }, hit };
}

/**
 * @param {Series[]} all
 * @param {Scales} scales
 * @param {Set<string>} notes Takes what was left out, and what the marks mean.
 * @returns {Layer[]}
 */
export function seriesLayers(all, scales, notes) {
  const shown = thinFamily(all, MOST_CURVES);
  if (shown.length < all.length) {
    notes.add(
      `${shown.length} of ${
        formatCount(all.length)
      } series are drawn: those with the highest and ` +
        "the lowest point, and others evenly spaced by their means.",
    );
  }
  const kept = shown.map((series) => pointsToDraw(series, scales, shown.length, notes));
  const total = kept.reduce((sum, points) => sum + points.length, 0);
  const crowded = shown.length > MOST_BANDS;
  /** @type {Layer[][]} */
  const [bands, curves] = [[], []];
  shown.forEach((series, n) => {
    const { style, x, y } = series;
    if (
      y.some((value, i) =>
        value !== null && (scales.y.place(value) === null || scales.x.place(x[i]) === null)
      )
    ) {
      notes.add("Values of 0 or less are left out, because a logarithmic axis cannot show them.");
    }
    const few = style === "dots" ||
      (style === "points" && kept[n].length <= MOST_MARKERS_ON_A_CURVE);
    const marked = few && total <= MOST_MARKERS;
    const layer = mainLayer(series, kept[n], scales, {
      marked,
      crowded: crowded || total > 400 && style === "dots",
    });
    curves.push(layer);
    if (series.error?.some(Boolean)) {
      if (marked) notes.add("Bars show one standard error.");
      else if (crowded || style === "dots") {
        notes.add("Errors are too many to draw; see the table.");
      } else {
        notes.add("Bands show one standard error.");
        bands.push(band(series, kept[n], scales));
      }
    }
    if (marked && series.hollow?.includes(true)) {
      notes.add("Hollow points lack some of their trees.");
    }
    if (style === "steps") {
      if (total <= MOST_MARKERS) curves.push(middlesOfSteps(layer));
      return;
    }
    if (layer.trace.mode !== "lines") return;
    // A value between two gaps draws no line, so it needs a marker.
    const drawn = layer.trace.y;
    const alone = kept[n].filter((_, k) =>
      drawn[k] !== null && drawn[k - 1] == null && drawn[k + 1] == null
    );
    if (alone.length === 0) return;
    const dots = { ...series, style: /** @type {const} */ ("dots"), legend: "" };
    curves.push(mainLayer(dots, alone, scales, { marked: false, crowded: true }));
  });
  return [...bands, ...curves];
}
