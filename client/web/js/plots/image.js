// A figure as an SVG or PNG file, with its title and caption.

import { el, svg } from "../dom.js";
import { GREY, INK } from "./colours.js";
import { compose, FONT } from "./compose.js";
import { CONFIG, loadPlotly } from "./plotly.js";
import { printable, shortened } from "./text.js";

const WIDTH = 900;
const TITLE_HEIGHT = 44;
const LINE_HEIGHT = 17;
const CHARACTERS_IN_A_LINE = 135;
const PNG_SCALE = 2.5;

/** @param {string} text */
function wrapped(text) {
  const line = new RegExp(
    `\\S.{0,${CHARACTERS_IN_A_LINE}}(?=\\s|$)|\\S{${CHARACTERS_IN_A_LINE}}`,
    "gu",
  );
  return printable(text).match(line) ?? [];
}

/**
 * Plotly's own export decodes entities twice, which spoils text such as "a&b;". So this draws the
 * figure out of sight, and copies its elements.
 * @param {import("./figure.js").Figure} figure
 * @param {Omit<import("./figure.js").Viewport, "width">} viewport
 * @param {string} title
 */
export async function svgImage(figure, viewport, title) {
  const plotly = await loadPlotly();
  const { layers, layout, notes } = compose(figure, { ...viewport, width: WIDTH });
  const graph = el("div", { class: "plot-offscreen" });
  document.body.append(graph);
  const drawing = svg("g", { transform: `translate(0 ${TITLE_HEIGHT})` });
  try {
    const traces = layers.map(({ trace }) => trace);
    await plotly.newPlot(graph, traces, layout, { ...CONFIG, staticPlot: true });
    for (const sheet of graph.querySelectorAll("svg.main-svg")) {
      drawing.append(...sheet.cloneNode(true).childNodes);
    }
  } finally {
    plotly.purge(graph);
    graph.remove();
  }
  drawing.querySelector(".draglayer")?.remove();
  // Plotly keeps its lines thin at any scale, but an enlarged picture needs them to grow with it.
  for (const path of drawing.querySelectorAll("path")) path.style.removeProperty("vector-effect");

  const caption = wrapped(notes.join(" ").replaceAll(/ Zoom in [^.]*\./g, ""));
  const captionTop = TITLE_HEIGHT + layout.height + LINE_HEIGHT;
  const height = captionTop + LINE_HEIGHT * caption.length;
  const image = svg(
    "svg",
    { width: WIDTH, height, viewBox: `0 0 ${WIDTH} ${height}`, "font-family": FONT },
    svg("rect", { width: WIDTH, height, fill: "#fff" }),
    svg(
      "text",
      { x: 16, y: 28, fill: INK, "font-size": 16, "font-weight": 600 },
      printable(shortened(title, 90)),
    ),
    drawing,
    caption.map((line, i) =>
      svg("text", { x: 16, y: captionTop + i * LINE_HEIGHT, fill: GREY, "font-size": 12 }, line)
    ),
  );
  return new Blob([new XMLSerializer().serializeToString(image)], { type: "image/svg+xml" });
}

/**
 * @param {Blob} drawing From `svgImage`.
 * @returns {Promise<Blob>}
 */
export async function pngImage(drawing) {
  const image = el("img", { src: URL.createObjectURL(drawing) });
  try {
    await image.decode();
    const [width, height] = [image.width, image.height].map((side) => Math.round(side * PNG_SCALE));
    const canvas = new OffscreenCanvas(width, height);
    canvas.getContext("2d")?.drawImage(image, 0, 0, width, height);
    return await canvas.convertToBlob({ type: "image/png" });
  } finally {
    URL.revokeObjectURL(image.src);
  }
}
