// The panel beside the form: what the job would cost or what is wrong with it, and its label.

import { button, el, fill, setText } from "../dom.js";
import { formatCount, formatDuration, formatPercent } from "../format.js";
import { messageOf, notice } from "../messages.js";

/**
 * The message Estimate of job.proto.
 * @typedef {object} Estimate
 * @property {string} [total_units]
 * @property {string} [cached_units]
 * @property {boolean} [cached_units_estimated]
 * @property {number} [core_s]
 * @property {number} [wall_s]
 * @property {string[]} [warnings]
 */

/** @typedef {import("./requests.js").Problem} Problem */

/** @param {Estimate} [estimate] */
function estimateFigures(estimate) {
  const { total_units: units, cached_units: cached = 0, wall_s = 0, core_s = 0 } = estimate ?? {};
  const share = Number(cached) / Number(units) || 0;
  const figures = {
    "Time on an idle server": share === 1 ? "No wait" : formatDuration(wall_s),
    "Core time": formatDuration(core_s),
    "Units (trees × points)": formatCount(units),
    "Already cached": `${estimate?.cached_units_estimated ? "about " : ""}${formatPercent(share)}`,
  };
  return el(
    "dl",
    { class: "figures" },
    Object.entries(figures).map(([name, text]) =>
      el("div", {}, el("dt", {}, name), el("dd", {}, estimate ? text : "–"))
    ),
  );
}

/**
 * @param {import("./draft.js").Draft} draft It is changed as the user types.
 * @param {(affectsEstimate: boolean) => void} onchange
 * @param {(problem: Problem) => {focus: () => void} | undefined} fieldOf
 */
export function summaryPanel(draft, onchange, fieldOf) {
  const label = el("input", {
    type: "text",
    value: draft.label,
    placeholder: "Shown in the queue",
  });
  const priority = el("input", {
    type: "number",
    value: draft.priority,
    placeholder: "0",
    min: -(2 ** 31),
    max: 2 ** 31 - 1,
  });
  const recompute = el("input", { type: "checkbox", checked: draft.recompute });
  for (const input of [label, priority, recompute]) {
    input.addEventListener("input", () => {
      draft.label = label.value;
      draft.priority = priority.value;
      draft.recompute = recompute.checked;
      onchange(input === recompute);
    });
  }
  const options = el(
    "details",
    { class: "more", open: Boolean(draft.priority || draft.recompute) },
    el("summary", {}, "Options"),
    el(
      "div",
      { class: "stack" },
      el("label", { class: "field" }, "Priority among your own jobs", priority),
      el("label", { class: "field-name" }, recompute, "Simulate even what is cached"),
    ),
  );
  priority.addEventListener("invalid", () => options.open = true);
  const outcome = el("div", { class: "stack outcome", role: "status" }, estimateFigures());
  const submit = el("button", { class: "primary" }, "Submit job");

  /**
   * @param {"warning" | "error"} level
   * @param {Problem} problem
   */
  function problemNotice(level, problem) {
    const target = fieldOf(problem);
    if (!target) return notice(level, messageOf(problem.message));
    const name = button(problem.setting, target.focus, { class: "link" });
    return notice(level, level === "error" ? "Correct " : "Check ", name, ".");
  }

  return {
    element: el(
      "aside",
      { class: "card stack summary", "aria-label": "Estimate" },
      el("h2", {}, "Estimate"),
      outcome,
      el("label", { class: "field" }, "Label", label),
      options,
      submit,
    ),
    /** Marks what is shown as out of date. */
    showChecking() {
      outcome.setAttribute("aria-busy", "true");
    },
    /**
     * @param {import("./requests.js").Check} check
     * @param {string} [hint]
     */
    showCheck({ estimate, errors = [], warnings = [] }, hint) {
      outcome.setAttribute("aria-busy", "false");
      fill(
        outcome,
        estimateFigures(estimate),
        hint && notice("info", hint),
        errors.map((error) => problemNotice("error", error)),
        warnings.map((warning) => problemNotice("warning", warning)),
        estimate?.warnings?.map((message) => problemNotice("warning", { message })),
      );
    },
    /** @param {boolean} submitting */
    showSubmitting(submitting) {
      // A disabled button would lose the keyboard's focus.
      submit.setAttribute("aria-disabled", String(submitting));
      setText(submit, submitting ? "Submitting…" : "Submit job");
    },
  };
}
