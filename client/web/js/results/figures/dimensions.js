// Finds what tells the rows of a table apart: swept parameters, trees and lesions. Each such
// dimension must get an axis, a colour or a chosen value, so that no rows are drawn over each other.

import { jobName } from "../../job.js";
import { nameOf, setting } from "../quantities.js";
import { cellOf, columnOf } from "../table.js";

/** @typedef {import("../table.js").Table} Table */
/** @typedef {import("../watched_job.js").Description} Description */

/**
 * One value of a dimension.
 * @typedef {object} Level
 * @property {string} key Its name in the URL.
 * @property {string} label Such as "κ = 10 mS/cm²".
 * @property {string} brief Such as "10".
 * @property {number} [value] A parameter's value, or a tree's share of leaves.
 */

/**
 * @typedef {object} Dimension
 * @property {string} name
 * @property {string} unit
 * @property {string} title
 * @property {boolean} isParameter
 * @property {boolean} logarithmic
 * @property {Level[]} levels
 * @property {(Int32Array | null)[]} codes For each source, each row's level. Null if the source does
 *   not vary it.
 */

/**
 * @typedef {object} Source
 * @property {string} name The job's.
 * @property {Description} description
 * @property {Table} table
 * @property {number[]} rows All but exact repeats, which come from a value that a grid has twice.
 */

/** The first source is the view's own job. @typedef {{sources: Source[], dimensions: Dimension[]}} Results */

/**
 * Numbers the distinct keys in the order in which they appear.
 * @template Key
 * @param {Map<Key, number>} seen
 * @param {Key} key
 */
function codeOf(seen, key) {
  if (!seen.has(key)) seen.set(key, seen.size);
  return /** @type {number} */ (seen.get(key));
}

/**
 * @param {Source[]} sources
 * @param {string} name
 * @param {(source: Source) => number[] | undefined} gridOf Undefined if the source does not vary it.
 * @returns {Dimension}
 */
function numericDimension(sources, name, gridOf) {
  const columns = sources.map((source) => gridOf(source) && columnOf(source.table, name));
  const distinct = new Set(columns.flatMap((column) => [...new Set(column?.values)]));
  // A seed beyond 2^53 is text in the table, and rounded in the grid.
  for (const value of sources.flatMap((source) => gridOf(source) ?? [])) {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) distinct.add(value);
  }
  const values = /** @type {(number | string)[]} */ ([...distinct]);
  values.sort((a, b) => Number(a) - Number(b));
  const quantity = { name, unit: columns.find(Boolean)?.unit ?? "" };
  const labelsAt = (/** @type {number} */ digits) =>
    values.map((v) => setting(quantity, v, digits));
  let labels = labelsAt(4);
  if (new Set(labels).size < values.length) labels = labelsAt(12);
  const codes = new Map(values.map((value, code) => [value, code]));
  const swept = sources.flatMap(({ description }) => description.swept ?? []);
  return {
    ...quantity,
    title: nameOf(quantity),
    isParameter: true,
    logarithmic: swept.some((own) => own.name === name && own.logarithmic),
    levels: values.map((value, i) => ({
      key: String(value),
      label: labels[i],
      brief: labels[i].split(" = ")[1].split(" ")[0],
      value: typeof value === "number" ? value : undefined,
    })),
    codes: columns.map((column) =>
      column
        ? Int32Array.from(column.values, (value) => codes.get(/** @type {any} */ (value)) ?? 0)
        : null
    ),
  };
}

/**
 * @param {string} name
 * @param {string} title
 * @returns {Dimension}
 */
function namedDimension(name, title) {
  return { name, unit: "", title, isParameter: false, logarithmic: false, levels: [], codes: [] };
}

/** @param {Source[]} sources */
function lesionDimension(sources) {
  const dimension = namedDimension("removed", "Removed leaf");
  const seen = new Map([["", 0]]);
  dimension.codes = sources.map(({ table }) => {
    const values = columnOf(table, "removed")?.values;
    return values ? Int32Array.from(values, (leaf) => codeOf(seen, String(leaf ?? ""))) : null;
  });
  dimension.levels = [...seen.keys()].map((leaf) =>
    leaf
      ? { key: `-${leaf}`, label: `Without ${leaf}`, brief: leaf }
      : { key: "intact", label: "Intact", brief: "(intact)" }
  );
  return dimension;
}

/**
 * Also fills in each source's `rows`.
 * @param {Source[]} sources
 * @param {Dimension[]} others
 */
