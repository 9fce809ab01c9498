// The distribution of a measure over the trees, each weighted by its probability.

import { formatPercent, formatUnit } from "../../format.js";
import { extent } from "../../plots/thin.js";
import { axisTitle } from "../quantities.js";
import { numbersOf } from "../table.js";
import { dimensionNamed } from "./dots.js";
import { groupRows } from "./groups.js";
import { pickMeasure } from "./measures.js";

const BIN_COUNTS = [10, 20, 40, 80, 160];

/**
 * About `count` bins of a round width, the last of which ends above `high`.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
function binEdges(low, high, count) {
  const rough = (high - low || Math.abs(high) || 1) / count;
  const power = 10 ** Math.floor(Math.log10(Math.max(rough, 1e-9 * Math.abs(high))));
  const width = power * ([1, 2, 2.5, 5].find((factor) => factor * power >= rough / 1.3) ?? 10);
  const edge = (/** @type {number} */ n) => Number((n * width).toPrecision(13));
  let n = Math.floor(low / width) + 1;
  while (edge(n) > low) n--;
  const edges = [edge(n)];
  while (edges[edges.length - 1] <= high) edges.push(edge(++n));
  return { edges, width };
}

/** @type {import("./catalogue.js").Builder} */
export function distribution(results, choices) {
  const measure = pickMeasure(results, choices);
  const tree = dimensionNamed(results, "tree");
  const { groups, notes, colourBar } = groupRows(results, choices, {
    needs: [measure.name],
    axes: tree ? [tree] : [],
    most: 6,
  });
  const usual = (tree?.levels.length ?? 0) < 50 ? 10 : 40;
  const count = choices.pick(
    "bins",
    "Bins",
    BIN_COUNTS,
    (n) => ({ value: `${n}`, text: `About ${n}` }),
    usual,
  );
  const values = groups.map(({ table, rows }) => numbersOf(table, measure.name, rows));
  const [low, high] = extent(values.flat());
  const { edges, width } = low <= high ? binEdges(low, high, count) : { edges: [], width: 1 };
  const starts = edges.slice(0, -1);

  let mostMissing = 0;
  const series = groups.map(({ table, rows, look }, n) => {
    const weights = numbersOf(table, "probability", rows).map(Number);
    // The sum is over 1 only if the grid has the point twice.
    const whole = Math.max(weights.reduce((a, b) => a + b, 0), 1);
    const masses = starts.map(() => 0);
    const likeliest = starts.map(() => -1);
    values[n].forEach((value, i) => {
      if (value === null) return;
      const bin = starts.findLastIndex((start) => start <= value);
      masses[bin] += weights[i] / whole;
      if (weights[i] > (weights[likeliest[bin]] ?? -1)) likeliest[bin] = i;
    });
    mostMissing = Math.max(mostMissing, 1 - masses.reduce((a, b) => a + b, 0));
    return {
      style: /** @type {const} */ ("steps"),
      ...look,
      filled: true,
      x: starts,
      ends: edges.slice(1),
      y: masses.map((mass) => mass / width),
      rows: likeliest.map((i) => rows[i] ?? -1),
    };
  });
  notes.push("Each tree is weighted by its probability. A bin leads to its likeliest tree.");
  if (mostMissing > 1e-9) {
    const share = `${groups.length > 1 ? "up to " : ""}${formatPercent(mostMissing)}`;
    notes.push(`Trees with ${share} of the probability have no value, and are left out.`);
  }
  const unit = formatUnit(measure.unit);
  const title = `Probability density${
    !unit ? "" : /\W/.test(unit) ? ` (per ${unit})` : ` (1/${unit})`
  }`;
  return {
    x: {
      title: axisTitle(measure),
      range: [edges[0] - width / 2, edges[starts.length] + width / 2],
    },
    panels: [{ y: { title, fromZero: true }, series }],
    colourBar,
    notes,
  };
}
