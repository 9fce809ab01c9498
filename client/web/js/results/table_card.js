// One page of a table, with the server's notes and the downloads.

import { download } from "../api.js";
import { button, el, saveFile } from "../dom.js";
import { countOf, formatCount, formatUnit } from "../format.js";
import { showError } from "../messages.js";
import { cellText, cellWithError } from "./cells.js";
import { Choices } from "./choices.js";
import { Controls, refill } from "./controls.js";
import { fileName } from "./file_name.js";
import { isForReader, tableRequest } from "./table.js";

/** @typedef {import("./table.js").Column} Column */

export const PAGE_ROWS = 20;

/** @param {Column} column */
function alignment({ type }) {
  return type === "COLUMN_TYPE_STRING" || type === "COLUMN_TYPE_BOOL" ? "text" : "number";
}

export class TableCard {
  #title = el("h2");
  #shared = el("dl", { class: "shared-values" });
  #table = el("table");
  #notes = el("div", { class: "table-notes muted" });
  #pager = el("nav", { class: "toolbar pager", "aria-label": "Pages of the table" });
  #controls;
  #actions;
  /** @type {import("./cards.js").Scene | null} */
  #scene = null;

  /**
   * @param {import("./cards.js").Actions} actions
   * @param {AbortSignal} signal
   */
  constructor(actions, signal) {
    this.#actions = actions;
    this.#controls = new Controls((key, value) =>
      actions.change(key === "of" ? { of: value, point: null, page: null } : { [key]: value })
    );
    const downloads = ["csv", "json"].map((format) =>
      button(format.toUpperCase(), () => this.#save(format, signal).catch(showError), {
        class: "small",
        "aria-label": `Download the table as ${format.toUpperCase()}`,
      })
    );
    this.element = el(
      "section",
      { class: "card table-card", "aria-label": "Table", hidden: true },
      el(
        "div",
        { class: "toolbar spread" },
        this.#title,
        el("div", { class: "toolbar" }, this.#controls.element, downloads),
      ),
      this.#shared,
      el(
        "div",
        { class: "table-frame", tabindex: 0, role: "group", "aria-label": "Rows" },
        this.#table,
      ),
      this.#pager,
      this.#notes,
    );
  }

  /** @param {import("./cards.js").Scene} scene */
  show(scene) {
    this.#scene = scene;
    const { results: { sources }, query, source, selected } = scene;
    const { table } = sources[source];
    const choices = new Choices(query);
    choices.pick(
      "of",
      "Job",
      sources,
      ({ name, description }) => ({ value: description.job.id, text: name }),
    );
    const all = !table.columns.every(isForReader) && choices.toggle("all", "All columns", false);
    this.#controls.show(choices.asked);
    this.element.hidden = false;
    const badge = table.partial && el("span", { class: "badge partial" }, "partial");
    refill(this.#title, countOf(table.length, "row"), " ", badge);

    const isShared = (/** @type {Column} */ { place }) => !all && place === "COLUMN_PLACE_HEADING";
    const shared = table.columns.filter((column) =>
      isShared(column) && column.name !== "partial" && column.values[0] != null
    );
    refill(
      this.#shared,
      shared.map((column) =>
        el(
          "div",
          {},
          el("dt", {}, column.name),
          el("dd", {}, cellWithError(table, column, 0).join(" ")),
        )
      ),
    );
    const columns = table.columns.filter((column) =>
      column.place === "COLUMN_PLACE_DISPLAY_ONLY"
        ? !all && column.name && column.values.some(Boolean)
        : all || (isForReader(column) && !isShared(column))
    );

    const pages = Math.max(Math.ceil(table.length / PAGE_ROWS), 1);
    const page = Math.min(Math.max(Math.trunc(Number(query.get("page"))) || 1, 1), pages);
    const first = (page - 1) * PAGE_ROWS;
    const rows = Array.from(
      { length: Math.min(PAGE_ROWS, table.length - first) },
      (_, i) => first + i,
    );
    const heads = columns.map((column) =>
      el(
        "th",
        { scope: "col", class: alignment(column) },
        column.name,
        el("small", {}, formatUnit(column.unit)),
      )
    );
    refill(
      this.#table,
      el("thead", {}, el("tr", {}, el("th", { scope: "col" }, "#"), heads)),
      el(
        "tbody",
        {},
        rows.map((row) => this.#row(columns, { source, row }, row === selected?.row)),
      ),
    );
    this.#showPager(page, pages);
    const cut = table.cut && "The page reads only these first rows. A download has all of them.";
    refill(this.#notes, [cut, ...table.notes].map((note) => note && el("p", {}, note)));
  }

  /**
   * @param {Column[]} columns
   * @param {import("../plots/figure.js").Place} place
   * @param {boolean} isSelected
   */
  #row(columns, place, isSelected) {
    const { row } = place;
    const chooser = button(formatCount(row + 1), () => this.#actions.select(place), {
      class: "quiet small",
      "data-focus": row,
      "aria-label": `Show the tree of row ${row + 1}`,
      "aria-pressed": String(isSelected),
    });
    const cells = columns.map((column) => {
      const isList = column.style === "COLUMN_STYLE_LIST";
      return el("td", { class: isList ? "list" : alignment(column) }, cellText(column, row));
    });
    return el("tr", { class: isSelected && "selected" }, el("td", {}, chooser), cells);
  }

  /**
   * @param {number} page
   * @param {number} pages
   */
  #showPager(page, pages) {
    /** @type {(text: string, target: number) => HTMLElement} */
    const turn = (text, target) => {
      const useless = target === page || target < 1 || target > pages;
      const onclick = () =>
        useless || this.#actions.change({ page: target > 1 ? String(target) : null });
      return button(text, onclick, {
        class: "small",
        "data-focus": text,
        "aria-disabled": String(useless),
      });
    };
    this.#pager.hidden = pages === 1;
    refill(
      this.#pager,
      turn("First", 1),
      turn("Previous", page - 1),
      el("span", { class: "muted" }, `Page ${formatCount(page)} of ${formatCount(pages)}`),
      turn("Next", page + 1),
      turn("Last", pages),
    );
  }

  /**
   * @param {string} format
   * @param {AbortSignal} signal
   */
  async #save(format, signal) {
    if (!this.#scene) return;
    const source = this.#scene.results.sources[this.#scene.source];
    const options = tableRequest(source.table.name, new Choices(this.#scene.query));
    const request = { job_id: source.description.job.id, ...options };
    saveFile(await download("ExportTable", { request, format }, signal), fileName(source, format));
  }
}
