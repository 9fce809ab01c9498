// Loads Plotly, which is large, when it is first needed.

import { ApiError } from "../api.js";
import { el } from "../dom.js";

export const CONFIG = {
  displayModeBar: false,
  showTips: false,
  doubleClick: false,
  showAxisRangeEntryBoxes: false,
};

/** @type {Promise<any> | null} */
let loading = null;

/** Throws UNAVAILABLE if the script cannot be fetched, and may then be called again. */
export function loadPlotly() {
  return loading ??= new Promise((resolve, reject) => {
    const script = el("script", {
      src: "vendor/plotly.min.js",
      onload: () => resolve(Reflect.get(globalThis, "Plotly")),
      onerror: () => {
        loading = null;
        script.remove();
        reject(new ApiError("UNAVAILABLE", "The plotting library could not be loaded."));
      },
    });
    document.head.append(script);
  });
}
