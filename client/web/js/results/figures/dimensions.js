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
 * @property {number[]} rows All but exact repeats.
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
        ? new Int32Array(column.values.map((value) => codes.get(/** @type {any} */ (value)) ?? 0))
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
 * Numbers each row's combination of levels.
 * @param {Dimension[]} dimensions
 * @param {number} source
 * @param {number} rows
 */
function combinations(dimensions, source, rows) {
  const keys = new Float64Array(rows);
  for (const { levels, codes } of dimensions) {
    codes[source]?.forEach((code, row) => keys[row] = keys[row] * levels.length + code);
  }
  return keys;
}

/**
 * @param {Source[]} sources
 * @param {Dimension[]} parameters
 */
function treeDimension(sources, parameters) {
  const dimension = namedDimension("tree", "Tree");
  /** @type {Map<string, number>} */
  const seen = new Map();
  dimension.codes = sources.map(({ table, description: { job: { spec = {} } } }, source) => {
    const [numbers, leaves, nodes, parents, tuples, names] = [
      "row",
      "leaves",
      "nodes",
      "parents",
      "tuple",
      "name",
    ]
      .map((name) => columnOf(table, name)?.values);
    const identities = spec.ensemble ? parents ?? tuples : names;
    if (spec.tree || !identities || !numbers || table.length === 0) return null;
    const points = combinations(parameters, source, table.length);
    const codes = new Int32Array(table.length);
    // An ensemble's trees may share a tuple, or be drawn twice, so they are counted at each point.
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (let row = 0; row < table.length; row++) {
      if (numbers[row] === numbers[row - 1]) {
        codes[row] = codes[row - 1];
        continue;
      }
      if (points[row] !== points[row - 1] || !spec.ensemble) counts.clear();
      const name = String(identities[row]);
      const count = counts.get(name) ?? 0;
      counts.set(name, count + 1);
      codes[row] = codeOf(seen, count > 0 ? `${name} ${count}` : name);
      if (codes[row] < dimension.levels.length) continue;
      const brief = spec.ensemble ? String(codes[row] + 1) : name;
      const size = leaves && nodes ? `H = ${leaves[row]}, N = ${nodes[row]}` : name;
      const label = spec.ensemble ? `Tree ${brief} (${size})` : name;
      const value = leaves && nodes && Number(leaves[row]) / Number(nodes[row]);
      dimension.levels.push({ key: brief, label, brief, value });
    }
    return codes;
  });
  return dimension;
}

/**
 * A grid that has a value twice gives the same results twice. This leaves out the second copy.
 * @param {Source[]} sources
 * @param {number} source
 * @param {Dimension[]} dimensions
 */
function distinctRows(sources, source, dimensions) {
  const { table, description: { swept = [] } } = sources[source];
  const rows = Array.from({ length: table.length }, (_, row) => row);
  const numbers = columnOf(table, "row")?.values;
  if (!numbers || swept.every(({ values }) => new Set(values).size === values.length)) return rows;
  const keys = combinations(dimensions, source, table.length);
  const firstNumbers = new Map();
  return rows.filter((row) => {
    if (!firstNumbers.has(keys[row])) firstNumbers.set(keys[row], numbers[row]);
    return firstNumbers.get(keys[row]) === numbers[row];
  });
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
  const trees = treeDimension(sources, dimensions);
  if (sources[0].table.name === "stimulus") {
    dimensions.push(numericDimension(sources, "trial", () => []));
  }
  dimensions.push(lesionDimension(sources), trees);
  sources.forEach((source, i) => source.rows = distinctRows(sources, i, dimensions));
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
