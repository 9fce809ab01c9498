// Okabe and Ito's palette, and viridis. Both stay distinct under colour blindness.

export const PALETTE = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#e69f00",
  "#cc79a7",
  "#56b4e9",
];
export const INK = "#1a2230";
export const GREY = "#5b6678";

const VIRIDIS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

/** @param {number} share From 0 to 1. */
export function viridis(share) {
  const place = Math.min(Math.max(share, 0), 1) * (VIRIDIS.length - 1);
  const low = Math.min(Math.floor(place), VIRIDIS.length - 2);
  const channels = VIRIDIS[low].map((value, i) =>
    Math.round(value + (place - low) * (VIRIDIS[low + 1][i] - value))
  );
  return `#${channels.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

/**
 * Viridis without its palest yellow, in which a thin line is hard to see on white.
 * @param {number} share From 0 to 1.
 */
export function lineColour(share) {
  return viridis(0.9 * share);
}

/**
 * A colour scale for Plotly.
 * @param {(share: number) => string} colourAt
 */
export function colourScale(colourAt) {
  return Array.from({ length: 17 }, (_, i) => [i / 16, colourAt(i / 16)]);
}

/**
 * @param {string} colour Such as "#0072b2".
 * @param {number} opacity
 */
export function translucent(colour, opacity) {
  const channels = [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
  return `rgba(${channels.join(",")},${opacity})`;
}
