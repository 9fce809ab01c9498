// Heat maps: of a measure over two parameters, and of spikes that are too many to draw one by one.

import { colourScale, GREY, INK, viridis } from "./colours.js";
import { cellEdges, reading } from "./scale.js";
import { literal } from "./text.js";
import { extent } from "./thin.js";

/** @typedef {import("./series_layers.js").Scales} Scales */
/** @typedef {import("./figure.js").Layer} Layer */

// Cells are about two pixels wide at least. One narrower than a pixel might not be drawn at all.
const MOST_CELLS_UP = 160;
const MOST_TICKS = 5000;

/** @param {number} width Of the figure, in pixels. */
function mostCellsAcross(width) {
  return Math.max(Math.floor((width - 190) / 2), 30);
}

/**
 * Plotly's settings for a colour bar.
 * @param {string} title
 */
export function colourBarLayout(title) {
  return {
    title: { text: literal(title), side: "right", font: { size: 13, color: INK } },
    tickfont: { size: 12, color: GREY },
    thickness: 14,
    outlinewidth: 0,
    ypad: 0,
    exponentformat: "none",
  };
}

/**
 * Joins an axis's cells into at most `most` blocks, of those that are in view.
 * @param {import("./scale.js").Scale} scale
 * @param {number} most
 */
function blocksAlong(scale, most) {
  const grid = scale.axis.grid ?? [];
  const first = grid.findIndex(scale.isInView);
  const start = Math.max(first - 1, 0);
  const end = first < 0
    ? grid.length
    : Math.min(grid.findLastIndex(scale.isInView) + 2, grid.length);
  const size = Math.ceil((end - start) / most);
  const starts = Array.from(
    { length: Math.ceil((end - start) / size) },
    (_, i) => start + i * size,
  );
  const edges = cellEdges(scale, grid);
  return {
    size,
    blocks: starts.map((from) => [from, Math.min(from + size, end)]),
    edges: [...starts, end].map((i) => edges[i]),
  };
}

/**
 * @param {import("./figure.js").HeatMap} map
 * @param {Scales} scales
 * @param {number} width
 * @param {Set<string>} notes
 * @returns {Layer}
 */
export function heatMapLayer({ title, values, errors, rows }, scales, width, notes) {
  const across = blocksAlong(scales.x, mostCellsAcross(width));
  const up = blocksAlong(scales.y, MOST_CELLS_UP);
  if (across.size * up.size > 1) {
    notes.add(
      `Each cell stands for ${across.size} × ${up.size} points, and shows the one that is ` +
        "farthest from the middle of the colour bar. Zoom in for more.",
    );
  }
  const [low, high] = extent(values.flatMap(extent).filter(isFinite));
  const chosen = up.blocks.map(([bottom, top]) =>
    across.blocks.map(([left, right]) => {
      let [best, farthest] = [[bottom, left], -1];
      for (let j = bottom; j < top; j++) {
        for (let i = left; i < right; i++) {
          const value = values[j][i];
          const distance = value === null ? -1 : Math.abs(value - (low + high) / 2);
          if (distance > farthest) [best, farthest] = [[j, i], distance];
        }
      }
      return best;
    })
  );
  const z = chosen.map((line) => line.map(([j, i]) => values[j][i]));
  if (z.some((line) => line.includes(null))) notes.add("White cells have no value.");
  const trace = {
    type: "heatmap",
    x: across.edges,
    y: up.edges,
    z,
    ...(low < high && { zmin: low, zmax: high }),
    colorscale: colourScale(viridis),
    colorbar: colourBarLayout(title),
    hoverongaps: false,
  };
  /** @param {{pointNumber: [number, number]}} point */
  const hit = ({ pointNumber }) => {
    const [j, i] = chosen[pointNumber[0]][pointNumber[1]];
    const lines = [
      reading(scales.x.axis, scales.x.axis.grid?.[i] ?? 0),
      reading(scales.y.axis, scales.y.axis.grid?.[j] ?? 0),
      reading({ title }, values[j][i] ?? 0, errors[j][i]),
    ];
    return { source: 0, row: rows[j][i], lines };
  };
  return { trace, hit };
}

/**
 * Counts a raster's spikes in cells, or gives null if they are few enough to draw.
 * @param {import("./figure.js").Series[]} all
 * @param {Scales} scales With ranges.
 * @param {number} width
 * @param {Set<string>} notes
 * @returns {Layer | null}
 */
export function denseRasterLayer(all, scales, width, notes) {
  const rasters = all.filter(({ style }) => style === "ticks");
  if (rasters.length === 0) return null;
  const [left, right] = extent(scales.x.layout.range);
  const [bottom, top] = extent(scales.y.layout.range.map(Math.ceil));
  const trials = Math.max(Math.ceil((top - bottom) / MOST_CELLS_UP), 1);
  const columns = mostCellsAcross(width);
  const step = (right - left) / columns;
  const z = Array.from(
    { length: Math.ceil((top - bottom) / trials) },
    () => Array(columns).fill(0),
  );
  /** The last spike in each cell. @type {Map<number, import("./figure.js").Place>} */
  const places = new Map();
  let spikes = 0;
  for (const { x, y, rows, source } of rasters) {
    x.forEach((time, n) => {
      const j = Math.floor(((y[n] ?? -1) - bottom) / trials);
      if (!z[j] || time < left || time > right) return;
      const i = Math.min(Math.floor((time - left) / step), columns - 1);
      z[j][i]++;
      spikes++;
      places.set(j * columns + i, { source, row: rows[n] });
    });
  }
  if (spikes <= MOST_TICKS) return null;
  notes.add("The spikes are too many to draw, so each cell counts them. Zoom in to see each one.");
  const [, most] = extent(z.flatMap(extent));
  const trace = {
    type: "heatmap",
    x: Array.from({ length: columns + 1 }, (_, i) => left + i * step),
    y: Array.from({ length: z.length + 1 }, (_, j) => bottom - 0.5 + j * trials),
    z,
    colorscale: [[0, "#fff"], [0.001, "#cfe3f1"], [0.5, "#0072b2"], [1, "#0b1f38"]],
    zmin: 0,
    zmax: most,
    colorbar: { ...colourBarLayout("Spikes in a cell"), ...(most < 8 && { dtick: 1 }) },
  };
  /** @param {{pointNumber: [number, number]}} point */
  const hit = ({ pointNumber: [j, i] }) => {
    const place = places.get(j * columns + i);
    return place ? { ...place, lines: [`Spikes: ${z[j][i]}`] } : null;
  };
  return { trace, hit };
}
