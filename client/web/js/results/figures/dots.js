// A dot for each tree, lesion or job.

import { extent } from "../../plots/thin.js";
import { numbersOf } from "../table.js";
import { groupRows, levelsIn } from "./groups.js";
import { columnAxis, measured, pickMeasure } from "./measures.js";

/** @typedef {import("./catalogue.js").Builder} Builder */
/** @typedef {import("./dimensions.js").Dimension} Dimension */
/** @typedef {import("./dimensions.js").Results} Results */
/** @typedef {import("./groups.js").Group} Group */

const MOST_SIDE_BY_SIDE = 6;

/**
 * Moves the dots of different groups a little apart.
 * @param {number} group
 * @param {number} groups
 */
function offset(group, groups) {
  return (group - (groups - 1) / 2) * Math.min(0.5 / groups, 0.16);
}

/**
 * @param {Results} results
 * @param {string} name
 */
export function dimensionNamed({ dimensions }, name) {
  return dimensions.find((dimension) => dimension.name === name);
}

/**
 * A place on the axis for each level: in the table's order for lesions, and for trees in the order of
 * the first series.
 * @param {Results} results
 * @param {import("../choices.js").Choices} choices
 * @param {Dimension} along
 * @param {string} measure
 * @returns {import("../../plots/figure.js").Figure}
 */
function byName(results, choices, along, measure) {
  const { groups: all, notes, colourBar } = groupRows(results, choices, {
    needs: [measure],
    axes: [along],
    most: MOST_SIDE_BY_SIDE,
  });
  const groups = all.filter(({ look }) => along.codes[look.source]);
  for (const [s, { name }] of results.sources.entries()) {
    if (!along.codes[s]) {
      notes.push(`“${name}” is not shown, because it has nothing for this axis.`);
    }
  }
  const codeAt = (/** @type {Group} */ { look }, /** @type {number} */ row) =>
    along.codes[look.source]?.[row] ?? 0;
  const order = levelsIn(
    along,
    results.sources.map((_, s) =>
      groups.flatMap(({ look, rows }) => look.source === s ? rows : [])
    ),
  );
  if (along.name === "tree" && groups.length > 0) {
    const values = numbersOf(groups[0].table, measure, groups[0].rows);
    const first = new Map(groups[0].rows.map((row, i) => [codeAt(groups[0], row), values[i]]));
    order.sort((a, b) => (first.get(a) ?? Number.MAX_VALUE) - (first.get(b) ?? Number.MAX_VALUE));
  }
  const places = new Map(order.map((code, place) => [code, place]));
  const series = groups.map((group, n) => ({
    style: /** @type {const} */ ("dots"),
    ...group.look,
    x: group.rows.map((row) => (places.get(codeAt(group, row)) ?? 0) + offset(n, groups.length)),
    ...measured(group.table, measure, group.rows),
  }));
  const labels = order.map((code) => along.levels[code].brief);
  /** @type {import("../../plots/figure.js").Axis} */
  const x = { title: along.title, labels, range: [-0.6, labels.length - 0.4] };
  if (along.name === "tree") notes.push("The trees are sorted by their values.");
  return { x, panels: [{ y: columnAxis(results, measure), series }], colourBar, notes };
}

/** @type {Builder} */
export function lesions(results, choices) {
  const along = /** @type {Dimension} */ (dimensionNamed(results, "removed"));
  return byName(results, choices, along, pickMeasure(results, choices, true).name);
}

/** @type {Builder} */
export function trees(results, choices) {
  const along = /** @type {Dimension} */ (dimensionNamed(results, "tree"));
  const measure = pickMeasure(results, choices).name;
  const isEnsemble = Boolean(results.sources[0].description.job.spec?.ensemble);
  const options = [
    { value: "tree", text: "Tree" },
    { value: "share", text: "Share of leaves H/N" },
    { value: "leaves", text: "Leaves H" },
    { value: "nodes", text: "Nodes N" },
  ];
  const against = choices.pick(
    "x",
    "Against",
    options,
    (option) => option,
    options[isEnsemble ? 1 : 0],
  );
  if (against.value === "tree") return byName(results, choices, along, measure);

  const { groups, notes, colourBar } = groupRows(results, choices, {
    needs: [measure],
    axes: [along],
    most: MOST_SIDE_BY_SIDE,
  });
  const probabilities = groups.map(({ table, rows }) => numbersOf(table, "probability", rows));
  const [least, most] = extent(probabilities.flat());
  const weighted = isEnsemble && least < most;
  const series = groups.map(({ table, rows, look }, n) => {
    const [leaves, nodes] = ["leaves", "nodes"].map((name) =>
      numbersOf(table, name, rows).map(Number)
    );
    const x = { leaves, nodes }[against.value] ?? leaves.map((count, i) => count / nodes[i]);
    const weights = weighted
      ? probabilities[n].map((probability) => Number(probability) / most)
      : undefined;
    return {
      style: /** @type {const} */ ("dots"),
      ...look,
      x,
      weights,
      ...measured(table, measure, rows),
    };
  });
  if (weighted) notes.push("Larger dots are likelier trees.");
  const x = { title: against.text, whole: against.value !== "share" };
  return { x, panels: [{ y: columnAxis(results, measure), series }], colourBar, notes };
}

/** @type {Builder} */
export function jobs(results, choices) {
  const measure = pickMeasure(results, choices).name;
  const { groups, notes } = groupRows(results, choices, { needs: [measure], compare: false });
  const series = groups.map(({ table, rows, look }, place) => ({
    style: /** @type {const} */ ("dots"),
    ...look,
    name: "",
    legend: "",
    x: rows.map(() => place),
    ...measured(table, measure, rows),
  }));
  const labels = groups.map(({ look }) => look.name);
  return {
    x: { title: "Job", labels, range: [-0.6, labels.length - 0.4] },
    panels: [{ y: columnAxis(results, measure), series }],
    notes,
  };
}
