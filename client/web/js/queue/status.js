// The server's load and cache, above the queue.

import { el, fill, setText } from "../dom.js";
import { countOf, formatBytes, formatCount, formatDuration, formatPercent } from "../format.js";
import { messageOf, notice } from "../messages.js";

/**
 * The message ServerStatus of service.proto.
 * @typedef {object} ServerStatus
 * @property {number} [threads]
 * @property {number} [busy_threads]
 * @property {string} [queued_jobs]
 * @property {string} [running_jobs]
 * @property {string} [pending_units]
 * @property {string} [cache_entries]
 * @property {string} [cache_bytes]
 * @property {string} [cache_hits]
 * @property {string} [cache_misses]
 * @property {number} [saved_core_s]
 * @property {string} [storage_error]
 * @property {string[]} [warnings]
 */

/**
 * Each gives a figure, and a line below it.
 * @type {Record<string, (status: ServerStatus) => string[]>}
 */
const TILES = {
  "Jobs running": (status) => [
    formatCount(status.running_jobs),
    `${formatCount(status.queued_jobs)} queued`,
  ],
  "Cores busy": (status) => [
    `${formatCount(status.busy_threads)} of ${formatCount(status.threads)}`,
    `${countOf(status.pending_units, "unit")} to go`,
  ],
  "Cache": (
    status,
  ) => [formatBytes(status.cache_bytes), countOf(status.cache_entries, "entry", "entries")],
  "Found in the cache": (status) => {
    const hits = Number(status.cache_hits ?? 0);
    const units = hits + Number(status.cache_misses ?? 0);
    return [
      formatPercent(units ? hits / units : 0),
      `${formatDuration(status.saved_core_s ?? 0)} of core time saved`,
    ];
  },
};

export function statusPanel() {
  const tiles = Object.entries(TILES).map(([title, describe]) => {
    const lines = [el("dd", { class: "figure" }, "–"), el("dd", { class: "muted" }, "\u00a0")];
    return { describe, lines, element: el("div", { class: "card" }, el("dt", {}, title), lines) };
  });
  const problems = el("div", { class: "stack" });
  let shownProblems = "";
  return {
    elements: [problems, el("dl", { class: "tiles" }, tiles.map((tile) => tile.element))],
    /** @param {ServerStatus} status */
    update(status) {
      for (const { describe, lines } of tiles) {
        describe(status).forEach((text, i) => setText(lines[i], text));
      }
      const { storage_error: error, warnings = [] } = status;
      // A screen reader announces an error each time that it is added.
      const key = JSON.stringify([error, warnings]);
      if (key === shownProblems) return;
      shownProblems = key;
      fill(
        problems,
        error && notice("error", messageOf(error)),
        warnings.map((warning) => notice("warning", messageOf(warning))),
      );
    },
  };
}
