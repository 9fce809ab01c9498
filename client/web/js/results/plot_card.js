// The plot, with its controls, caption and downloads.

import { button, el, saveFile, setText } from "../dom.js";
import { formatCount } from "../format.js";
import { isActive } from "../job.js";
import { showError } from "../messages.js";
import { isEmpty } from "../plots/figure.js";
import { pngImage, svgImage } from "../plots/image.js";
import { Plot } from "../plots/plot.js";
import { Choices } from "./choices.js";
import { Controls } from "./controls.js";
import { buildFigure } from "./figures/catalogue.js";
import { fileName } from "./file_name.js";
import { cellOf, tableRequest } from "./table.js";

/** @typedef {import("./cards.js").Scene} Scene */

/**
 * @param {string | null} text Such as "0.5:20".
 * @returns {[number, number] | undefined}
 */
function parseRange(text) {
  const [from, to] = (text ?? "").split(":").map(Number.parseFloat);
  return Number.isFinite(from) && Number.isFinite(to) && from !== to ? [from, to] : undefined;
}

/** @param {import("./figures/dimensions.js").Results} results */
function stampOf({ sources }) {
  const cut = sources.find(({ table }) => table.cut);
  if (cut) return `Partial: only the first ${formatCount(cut.table.length)} rows`;
  const partial = sources.filter(({ table }) => table.partial);
  if (partial.length === 0) return undefined;
  const active = partial.some(({ description }) => isActive(description.job));
  return active ? "Partial: still running" : "Partial: some results are missing";
}

export class PlotCard {
  #controls;
  #plot;
  #caption = el("figcaption", { class: "muted" });
  #message = el("p", { class: "empty" }, "Loading…");
  #reset;
  #body;
  /** @type {{scene: Scene, figure: import("../plots/figure.js").Figure, viewport: object} | null} */
  #shown = null;
  #drawing = Promise.resolve();

  /**
   * @param {import("./cards.js").Actions} actions
   * @param {AbortSignal} signal
   */
  constructor({ change, select }, signal) {
    const unzoomed = { zoomx: null, zoomy: null };
    this.#controls = new Controls((key, value) => {
      const keepsAxes = key.startsWith("at.") || key === "node";
      // Each kind of plot has its own defaults.
      const defaults = key === "plot" && { x: null, by: null, logx: null, logy: null };
      change({ ...(!keepsAxes && unzoomed), ...defaults, [key]: value });
    });
    /** @type {(range?: number[]) => string | undefined} */
    const text = (range) => range?.map((end) => Number(end.toPrecision(9))).join(":");
    this.#plot = new Plot({
      onSelect: select,
      onZoom: (zoom) =>
        change(
          zoom
            ? { ...(zoom.x && { zoomx: text(zoom.x) }), ...(zoom.y && { zoomy: text(zoom.y) }) }
            : unzoomed,
        ),
      noteOn: ({ source, row }) => {
        const table = this.#shown?.scene.results.sources[source].table;
        return String((table && cellOf(table, "note", row)) ?? "");
      },
    }, signal);
    this.#reset = button("Reset zoom", () => change(unzoomed), { class: "small", hidden: true });
    const downloads = ["svg", "png"].map((format) =>
      button(format.toUpperCase(), () => this.#save(format).catch(showError), {
        class: "small",
        "aria-label": `Download the plot as ${format.toUpperCase()}`,
      })
    );
    const footer = el(
      "div",
      { class: "plot-footer" },
      this.#caption,
      el("div", { class: "toolbar" }, this.#reset, downloads),
    );
    this.#body = el("figure", { hidden: true }, this.#plot.element, footer);
    this.element = el(
      "section",
      { class: "card plot-card", "aria-label": "Plot", "aria-busy": "true", hidden: true },
      this.#controls.element,
      this.#message,
      this.#body,
    );

    let width = 0;
    const observer = new ResizeObserver(() => {
      const before = width;
      width = this.element.clientWidth;
      if (before > 0 && width > 0 && width !== before) this.#draw().catch(showError);
    });
    observer.observe(this.element);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  /**
   * Resolves when the plot is drawn.
   * @param {Scene} scene
   */
  show(scene) {
    const { results, query, selected } = scene;
    const choices = new Choices(query);
    tableRequest(results.sources[0].table.name, choices);
    const figure = buildFigure(results, choices);
    this.#controls.show(choices.asked);
    this.element.hidden = !figure;
    const [x, y] = ["zoomx", "zoomy"].map((key) => parseRange(query.get(key)));
    const viewport = { x, y, selected, stamp: stampOf(results) };
    this.#shown = figure && !isEmpty(figure) ? { scene, figure, viewport } : null;
    this.#reset.hidden = !x && !y;
    this.#body.hidden = !this.#shown;
    this.#message.hidden = Boolean(this.#shown);
    const waiting = results.sources.some(({ description }) => isActive(description.job));
    const reason = waiting
      ? "The plot fills in as results arrive."
      : "There are no values to plot.";
    setText(this.#message, reason);
    return this.#draw();
  }

  /** Plotly draws one figure at a time, so a figure that is out of date by its turn is skipped. */
  #draw() {
    const shown = this.#shown;
    this.element.ariaBusy = "true";
    const turn = this.#drawing.then(async () => {
      if (shown !== this.#shown) return;
      if (shown) {
        setText(this.#caption, (await this.#plot.draw(shown.figure, shown.viewport)).join(" "));
      }
      if (shown === this.#shown) this.element.ariaBusy = "false";
    });
    this.#drawing = turn.catch(() => {});
    return turn;
  }

  /** @param {string} format */
  async #save(format) {
    if (!this.#shown) return;
    const { scene: { results: { sources } }, figure, viewport } = this.#shown;
    const title = sources.map(({ name }) => name).join(" · ");
    const drawing = await svgImage(figure, { ...viewport, selected: undefined }, title);
    saveFile(format === "svg" ? drawing : await pngImage(drawing), fileName(sources[0], format));
  }
}
