// Numbers, times and units as a reader sees them. The server sends 64-bit integers as text, and
// leaves out zeros.

/** @typedef {number | string | undefined} Amount */

/** @param {Amount} count */
export function formatCount(count) {
  return Number(count ?? 0).toLocaleString("en-US");
}

/**
 * Such as "1 tree" or "1,200 trees".
 * @param {Amount} count
 * @param {string} noun
 * @param {string} [plural]
 */
export function countOf(count, noun, plural = `${noun}s`) {
  return `${formatCount(count)} ${Number(count) === 1 ? noun : plural}`;
}

/**
 * Rounds a share so that only none is 0% and only all is 100%.
 * @param {number} share From 0 to 1.
 */
export function formatPercent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return `${Math.min(Math.round(100 * share), share < 1 ? 99 : 100)}%`;
}

/**
 * Two or three significant digits, in the first unit that needs no more.
 * @param {number} value In the first unit.
 * @param {[name: string, size: number, limit: number][]} units
 */
function inBestUnit(value, units) {
  const [name, size] = units.find(([, size, limit]) => Math.round(value / size) < limit) ??
    units[units.length - 1];
  const scaled = value / size;
  return `${formatCount(scaled.toFixed(scaled < 10 ? 1 : 0))} ${name}`;
}

/** @param {number} seconds */
export function formatDuration(seconds) {
  if (seconds > 0 && seconds < 0.1) return "<0.1 s";
  return inBestUnit(seconds, [["s", 1, 90], ["min", 60, 90], ["h", 3600, 48], ["days", 86400, 0]]);
}

/** @param {Amount} bytes */
export function formatBytes(bytes) {
  const names = ["B", "kB", "MB", "GB", "TB"];
  return inBestUnit(Number(bytes ?? 0), names.map((name, i) => [name, 1000 ** i, 1000]));
}

/**
 * Such as "5 min ago", or the date if that was not today or yesterday.
 * @param {string} timestamp
 */
export function formatAge(timestamp) {
  const minutes = Math.floor((Date.now() - Date.parse(timestamp)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 24 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(timestamp).toLocaleDateString(undefined, { dateStyle: "medium" });
}

/** @param {string} timestamp */
export function formatTime(timestamp) {
  return new Date(timestamp).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/**
 * Typesets the units in the server's own text: "uA/cm2" becomes "µA/cm²".
 * @param {string} text
 */
export function formatUnit(text) {
  return text
    .replace(/\bu(?=[AFm]\b)|^u(?=s$)/g, "µ")
    .replace(/(?<=\bcm)\^?2|\^2/g, "²")
    .replace(/\bOhm cm\b/g, "Ω cm");
}

/**
 * An enum's value in words: "JOB_STATE_RUNNING" becomes "running".
 * @param {string | undefined} value Of JobState or JobKind.
 */
export function enumWord(value) {
  return (value ?? "").replace(/^JOB_(STATE|KIND)_/, "").toLowerCase();
}
