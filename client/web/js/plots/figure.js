// A figure says what to plot, in the data's own units. It knows nothing of jobs or of Plotly, and
// its text is plain text.

/**
 * @typedef {object} Axis
 * @property {string} title
 * @property {boolean} [logarithmic]
 * @property {number[]} [grid] The ascending values of a swept parameter.
 * @property {string[]} [labels] Names for the places 0, 1, 2, ..., in place of numbers.
 * @property {[number, number]} [range] The default fits the data.
 * @property {boolean} [fromZero]
 * @property {boolean} [whole] Whether only whole numbers make sense.
 */

/**
 * @typedef {object} Series
 * @property {"points" | "line" | "steps" | "dots" | "ticks"} style Points are joined, and dots are
 *   not. Points, lines and steps must be in the order of x.
 * @property {string} name
 * @property {string} legend Series with the same text share an entry. Empty for none.
 * @property {string} colour
 * @property {number} [dash] The number of a line pattern; 0 is solid.
 * @property {number} [symbol] The number of a marker's shape; 0 is a circle.
 * @property {number[]} x
 * @property {(number | null)[]} y Null leaves a gap.
 * @property {(number | null)[]} [error] One standard error.
 * @property {number[]} [ends] Where each step ends.
 * @property {boolean} [filled] Whether to shade the area under the steps.
 * @property {number[]} [weights] From 0 to 1: each dot's area.
 * @property {boolean[]} [hollow] Points whose values will still change.
 * @property {number} source The number of the table that the points came from.
 * @property {number[]} rows Each point's row in that table, or -1.
 */

/**
 * A value for each pair from the grids of two axes. Lists are indexed by [y][x].
 * @typedef {object} HeatMap
 * @property {string} title
 * @property {(number | null)[][]} values
 * @property {(number | null)[][]} errors
 * @property {number[][]} rows In the first table, or -1.
 */

/**
 * @typedef {object} Panel
 * @property {Axis} y
 * @property {Series[]} series
 * @property {HeatMap} [map]
 * @property {number} [height] Relative to the other panels. The default is 1.
 */

/** Ticks are at shares from 0 to 1. @typedef {{title: string, ticks: [number, string][]}} ColourBar */

/**
 * @typedef {object} Figure
 * @property {Axis} x
 * @property {Panel[]} panels From the top down.
 * @property {ColourBar} [colourBar] Explains the colours of many series.
 * @property {string[]} notes What a reader needs to know.
 */

/** A row of one of the plotted tables. @typedef {{source: number, row: number}} Place */

/** What is under the pointer. @typedef {Place & {lines: string[]}} Hit */

/**
 * A trace for Plotly, and what its points stand for.
 * @typedef {{trace: Record<string, any>, legend?: string, hit?: (point: any) => Hit | null}} Layer
 */

/**
 * How a figure is looked at.
 * @typedef {object} Viewport
 * @property {number} width In pixels.
 * @property {[number, number]} [x] The range that the reader has zoomed to.
 * @property {[number, number]} [y] The same, for a figure with one panel.
 * @property {Place} [selected]
 * @property {string} [stamp] A warning to print on the figure, such as "Partial".
 */

/** @param {Figure} figure */
export function isEmpty(figure) {
  /** @param {(number | null)[]} values */
  const lacksValues = (values) => values.every((value) => value === null);
  return figure.panels.every(({ series, map }) =>
    series.every(({ y }) => lacksValues(y)) && (map?.values ?? []).every(lacksValues)
  );
}

/**
 * The figure in a few words, for a screen reader.
 * @param {Figure} figure
 */
export function describeFigure({ x, panels }) {
  const measures = panels.map(({ y, map }) => map ? `${map.title} and ${y.title}` : y.title);
  return `${measures.join(", ")} against ${x.title}`;
}
