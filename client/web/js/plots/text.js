// Text in plots.

/**
 * Makes Plotly show the text as it is. Plotly would otherwise read tags, entities, $TeX$ and
 * %{templates} in it.
 * @param {string} text
 */
export function literal(text) {
  return printable(text).replace(
    /[&<>$%]/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

/**
 * Replaces the characters that an SVG file cannot hold.
 * @param {string} text
 */
export function printable(text) {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
}

/**
 * Cuts out the middle of a long name, because names often differ only at their ends.
 * @param {string} text
 * @param {number} most The most characters to keep.
 */
export function shortened(text, most) {
  const characters = [...text];
  if (characters.length <= most) return text;
  const half = Math.floor((most - 1) / 2);
  return [...characters.slice(0, half), "…", ...characters.slice(-half)].join(
    "",
  );
}

/**
 * A number without trailing zeros.
 * @param {number} value
 */
export function plainNumber(value, digits = 4) {
  const rounded = Number.isInteger(value) ? value : Number(value.toPrecision(digits));
  return String(rounded).replace(/^-/, "−");
}
