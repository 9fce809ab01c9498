// The controls for a list of choices.

import { button, el, fill } from "../dom.js";
import { formatCount } from "../format.js";
import { shortened } from "../plots/text.js";

/** @typedef {import("./choices.js").Choice} Choice */
/** @typedef {(key: string, value: string) => void} OnChange */

// A longer list makes the browser slow, and is no easier to use than a number.
const MOST_OPTIONS = 1000;

/**
 * @param {Choice} choice
 * @param {OnChange} change
 */
function control({ key, label, value, options }, change) {
  const named = { "data-focus": key, name: key };
  if (!options) {
    const onchange = () => change(key, box.checked ? "on" : "off");
    /** @type {HTMLInputElement} */
    const box = el("input", { ...named, type: "checkbox", checked: value === "on", onchange });
    return el("label", { class: "switch" }, box, label);
  }
  if (key === "plot") {
    const buttons = options.map((option) =>
      button(option.text, () => change(key, option.value), {
        "data-focus": `${key} ${option.value}`,
        "aria-pressed": String(option.value === value),
      })
    );
    return el("div", { class: "segments", role: "group", "aria-label": label }, buttons);
  }
  if (options.length > MOST_OPTIONS) {
    const place = options.findIndex((option) => option.value === value) + 1;
    const onchange = () =>
      input.reportValidity() && change(key, options[input.valueAsNumber - 1].value);
    /** @type {HTMLInputElement} */
    const input = el("input", {
      ...named,
      type: "number",
      required: true,
      min: 1,
      max: options.length,
      value: place,
      onchange,
    });
    return el("label", {}, el("span", {}, `${label}, 1 to ${formatCount(options.length)}`), input);
  }
  /** @type {HTMLSelectElement} */
  const select = el(
    "select",
    { ...named, onchange: () => change(key, select.value) },
    options.map((option) =>
      el(
        "option",
        { value: option.value, selected: option.value === value },
        shortened(option.text, 60),
      )
    ),
  );
  return el("label", {}, el("span", {}, label), select);
}

/**
 * Replaces an element's children, and gives the focus back to the one with the same `data-focus`.
 * @param {HTMLElement} element
 * @param {(import("../dom.js").Child | import("../dom.js").Child[])[]} children
 */
export function refill(element, ...children) {
  const focused = element.querySelector(":focus")?.getAttribute("data-focus");
  fill(element, ...children);
  const successor = focused && element.querySelector(`[data-focus="${CSS.escape(focused)}"]`);
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
}

export class Controls {
  element = el("div", { class: "plot-controls" });
  #shown = "";
  #change;

  /** @param {OnChange} change */
  constructor(change) {
    this.#change = change;
  }

  /**
   * Leaves unchanged controls alone, so that an open list stays open while results arrive.
   * @param {Choice[]} choices
   */
  show(choices) {
    const state = JSON.stringify(
      choices.map(({ key, value, options }) => [key, value, options?.length, options?.[0]]),
    );
    if (state === this.#shown) return;
    this.#shown = state;
    this.element.hidden = choices.length === 0;
    refill(this.element, choices.map((choice) => control(choice, this.#change)));
  }
}
