// Chooses what to draw when there are more points than pixels. Extremes are always kept.

/**
 * Splits a curve's points into runs, and keeps each run's lowest and highest point, its first gap,
 * and the curve's ends.
 * @param {ArrayLike<number | null>} values
 * @param {number} start
 * @param {number} end One past the last point.
 * @param {number} runs
 * @returns {number[]} Ascending indices.
 */
export function thinCurve(values, start, end, runs) {
  const length = end - start;
  if (length <= 2 * runs) return Array.from({ length }, (_, i) => start + i);
  const kept = new Set([start, end - 1]);
  for (let run = 0; run < runs; run++) {
    let [lowest, highest] = [Infinity, -Infinity];
    const chosen = [-1, -1, -1];
    const stop = start + Math.floor(((run + 1) * length) / runs);
    for (let i = start + Math.floor((run * length) / runs); i < stop; i++) {
      const value = values[i];
      if (value === null) {
        if (chosen[2] < 0) chosen[2] = i;
        continue;
      }
      if (value < lowest) [lowest, chosen[0]] = [value, i];
      if (value > highest) [highest, chosen[1]] = [value, i];
    }
    for (const i of chosen) if (i >= 0) kept.add(i);
  }
  return [...kept].sort((a, b) => a - b);
}

/**
 * Keeps one point in each cell of a grid, and the outermost point in each direction.
 * @param {number[]} indices
 * @param {ArrayLike<number | null>} xs
 * @param {ArrayLike<number | null>} ys
 * @param {number} cells Along each side.
 */
export function thinCloud(indices, xs, ys, cells) {
  const kept = new Set();
  const [cellX, cellY] = [xs, ys].map((values) => {
    const at = (/** @type {number} */ i) => values[i] ?? 0;
    const low = indices.reduce((best, i) => (at(i) < at(best) ? i : best));
    const high = indices.reduce((best, i) => (at(i) > at(best) ? i : best));
    kept.add(low).add(high);
    const scale = (cells - 1) / (at(high) - at(low) || 1);
    return (/** @type {number} */ i) => Math.round((at(i) - at(low)) * scale);
  });
  const taken = new Uint8Array(cells * cells);
  return indices.filter((i) => {
    const cell = cellX(i) * cells + cellY(i);
    const keep = kept.has(i) || !taken[cell];
    taken[cell] = 1;
    return keep;
  });
}

/**
 * Keeps `most` of many curves: those with the lowest and the highest point, and others that are
 * evenly spaced in the order of their means.
 * @template {{y: (number | null)[]}} Curve
 * @param {Curve[]} curves
 * @param {number} most
 */
export function thinFamily(curves, most) {
  if (curves.length <= most) return curves;
  const ranked = curves.map((curve) => {
    const values = /** @type {number[]} */ (curve.y.filter((value) => value !== null));
    const [low, high] = extent(values);
    return {
      curve,
      low,
      high,
      mean: values.reduce((a, b) => a + b, 0) / (values.length || 1),
    };
  });
  ranked.sort((a, b) => a.mean - b.mean);
  const kept = new Set([
    ranked.reduce((best, next) => (next.low < best.low ? next : best)).curve,
    ranked.reduce((best, next) => (next.high > best.high ? next : best)).curve,
  ]);
  for (let i = 0; i < most - 2; i++) {
    kept.add(ranked[Math.round((i * (ranked.length - 1)) / (most - 3))].curve);
  }
  return curves.filter((curve) => kept.has(curve));
}

/**
 * The lowest and the highest value, or [Infinity, -Infinity] if there is none.
 * @param {Iterable<number | null>} values
 * @returns {[number, number]}
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}
