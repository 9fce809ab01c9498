// Turns a figure into Plotly's data and layout.

import { colourScale, INK, lineColour } from "./colours.js";
import { colourBarLayout, denseRasterLayer, heatMapLayer } from "./map_layers.js";
import { cellEdges, makeScale } from "./scale.js";
import { seriesLayers } from "./series_layers.js";
import { literal, shortened } from "./text.js";

/** @typedef {import("./figure.js").Layer} Layer */
/** @typedef {import("./figure.js").Panel} Panel */

export const FONT = "Inter, system-ui, Helvetica, Arial, sans-serif";
const NARROW_PX = 560;
const GAP = 0.045;

/**
 * A heat map's axis ends at the edges of its cells.
 * @param {import("./figure.js").Axis} axis
 * @param {[number, number]} [zoom]
 */
function scaleOfMap(axis, zoom) {
  const grid = axis.grid ?? [];
  const edges = cellEdges(makeScale(axis, [grid]), grid);
  const scale = makeScale(axis, [grid], zoom ?? [edges[0], edges[grid.length]]);
  Object.assign(scale.layout, { showgrid: false, zeroline: false });
  return scale;
}

/**
 * A ring around the selected point, if the panel shows it.
 * @param {Panel} panel
 * @param {import("./series_layers.js").Scales} scales
 * @param {import("./figure.js").Place} selected
 * @returns {Layer[]}
 */
function rings({ series, map }, scales, { source, row }) {
  const found = series.filter((own) => own.source === source).map(({ x, y, rows, ends }) => {
    const i = rows.indexOf(row);
    return [ends ? (x[i] + ends[i]) / 2 : x[i], y[i]];
  });
  map?.rows.forEach((rows, j) => {
    found.push([scales.x.axis.grid?.[rows.indexOf(row)] ?? null, scales.y.axis.grid?.[j] ?? null]);
  });
  return found.flatMap(([x, y]) => {
    if (x == null || y == null || !scales.x.isInView(x)) return [];
    const line = { color: map ? "#fff" : INK, width: 2 };
    const marker = { size: 15, color: map ? INK : "rgba(0,0,0,0)", line };
    const at = { x: [scales.x.place(x)], y: [scales.y.place(y)] };
    return [{ trace: { ...at, mode: "markers", marker, cliponaxis: false } }];
  });
}

/**
 * Plotly draws a colour bar only for a trace, so this is one without points.
 * @param {import("./figure.js").ColourBar} bar
 * @returns {Layer}
 */
function colourBarLayer({ title, ticks }) {
  const colorbar = {
    ...colourBarLayout(title),
    tickvals: ticks.map(([share]) => share),
    ticktext: ticks.map(([, text]) => literal(shortened(text, 16))),
  };
  const marker = { color: [0], cmin: 0, cmax: 1, colorscale: colourScale(lineColour), colorbar };
  return { trace: { x: [null], y: [null], mode: "markers", marker } };
}

/**
 * @param {import("./figure.js").Figure} figure
 * @param {import("./figure.js").Viewport} viewport
 */
export function compose(figure, viewport) {
  const { panels } = figure;
  const { width } = viewport;
  const narrow = width < NARROW_PX;
  const notes = new Set(figure.notes);
  const xs = panels.flatMap(({ series }) => series.map(({ x }) => x));
  const x = panels[0].map
    ? scaleOfMap(figure.x, viewport.x)
    : makeScale(figure.x, [figure.x.grid ?? [], ...xs], viewport.x);
  if (
    figure.x.logarithmic && figure.x.grid?.[0] === 0 ||
    panels[0].y.logarithmic && panels[0].y.grid?.[0] === 0
  ) {
    notes.add("The 0 on the logarithmic axis is not to scale.");
  }
  /** @type {Record<string, any>} */
  const layout = {
    width,
    height: (narrow ? 320 : 430) + (panels.length - 1) * 80,
    margin: { l: narrow ? 56 : 76, r: narrow ? 8 : 20, t: viewport.stamp ? 30 : 14, b: 56 },
    font: { family: FONT, size: 12, color: INK },
    hovermode: "closest",
    // On a phone, a drag must scroll the page.
    dragmode: narrow ? false : "zoom",
    xaxis: { ...x.layout, anchor: `y${panels.length > 1 ? panels.length : ""}` },
  };

  /** @type {Layer[]} */
  const layers = [];
  const heights = panels.map(({ height = 1 }) => height);
  const unit = (1 - GAP * (panels.length - 1)) / heights.reduce((a, b) => a + b);
  let top = 1;
  panels.forEach((panel, n) => {
    const zoom = panels.length === 1 ? viewport.y : undefined;
    const ys = panel.series.map(({ y }) => y);
    const scales = { x, y: panel.map ? scaleOfMap(panel.y, zoom) : makeScale(panel.y, ys, zoom) };
    const map = panel.map
      ? heatMapLayer(panel.map, scales, width, notes)
      : denseRasterLayer(panel.series, scales, width, notes);
    const own = map ? [map] : seriesLayers(panel.series, scales, notes);
    if (viewport.selected) own.push(...rings(panel, scales, viewport.selected));
    const suffix = n === 0 ? "" : n + 1;
    for (const layer of own) layer.trace.yaxis = `y${suffix}`;
    layers.push(...own);
    const domain = [Math.max(top - unit * heights[n], 0), top];
    layout[`yaxis${suffix}`] = { ...scales.y.layout, domain, fixedrange: panels.length > 1 };
    top = domain[0] - GAP;
  });
  if (figure.colourBar) layers.push(colourBarLayer(figure.colourBar));

  const names = new Set();
  for (const { trace, legend, hit } of layers) {
    trace.hoverinfo = hit ? "none" : "skip";
    trace.showlegend = Boolean(legend) && !names.has(legend);
    if (trace.showlegend) names.add(legend);
  }
  layout.showlegend = names.size > 0;
  layout.legend = { itemclick: false, itemdoubleclick: false, font: { size: 12 } };
  if (narrow || figure.colourBar) {
    Object.assign(layout.legend, { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" });
    if (narrow) layout.height += 19 * Math.min(names.size, 8);
  }
  if (viewport.stamp) {
    const corner = { xref: "paper", yref: "paper", x: 1, y: 1, xanchor: "right" };
    const look = { font: { color: "#7d5200" }, bgcolor: "#fdf3d9", borderpad: 3, showarrow: false };
    const yanchor = layout.legend.orientation && names.size > 0 ? "top" : "bottom";
    layout.annotations = [{ text: literal(viewport.stamp), ...corner, yanchor, ...look }];
  }
  return { layers, layout, notes: [...notes] };
}
