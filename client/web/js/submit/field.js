// One setting: its control, its help, and its error.

import { el, setText } from "../dom.js";
import { formatUnit } from "../format.js";
import { messageOf } from "../messages.js";

/** @typedef {Omit<import("./draft.js").Setting, "group" | "kinds">} Setting */

/** @param {Setting} setting */
function controlFor({ type, choices = [], default_text: fallback }) {
  if (type === "switch") return el("input", { type: "checkbox" });
  if (type !== "choice") {
    const plain = { autocomplete: "off", autocapitalize: "none", spellcheck: "false" };
    return el("input", { type: "text", placeholder: fallback, ...plain });
  }
  return el(
    "select",
    {},
    el("option", { value: "" }, fallback ? `${fallback} (default)` : "—"),
    choices.map((value) => el("option", { value }, value)),
  );
}

/**
 * @param {Setting} setting
 * @param {string} text
 * @param {(text: string) => void} onchange
 */
export function field(setting, text, onchange) {
  const id = `setting-${setting.name}`;
  const control = controlFor(setting);
  const checkbox = control instanceof HTMLInputElement && control.type === "checkbox" && control;
  control.id = id;
  control.setAttribute("aria-describedby", `${id}-problem ${id}-help`);
  control.addEventListener("input", () => {
    onchange(!checkbox ? control.value : checkbox.checked ? "true" : "");
  });
  const problem = el("p", { id: `${id}-problem`, class: "problem" });
  const element = el(
    "div",
    { class: `field ${setting.type}` },
    el(
      "div",
      { class: "field-name" },
      checkbox,
      el("label", { for: id }, setting.name),
      setting.unit && el("span", { class: "muted" }, formatUnit(setting.unit)),
    ),
    !checkbox && control,
    problem,
    el("p", { id: `${id}-help`, class: "help" }, formatUnit(setting.help ?? "")),
  );

  /** @param {string} text */
  function setValue(text) {
    if (checkbox) checkbox.checked = text === "true";
    if (checkbox || control.value === text) return;
    control.value = text;
    // A link may hold a choice that the server lacks. It is shown, so that the error makes sense.
    if (control instanceof HTMLSelectElement && control.selectedIndex < 0) {
      control.append(el("option", { value: text, selected: true }, text));
    }
  }
  setValue(text);

  function unfold() {
    const details = element.closest("details");
    if (details) details.open = true;
  }

  return {
    element,
    setValue,
    focus() {
      unfold();
      control.focus();
    },
    /**
     * @param {string} [error]
     * @param {string} [warning]
     */
    showProblem(error, warning) {
      const text = messageOf(error ?? warning ?? "");
      if (text && text !== problem.textContent) unfold();
      setText(problem, text);
      problem.classList.toggle("warning", !error);
      control.setAttribute("aria-invalid", String(Boolean(error)));
    },
  };
}
