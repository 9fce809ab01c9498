// Draws a stimulus waveform.

import { svg } from "../dom.js";
import { formatCount } from "../format.js";
import { plainNumber } from "./text.js";
import { extent, thinCurve } from "./thin.js";

const [WIDTH, HEIGHT] = [420, 150];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, WIDTH - 8, 22, HEIGHT - 24];

/**
 * Replaces the container's content with a drawing that fills its width.
 * @param {Element} container
 * @param {{times_ms?: number[], values_ua_per_cm2?: number[]}} waveform
 */
export function drawWaveform(container, waveform) {
  const times = waveform.times_ms ?? [];
  const values = waveform.values_ua_per_cm2 ?? [];
  if (times.length === 0) return container.replaceChildren();
  const [start, end] = [times[0], times[times.length - 1]];
  const [low, high] = extent(values);
  const x = (/** @type {number} */ time) =>
    LEFT + ((time - start) / (end - start || 1)) * (RIGHT - LEFT);
  const y = (/** @type {number} */ value) =>
    BOTTOM - 4 -
    (high > low ? (value - low) / (high - low) : 0.5) * (BOTTOM - TOP - 4);
  const kept = thinCurve(values, 0, values.length, 2 * WIDTH);
  const points = kept.map((i) => `${x(times[i]).toFixed(1)},${y(values[i]).toFixed(1)}`);
  /** @type {(text: string, x: number, y: number, anchor: string) => SVGElement} */
  const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
  const thinned = `${formatCount(times.length)} samples, thinned to their peaks`;

  container.replaceChildren(
    svg(
      "svg",
      {
        class: "waveform-drawing",
        viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
        role: "img",
        "aria-label": `A waveform from ${plainNumber(start)} to ${plainNumber(end)} ms, ` +
          `between ${plainNumber(low)} and ${plainNumber(high)} µA/cm²`,
      },
      svg("path", {
        class: "axes",
        d: `M${LEFT} ${TOP - 4}V${BOTTOM}H${RIGHT}`,
      }),
      svg("polyline", { class: "curve", points: points.join(" ") }),
      ...[...new Set([low, high])].map((v) => label(plainNumber(v, 3), LEFT - 6, y(v) + 4, "end")),
      label("µA/cm²", LEFT - 6, 11, "end"),
      label(kept.length < times.length ? thinned : "", RIGHT, 11, "end"),
      label(plainNumber(start), LEFT, HEIGHT - 8, "middle"),
      label(`${plainNumber(end)} ms`, RIGHT, HEIGHT - 8, "end"),
    ),
  );
}
