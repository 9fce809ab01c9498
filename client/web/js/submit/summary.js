// The panel beside the form: what the job would cost or what is wrong with it, and its label.

import { button, el, fill, setText } from "../dom.js";
import { countOf, formatCount, formatDuration, formatPercent } from "../format.js";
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

/** @param {Estimate} estimate */
function describe({ total_units, cached_units, cached_units_estimated, wall_s = 0, core_s = 0 }) {
  const share = Number(cached_units) / Number(total_units) || 0;
  return {
    time: share === 1 && !cached_units_estimated ? "No wait" : formatDuration(wall_s),
    coreTime: formatDuration(core_s),
    units: formatCount(total_units),
    cached: `${cached_units_estimated ? "about " : ""}${formatPercent(share)}`,
  };
}

/** @param {Estimate} [estimate] */
function estimateFigures(estimate) {
  const { time, coreTime, units, cached } = describe(estimate ?? {});
  const figures = {
    "Time on an idle server": time,
    "Core time": coreTime,
    "Units (trees × points)": units,
    "Already cached": cached,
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
  // On a narrow screen, the panel is below the form. This line stays in view and leads to it.
  const gist = el("span");
  const brief = el(
    "div",
    { class: "brief toolbar spread" },
    gist,
    button("Review ↓", () => submit.focus(), { class: "small" }),
  );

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
    brief,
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
      const { time, cached } = describe(estimate ?? {});
      setText(
        gist,
        estimate ? `${time} · ${cached} cached` : hint ?? countOf(errors.length, "error"),
      );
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
