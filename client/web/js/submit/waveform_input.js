// Takes a recorded stimulus, and draws it.

import { el } from "../dom.js";
import { drawWaveform } from "../plots/waveform.js";
import { attachmentPanel } from "./attachment_panel.js";
import { acceptDrops, chooser, dropZone } from "./drop_zone.js";
import { readWaveform } from "./files.js";

/**
 * @param {import("./draft.js").Draft} draft
 * @param {() => void} onchange
 * @param {AbortSignal} signal
 */
export function waveformInput(draft, onchange, signal) {
  const panel = attachmentPanel({
    draw: (container, part) => drawWaveform(container, part.stimulus.waveform),
    onchange(waveform) {
      draft.waveform = waveform;
      onchange();
    },
    onremove: () => draft.texts.stimulus = "",
    signal,
  });

  /** @param {import("./drop_zone.js").Chosen} chosen */
  function take(chosen) {
    draft.texts.stimulus = "waveform";
    panel.replace((signal) => readWaveform(chosen, signal));
  }

  const element = el(
    "div",
    { class: "stack waveform-file" },
    dropZone(
      "Or drop a recorded waveform here",
      "A table of times and values, with a header such as time_s,stimulus",
      [chooser("Choose a waveform", {}, take)],
    ),
    panel.element,
  );
  acceptDrops(element, take, signal);
  let undrawn = draft.waveform;
  return {
    elements: [element],
    update() {
      panel.element.hidden = draft.texts.stimulus !== "waveform";
      if (!undrawn || !element.offsetWidth || panel.element.hidden) return;
      panel.show(undrawn);
      undrawn = null;
    },
  };
}
