// Splits the rows into groups, one for each series. One dimension may be compared by colour, and
// each of the others is held at a chosen value.

import { INK, lineColour, PALETTE } from "../../plots/colours.js";
import { plainNumber } from "../../plots/text.js";
import { extent } from "../../plots/thin.js";
import { axisTitle } from "../quantities.js";
import { columnOf } from "../table.js";
import { fixedSetting } from "./dimensions.js";

/** @typedef {import("./dimensions.js").Dimension} Dimension */
/** @typedef {import("./dimensions.js").Results} Results */
/** @typedef {import("../choices.js").Choices} Choices */

const MOST_IN_LEGEND = 12;

/**
 * @typedef {object} Group
 * @property {import("../table.js").Table} table
 * @property {number[]} rows
 * @property {{source: number, name: string, legend: string, colour: string, dash: number, symbol: number}} look
 */

/** @typedef {{groups: Group[], notes: string[], colourBar?: import("../../plots/figure.js").ColourBar}} Grouping */

/**
 * Colours for a dimension's levels, and a bar that explains them if they are too many for a legend.
 * @param {Dimension} dimension
 * @param {number[]} codes The levels to show, ascending.
 * @returns {{colours: Map<number, string>, colourBar?: import("../../plots/figure.js").ColourBar}}
 */
function colourLevels(dimension, codes) {
  const last = codes.length - 1;
  const byRank = (/** @type {number} */ rank) =>
    codes.length <= PALETTE.length ? PALETTE[rank] : lineColour(rank / last);
  const colours = new Map(codes.map((code, rank) => [code, byRank(rank)]));
  if (codes.length <= MOST_IN_LEGEND) return { colours };

  const fifths = [0, 0.25, 0.5, 0.75, 1];
  const shares = codes.map((code) => dimension.levels[code].value ?? null);
  const [low, high] = extent(shares);
  if (dimension.name === "tree" && low < high) {
    codes.forEach((code, i) =>
      colours.set(code, lineColour(((shares[i] ?? low) - low) / (high - low)))
    );
    /** @type {[number, string][]} */
    const ticks = fifths.map((share) => [share, plainNumber(low + share * (high - low), 3)]);
    return { colours, colourBar: { title: "Share of leaves H/N", ticks } };
  }
  /** @type {[number, string][]} */
  const ticks = fifths.map((share) => Math.round(share * last))
    .map((rank) => [rank / last, dimension.levels[codes[rank]].brief]);
  const title = dimension.isParameter ? axisTitle(dimension) : dimension.title;
  return { colours, colourBar: { title, ticks } };
}

/**
 * Holds each dimension at a chosen level, and gives each source's rows there. Only levels that have
 * rows are offered for trees and lesions, because each tree has its own leaves.
 * @param {Results} results
 * @param {Dimension[]} held
 * @param {Choices} choices
 */
export function slice({ sources }, held, choices) {
  let kept = sources.map(({ rows }) => rows);
  const labels = [];
  for (
    const dimension of held.toSorted((a, b) =>
      Number(a.name === "removed") - Number(b.name === "removed")
    )
  ) {
    const { name, title, levels, codes } = dimension;
    const present = dimension.isParameter ? [...levels.keys()] : levelsIn(dimension, kept);
    if (present.length === 0) continue;
    const code = choices.pick(`at.${name}`, title, present, (code) => ({
      value: levels[code].key,
      text: levels[code].label,
    }));
    kept = kept.map((rows, s) => rows.filter((row) => (codes[s]?.[row] ?? code) === code));
    labels.push(levels[code].label);
  }
  return { kept, notes: labels.length > 0 ? [`Only for: ${labels.join("; ")}.`] : [] };
}

/**
 * The ascending levels that occur in some rows of each source.
 * @param {Dimension} dimension
 * @param {number[][]} kept
 */
export function levelsIn({ codes }, kept) {
  /** @type {Set<number>} */
  const present = new Set();
  codes.forEach((own, s) => own && kept[s]?.forEach((row) => present.add(own[row])));
  return [...present].sort((a, b) => a - b);
}

/**
 * @param {Results} results
 * @param {Choices} choices
 * @param {object} options
 * @param {Dimension[]} [options.axes] The dimensions that have an axis.
 * @param {number} [options.most] By default, compare a dimension only if it has at most so many levels.
 * @param {boolean} [options.compare] False if the colours are needed for something else.
 * @param {string[]} [options.needs] A job whose table lacks one of these columns is left out.
 * @returns {Grouping}
 */
export function groupRows(
  results,
  choices,
  { axes = [], most = Infinity, compare = true, needs = [] },
) {
  const { sources } = results;
  const free = results.dimensions.filter((dimension) => !axes.includes(dimension));
  const likeliest = [...free.filter(({ isParameter }) => !isParameter), ...free];
  const by = choices.pick(
    "by",
    "Compare",
    compare ? [null, ...free] : [null],
    (dimension) => ({ value: dimension?.name ?? "none", text: dimension?.title ?? "Nothing" }),
    (compare && likeliest.find(({ levels }) => levels.length <= most)) || null,
  );
  const { kept, notes } = slice(results, free.filter((dimension) => dimension !== by), choices);
  // A parameter's colours are fixed by its grid, so they stay the same while a job fills in.
  const shown = !by ? [] : by.isParameter ? [...by.levels.keys()] : levelsIn(by, kept);
  const { colours, colourBar } = by
    ? colourLevels(by, shown)
    : { colours: new Map(), colourBar: undefined };
  const ranks = new Map(shown.map((code, rank) => [code, rank]));

  const groups = sources.flatMap((own, source) => {
    const { table } = own;
    const lacking = needs.find((name) => !columnOf(table, name));
    if (lacking) {
      notes.push(`“${own.name}” is not shown, because it has no column ${lacking}.`);
      return [];
    }
    const fixed = free.filter(({ codes }) => !codes[source]).map((held) => fixedSetting(own, held));
    const job = sources.length > 1 ? [own.name, ...fixed].filter(Boolean).join(", ") : "";
    if (job && kept[source].length === 0) notes.push(`“${own.name}” has no results here.`);
    const codes = by?.codes[source];
    /** @type {Map<number, number[]>} */
    const split = new Map();
    for (const row of kept[source]) {
      const code = codes?.[row] ?? -1;
      split.get(code)?.push(row) ?? split.set(code, [row]);
    }
    return [...split].sort(([a], [b]) => a - b).map(([code, rows]) => {
      const name = [job, by?.levels[code]?.label].filter(Boolean).join(", ");
      const colour = by ? colours.get(code) ?? INK : PALETTE[source % PALETTE.length];
      const dash = by ? source : Math.floor(source / PALETTE.length);
      const symbol = job || colourBar ? source : ranks.get(code) ?? 0;
      return {
        table,
        rows,
        look: { source, name, legend: colourBar ? job : name, colour, dash, symbol },
      };
    });
  });
  return { groups, notes, colourBar };
}
