// The cards of the form, built from the server's list of settings.

import { el, setText } from "../dom.js";
import { isInUse } from "./draft.js";
import { field } from "./field.js";
import { treeInput } from "./tree_input.js";
import { waveformInput } from "./waveform_input.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {import("./draft.js").Form} Form */
/** @typedef {import("./draft.js").Setting} Setting */
/** @typedef {import("./requests.js").Problem} Problem */

/**
 * @param {Form} form
 * @param {Draft} draft
 * @param {() => void} onchange
 */
function kindCard(form, draft, onchange) {
  const choices = form.kinds.map(({ name, title, help }) => {
    const radio = el("input", {
      type: "radio",
      name: "kind",
      checked: name === draft.kind,
      "aria-label": title,
      "aria-describedby": `kind-${name}`,
      onchange() {
        draft.kind = name;
        onchange();
      },
    });
    const text = el("span", { id: `kind-${name}`, class: "help" }, help);
    return el("label", { class: "kind" }, radio, el("strong", {}, title), text);
  });
  return el(
    "section",
    { class: "card stack" },
    el("h2", { id: "kinds-title" }, "What to compute"),
    el("div", { class: "kinds", role: "radiogroup", "aria-labelledby": "kinds-title" }, choices),
  );
}

function gridHelp() {
  const [list, range, log] = ["1,10,100", "30:70:5", "log:1:1000:13"].map((text) =>
    el("code", {}, text)
  );
  const words = [
    "Sweep with a list ",
    list,
    " or start:stop:step ",
    range,
    " or log:start:stop:points ",
    log,
  ];
  return el("p", { class: "help" }, words);
}

/**
 * @param {Form} form
 * @param {Draft} draft It is changed as the user types.
 * @param {() => void} onchange
 * @param {AbortSignal} signal
 */
export function settingCards(form, draft, onchange, signal) {
  const fields = new Map(form.settings.map((setting) => [
    setting.name,
    field(setting, draft.texts[setting.name] ?? "", (text) => {
      draft.texts[setting.name] = text;
      onchange();
    }),
  ]));
  const trees = treeInput(draft, onchange, signal);
  const waveform = waveformInput(draft, onchange, signal);

  /**
   * Parts of the form that are shown while any of their settings is in use.
   * @type {{element: HTMLElement, settings: Setting[], count?: HTMLElement}[]}
   */
  const parts = [];

  /** @param {Setting[]} settings */
  function grid(settings) {
    const element = el(
      "div",
      { class: "fields" },
      settings.map(({ name }) => fields.get(name)?.element),
    );
    parts.push({ element, settings });
    return element;
  }

  /**
   * @param {string} title
   * @param {Setting[]} settings
   */
  function folded(title, settings) {
    const count = el("span", { class: "badge running" });
    const open = settings.some((setting) => draft.texts[setting.name] && isInUse(setting, draft));
    const element = el(
      "details",
      { class: "more", open },
      el("summary", {}, title, count),
      grid(settings),
    );
    parts.push({ element, settings, count });
    return element;
  }

  /**
   * @param {string} group
   * @param {Setting[]} settings
   */
  function card(group, settings) {
    const hasTrees = settings.some(({ name }) => name === "parents");
    const hasStimulus = settings.some(({ name }) => name === "stimulus");
    const common = settings.filter((setting) => setting.common);
    const element = el(
      "section",
      { class: "card stack", "aria-label": group },
      el(
        "div",
        { class: "toolbar spread" },
        el("h2", {}, group),
        hasTrees && trees.heading,
        common.every(({ type }) => type === "grid") && gridHelp(),
      ),
      grid(common),
      hasTrees && trees.elements,
      hasStimulus && waveform.elements,
      folded("More", settings.filter((setting) => !setting.common)),
    );
    if (!hasTrees) parts.push({ element, settings });
    return element;
  }

  const cards = [kindCard(form, draft, onchange)];
  const rare = [];
  for (const group of new Set(form.settings.map((setting) => setting.group))) {
    const settings = form.settings.filter((setting) => setting.group === group);
    if (settings.some(({ common }) => common)) cards.push(card(group, settings));
    else rare.push(folded(group, settings));
  }
  cards.push(el("section", { class: "card rare" }, el("h2", {}, "Other settings"), rare));

  return {
    elements: cards,
    /** Shows what the draft holds. */
    update() {
      for (const setting of form.settings) {
        const shown = /** @type {ReturnType<typeof field>} */ (fields.get(setting.name));
        shown.element.hidden = !isInUse(setting, draft);
        shown.setValue(draft.texts[setting.name] ?? "");
      }
      for (const { element, settings, count } of parts) {
        const inUse = settings.filter((setting) => isInUse(setting, draft));
        const set = inUse.filter(({ name }) => draft.texts[name]?.trim()).length;
        element.hidden = inUse.length === 0;
        if (count) setText(count, set ? `${set} set` : "");
      }
      trees.update();
      waveform.update();
    },
    /** @param {import("./requests.js").Check} check */
    showCheck({ spec, errors = [], warnings = [] }) {
      for (const [name, shown] of fields) {
        /** @param {Problem[]} problems */
        const about = (problems) => problems.find(({ setting }) => setting === name)?.message;
        shown.showProblem(about(errors), about(warnings));
      }
      trees.showTyped(spec?.tree);
    },
    /**
     * The field that shows a problem, if one is in view.
     * @param {Problem} problem
     */
    fieldOf({ setting = "" }) {
      const found = fields.get(setting);
      return found?.element.hidden ? undefined : found;
    },
  };
}