function treeDimension(sources, others) {
  const dimension = namedDimension("tree", "Tree");
  /** @type {Map<string, number>} */
  const seen = new Map();
  dimension.codes = sources.map(({ table, description, rows }, s) => {
    const isEnsemble = Boolean(description.job.spec?.ensemble);
    const identity = isEnsemble
      ? columnOf(table, "parents") ?? columnOf(table, "tuple")
      : description.job.spec?.tree
      ? undefined
      : columnOf(table, "name");
    const numbers = columnOf(table, "row")?.values;
    const [leaves, nodes] = ["leaves", "nodes"].map((name) => columnOf(table, name)?.values);
    const varied = others.flatMap(({ name, codes }) =>
      name !== "trial" && codes[s] ? [codes[s]] : []
    );
    const codes = new Int32Array(table.length);
    /** How often each tree has come at each point. @type {Map<string, number>} */
    const counts = new Map();
    let [code, isRepeat] = [0, false];
    for (let row = 0; row < table.length; row++) {
      if (numbers && numbers[row] !== numbers[row - 1]) {
        const name = String(identity?.values[row] ?? "");
        let key = name;
        for (const own of varied) key += ` ${own[row]}`;
        const count = (counts.get(key) ?? 0) + 1;
        counts.set(key, count);
        // An ensemble's trees may share a tuple, or be drawn twice.
        isRepeat = count > 1 && !isEnsemble;
        if (identity && !isRepeat) code = codeOf(seen, `${count} ${name}`);
        if (identity && code === dimension.levels.length) {
          const brief = isEnsemble ? String(code + 1) : name;
          const size = leaves && nodes ? `H = ${leaves[row]}, N = ${nodes[row]}` : name;
          const label = isEnsemble ? `Tree ${brief} (${size})` : name;
          const value = leaves && nodes && Number(leaves[row]) / Number(nodes[row]);
          dimension.levels.push({ key: brief, label, brief, value });
        }
      }
      codes[row] = code;
      if (!isRepeat) rows.push(row);
    }
    return identity && numbers && table.length > 0 ? codes : null;
  });
  return dimension;
}

/**
 * @param {{description: Description, table: Table}[]} jobs
 * @returns {Results}
 */
export function gatherResults(jobs) {
  const names = jobs.map(({ description }) => jobName(description.job));
  /** @type {Source[]} */
  const sources = jobs.map((job, i) => {
    const isShared = names.indexOf(names[i]) !== names.lastIndexOf(names[i]);
    return {
      ...job,
      name: names[i] + (isShared ? ` (job ${job.description.job.id})` : ""),
      rows: [],
    };
  });
  const swept = new Set(
    sources.flatMap(({ description }) => description.swept ?? []).map((s) => s.name),
  );
  const dimensions = [...swept].map((name) =>
    numericDimension(
      sources,
      name,
      ({ description }) => description.swept?.find((s) => s.name === name)?.values,
    )
  );
  if (sources[0].table.name === "stimulus") {
    dimensions.push(numericDimension(sources, "trial", () => []));
  }
  dimensions.push(lesionDimension(sources));
  dimensions.push(treeDimension(sources, dimensions));
  const varies = (/** @type {Dimension} */ { name, levels, codes }) =>
    codes.some(Boolean) && (levels.length > 1 || name === "tree");
  return { sources, dimensions: dimensions.filter(varies) };
}

/**
 * The parameters that can be an axis, the likeliest first: one with many values, but not a seed.
 * @param {Results} results
 */
export function axesOf({ dimensions }) {
  const rank = (/** @type {Dimension} */ { name, levels }) =>
    name.endsWith("seed") ? 0 : levels.length;
  return dimensions
    .filter(({ isParameter, levels }) =>
      isParameter && levels.every(({ value }) => value !== undefined)
    )
    .sort((a, b) => rank(b) - rank(a));
}

/**
 * What a source has for a parameter that it does not sweep, such as "S = 500". Empty if unknown.
 * @param {Source} source
 * @param {Dimension} dimension
 */
export function fixedSetting({ table }, dimension) {
  if (!dimension.isParameter) return "";
  const value = cellOf(table, dimension.name, 0);
  if (typeof value !== "number") return `${dimension.title} not swept`;
  const varies = columnOf(table, dimension.name)?.values.some((other) => other !== value);
  return varies ? `${dimension.title} as chosen for each point` : setting(dimension, value);
}
