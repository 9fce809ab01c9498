// A figure on the page, which can be pointed at, clicked and zoomed.

import { el, fill } from "../dom.js";
import { retry } from "../poll.js";
import { compose } from "./compose.js";
import { describeFigure } from "./figure.js";
import { CONFIG, loadPlotly } from "./plotly.js";

/** @typedef {import("./figure.js").Hit} Hit */
/** @typedef {{x?: [number, number], y?: [number, number]}} Zoom */

/**
 * @typedef {object} Listeners
 * @property {(place: import("./figure.js").Place) => void} onSelect
 * @property {(zoom: Zoom | null) => void} onZoom Takes the ranges that changed, or null to reset.
 * @property {(place: import("./figure.js").Place) => string} noteOn More text for a point's tooltip.
 */

export class Plot {
  /** Plotly adds its own members to this element. @type {any} */
  #graph = el("div", { role: "img" });
  #tooltip = el("div", { class: "plot-tooltip", hidden: true });
  element = el("div", { class: "plot" }, this.#graph, this.#tooltip);
  /** @type {import("./figure.js").Layer[]} */
  #layers = [];
  #listeners;
  #signal;

  /**
   * @param {Listeners} listeners
   * @param {AbortSignal} signal
   */
  constructor(listeners, signal) {
    this.#listeners = listeners;
    this.#signal = signal;
  }

  /**
   * Draws at the element's width, and returns the notes for the caption.
   * @param {import("./figure.js").Figure} figure
   * @param {Omit<import("./figure.js").Viewport, "width">} viewport
   */
  async draw(figure, viewport) {
    const plotly = await retry(loadPlotly, this.#signal);
    this.#signal.throwIfAborted();
    const width = this.element.clientWidth;
    const { layers, layout, notes } = compose(figure, { ...viewport, width });
    const isNew = !this.#graph.data;
    this.#layers = layers;
    this.#tooltip.hidden = true;
    this.#graph.ariaLabel = describeFigure(figure);
    await plotly.react(this.#graph, layers.map(({ trace }) => trace), layout, CONFIG);
    if (isNew) {
      this.#listen();
      this.#signal.addEventListener("abort", () => plotly.purge(this.#graph));
    }
    return notes;
  }

  /**
   * @param {{points: any[]}} event
   * @returns {Hit | null}
   */
  #hitOf({ points: [point] }) {
    return this.#layers[point?.curveNumber]?.hit?.(point) ?? null;
  }

  #listen() {
    const graph = this.#graph;
    graph.on("plotly_hover", (/** @type {any} */ event) => {
      this.#showTooltip(this.#hitOf(event), event.event);
    });
    graph.on("plotly_unhover", () => this.#tooltip.hidden = true);
    graph.on("plotly_click", (/** @type {any} */ event) => {
      const hit = this.#hitOf(event);
      if (hit && hit.row >= 0) this.#listeners.onSelect(hit);
    });
    graph.on("plotly_doubleclick", () => this.#listeners.onZoom(null));
    graph.on("plotly_relayout", (/** @type {object} */ changes) => {
      const ranges = ["x", "y"].flatMap((name) => {
        if (!Object.keys(changes).some((key) => key.startsWith(`${name}axis.range`))) return [];
        const { range, type } = graph.layout[`${name}axis`];
        return [[name, range.map((/** @type {number} */ end) => type === "log" ? 10 ** end : end)]];
      });
      if (ranges.length > 0) this.#listeners.onZoom(Object.fromEntries(ranges));
    });
  }

  /**
   * @param {Hit | null} hit
   * @param {MouseEvent} [pointer]
   */
  #showTooltip(hit, pointer) {
    const tooltip = this.#tooltip;
    tooltip.hidden = !hit || !pointer;
    if (!hit || !pointer) return;
    const lines = [...hit.lines, this.#listeners.noteOn(hit)].filter(Boolean);
    fill(tooltip, lines.map((line) => el("div", {}, line)));
    const frame = this.element.getBoundingClientRect();
    const x = pointer.clientX - frame.left;
    const left = x < frame.width / 2 ? x + 14 : x - 14 - tooltip.offsetWidth;
    tooltip.style.translate = `${Math.max(left, 0)}px ${pointer.clientY - frame.top + 14}px`;
  }
}
