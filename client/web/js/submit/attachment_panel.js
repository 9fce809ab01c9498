// Shows trees or a waveform: while they are read, once they are drawn, or why they were refused.

import { button, el, fill } from "../dom.js";
import { countOf } from "../format.js";
import { messageOf, notice } from "../messages.js";

/** @typedef {import("./draft.js").Attachment} Attachment */

const MOST_OPEN_WARNINGS = 3;

/** @param {string[]} warnings */
function warningList(warnings) {
  const notices = warnings.map((warning) => notice("warning", warning));
  if (notices.length <= MOST_OPEN_WARNINGS) return notices;
  const rest = notices.splice(1);
  const summary = el("summary", {}, countOf(rest.length, "more warning"));
  return [
    ...notices,
    el("details", { class: "more" }, summary, el("div", { class: "stack warnings" }, rest)),
  ];
}

/**
 * @param {object} options
 * @param {(container: HTMLElement, part: Record<string, any>) => void} options.draw
 * @param {(attachment: Attachment | null) => void} options.onchange
 * @param {() => void} options.onremove
 * @param {AbortSignal} options.signal
 */
export function attachmentPanel({ draw, onchange, onremove, signal }) {
  const element = el("div", { class: "stack attachment" });
  let reading = new AbortController();

  function remove() {
    element.parentElement?.querySelector("button")?.focus();
    show(null);
    onremove();
    onchange(null);
  }

  /** @param {Attachment | null} attachment */
  function show(attachment) {
    if (!attachment) return fill(element);
    const picture = el("div", { class: "preview", hidden: Boolean(attachment.part.omitted) });
    fill(
      element,
      el(
        "div",
        { class: "attachment-title" },
        el("p", { role: "status" }, attachment.description),
        button("Remove", remove, { class: "quiet small" }),
      ),
      warningList(attachment.warnings),
      picture,
    );
    if (!picture.hidden) draw(picture, attachment.part);
  }

  /**
   * Drops the old attachment at once, so that it cannot be submitted in place of the new one.
   * @param {(signal: AbortSignal) => Promise<Attachment>} read
   */
  async function replace(read) {
    reading.abort();
    reading = new AbortController();
    const until = AbortSignal.any([signal, reading.signal]);
    onchange(null);
    fill(element, el("p", { class: "muted", role: "status" }, "Reading…"));
    try {
      const attachment = await read(until);
      onchange(attachment);
      show(attachment);
    } catch (error) {
      if (!until.aborted) fill(element, notice("error", messageOf(error)));
    }
  }

  return { element, show, replace };
}
