// Places values on an axis, and chooses its ticks.

import { GREY, INK } from "./colours.js";
import { literal, plainNumber, shortened } from "./text.js";
import { extent } from "./thin.js";

const MOST_LABELS = 40;

/**
 * @typedef {object} Scale
 * @property {import("./figure.js").Axis} axis
 * @property {(value: number | null) => number | null} place Null for what the axis cannot show.
 * @property {(value: number) => boolean} isInView
 * @property {number} floor The lowest place worth drawing.
 * @property {Record<string, any>} layout For Plotly.
 */

/**
 * A logarithmic axis has no 0, so a grid's 0 goes a step before its next value.
 * @param {import("./figure.js").Axis} axis
 */
function placeOfZero({ logarithmic, grid = [] }) {
  if (!logarithmic || grid[0] !== 0 || grid.length < 2) return null;
  const decades = Math.log10(grid[grid.length - 1] / grid[1]);
  return grid[1] / 10 ** Math.max(decades / Math.max(grid.length - 2, 1), decades / 8, 0.1);
}

/**
 * Round values between two positive ones, or none if the range is too narrow to have enough.
 * @param {number} low
 * @param {number} high
 */
function logarithmicTicks(low, high) {
  const decades = Math.log10(high / low);
  const factors = decades > 2.4 ? [1] : decades > 0.9 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  const ticks = [];
  const stride = Math.ceil(decades / 10);
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += stride) {
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/**
 * @param {import("./figure.js").Axis} axis
 * @param {(number | null)[][]} data The values that a logarithmic axis must hold.
 * @param {[number, number]} [zoom]
 * @returns {Scale}
 */
export function makeScale(axis, data, zoom) {
  const zero = placeOfZero(axis);
  /** @type {Scale["place"]} */
  const place = (value) =>
    !axis.logarithmic || value === null || value > 0 ? value : value === 0 ? zero : null;
  if (axis.logarithmic && zoom && Math.min(...zoom) <= 0) zoom = undefined;
  const [from, to] = zoom ? extent(zoom) : [-Infinity, Infinity];
  /** @type {Record<string, any>} */
  const layout = {
    type: axis.logarithmic ? "log" : "linear",
    title: { text: literal(axis.title), font: { size: 13, color: INK }, standoff: 10 },
    automargin: true,
    showline: true,
    linecolor: "#8b94a3",
    ticks: "outside",
    ticklen: 4,
    tickcolor: "#8b94a3",
    tickfont: { size: 12, color: GREY },
    gridcolor: "#eceef2",
    zerolinecolor: "#c3c9d4",
    exponentformat: "none",
    rangemode: axis.fromZero ? "tozero" : "normal",
    range: zoom ?? axis.range,
  };
  let floor = -Infinity;
  if (axis.logarithmic) {
    const [low, high] = extent(
      data.flatMap((values) => extent(values.map(place))).filter(isFinite),
    );
    const margin = Math.max((high / low) ** 0.04, 1.05);
    const range = zoom ?? (low <= high ? [low / margin, high * margin] : [1, 10]);
    floor = range[0] / 10;
    layout.range = range.map(Math.log10);
    // No tick may lie between a 0 and the next value, where the axis is not to scale.
    const first = zero === null ? range[0] : Math.max(range[0], 0.999 * (axis.grid?.[1] ?? 0));
    const ticks = first < range[1] ? logarithmicTicks(first, range[1]) : [];
    if (ticks.length >= 2 || zero !== null) {
      layout.tickvals = zero === null ? ticks : [zero, ...ticks];
      layout.ticktext = (zero === null ? ticks : [0, ...ticks]).map((tick) => plainNumber(tick));
    }
  } else if (axis.labels) {
    const shown = axis.labels.flatMap((_, i) => i >= from && i <= to ? [i] : []);
    const named = shown.length <= MOST_LABELS ? shown : [];
    layout.tickvals = named;
    layout.ticktext = named.map((i) => literal(shortened(axis.labels?.[i] ?? "", 24)));
    Object.assign(layout, { zeroline: false, showticklabels: named.length > 0 });
    if (named.length === 0) Object.assign(layout, { ticks: "", showgrid: false });
  } else if (axis.grid && !zoom) {
    // The whole grid is in view from the start, so the axis stays still while a job fills in.
    const [low, high] = extent(data.flatMap(extent).filter(isFinite));
    if (low < high) layout.range = [low - 0.04 * (high - low), high + 0.04 * (high - low)];
  }
  if (axis.whole && !axis.logarithmic) {
    const [low, high] = extent(layout.range ?? data.flatMap(extent).filter(isFinite));
    if (high - low < 10) layout.dtick = 1;
  }
  layout.autorange = !layout.range;
  /** @type {Scale["isInView"]} */
  const isInView = (value) => {
    const placed = place(value);
    return placed !== null && placed >= from && placed <= to;
  };
  return { axis, place, isInView, floor, layout };
}

/**
 * The edges of cells that meet halfway between their centres, as the axis shows them.
 * @param {Scale} scale
 * @param {number[]} centres
 */
export function cellEdges({ axis, place }, centres) {
  const shown = centres.map((value) => axis.logarithmic ? Math.log10(place(value) ?? 1) : value);
  const last = shown.length - 1;
  const before = last > 0 ? 2 * shown[0] - shown[1] : shown[0] - 1;
  const after = last > 0 ? 2 * shown[last] - shown[last - 1] : shown[0] + 1;
  const edges = [...shown, after].map((value, i) => (value + (shown[i - 1] ?? before)) / 2);
  return axis.logarithmic ? edges.map((edge) => 10 ** edge) : edges;
}

/**
 * Such as "Rate (Hz): 41.25 ± 0.31".
 * @param {{title: string, labels?: string[]}} axis
 * @param {number} value
 * @param {number | null} [error]
 */
export function reading({ title, labels }, value, error) {
  const text = labels?.[Math.round(value)] ?? plainNumber(value, 6);
  return `${title}: ${error ? `${plainNumber(value)} ± ${plainNumber(error, 2)}` : text}`;
}
