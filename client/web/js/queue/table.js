// One page of jobs, and the choice of jobs to overlay.

import { button, el, setText } from "../dom.js";
import { countOf } from "../format.js";
import { cancelJob, deleteJob } from "../job.js";
import { link, navigate } from "../router.js";
import { queueRow } from "./row.js";

/**
 * Ids in the order of choice. It outlasts a search, a page and a visit to a job.
 * @type {Set<string>}
 */
const selected = new Set();

function openOverlay() {
  const [first, ...rest] = selected;
  navigate(link(`jobs/${first}`, { with: rest.join(",") }));
}

/** @param {() => void} refresh Asks the server for the page again. */
export function queueTable(refresh) {
  /** @type {Map<string, ReturnType<typeof queueRow>>} */
  const rows = new Map();
  /** @type {import("./row.js").QueueEntry[]} */
  let entries = [];

  const body = el("tbody");
  const headings = ["Select", "Job", "State", "Submitted", "Actions"].map((title) => {
    const unseen = title === "Select" || title === "Actions";
    const text = el("span", { class: unseen && "visually-hidden" }, title);
    return el("th", { scope: "col", class: title.toLowerCase() }, text);
  });
  const element = el(
    "table",
    { class: "queue", "aria-label": "Jobs", tabindex: -1 },
    el("thead", {}, el("tr", {}, headings)),
    body,
  );

  const count = el("span", { role: "status" });
  const overlay = button("Overlay results", openOverlay, { class: "primary" });
  const clear = button("Clear", () => {
    selected.clear();
    element.focus({ preventScroll: true });
    draw();
  });
  const selection = el("div", { class: "selection toolbar" }, count, overlay, clear);

  /** @type {import("./row.js").RowActions} */
  const actions = {
    async cancel(job) {
      if (await cancelJob(job)) refresh();
    },
    async remove(job) {
      if (!await deleteJob(job)) return;
      selected.delete(job.id);
      refresh();
    },
    select(job, isSelected) {
      if (isSelected) selected.add(job.id);
      else selected.delete(job.id);
      draw();
    },
  };

  function draw() {
    const ids = new Set(entries.map((entry) => entry.job.id));
    for (const [id, row] of rows) {
      if (ids.has(id)) continue;
      if (row.element.contains(document.activeElement)) element.focus({ preventScroll: true });
      row.element.remove();
      rows.delete(id);
    }
    entries.forEach((entry, i) => {
      const row = rows.get(entry.job.id) ?? queueRow(entry.job, actions);
      rows.set(entry.job.id, row);
      row.update(entry, selected.has(entry.job.id));
      if (body.children[i] !== row.element) body.insertBefore(row.element, body.children.item(i));
    });
    element.hidden = entries.length === 0;
    selection.hidden = selected.size === 0;
    overlay.disabled = selected.size < 2;
    setText(count, `${countOf(selected.size, "job")} selected`);
  }

  draw();
  return {
    element,
    selection,
    /** @param {import("./row.js").QueueEntry[]} page */
    update(page) {
      entries = page;
      draw();
    },
  };
}
