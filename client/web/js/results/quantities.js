// What a reader calls each column. A column that is not listed gets a name made from its own.

import { formatUnit } from "../format.js";
import { plainNumber } from "../plots/text.js";

/** Each name, and its symbol in the paper. @type {Map<string, string[]>} */
const NAMES = new Map(Object.entries({
  kappa: ["Coupling", "κ"],
  current: ["Current", "J"],
  noise: ["Noise", "S"],
  p0: ["Probability of no children", "p₀"],
  generations: ["Generations", "G"],
  dt_us: ["Time step"],
  discard_ms: ["Discarded start"],
  capacitance: ["Capacitance", "C"],
  g_na: ["Sodium conductance"],
  v_na: ["Sodium reversal"],
  g_leak: ["Leak conductance"],
  v_leak: ["Leak reversal"],
  beta_m_slope: ["Slope of βm"],
  rearm_level: ["Re-arming level"],
  resistivity: ["Resistivity", "ρ"],
  amplitude: ["Amplitude", "A"],
  frequency_hz: ["Frequency", "f"],
  leaves: ["Leaves", "H"],
  nodes: ["Nodes", "N"],
  measured_s: ["Measured time"],
  min_rate_hz: ["Lowest rate"],
  max_rate_hz: ["Highest rate"],
  density_per_ms: ["Probability density"],
  density_per_hz: ["Probability density"],
  information_bits_per_s: ["Information rate"],
  mean_information_bits_per_s: ["Mean information rate"],
}));

/** @typedef {{name: string, unit?: string}} Quantity */

/**
 * Whether a column is a node's voltage, v_NODE_mv.
 * @param {string} name
 */
export function isVoltage(name) {
  return /^v_.*_mv$/s.test(name);
}

/**
 * Such as "Coupling κ" or "SD of rate".
 * @param {Quantity} quantity
 */
export function nameOf({ name }) {
  if (isVoltage(name)) return `Node ${name.slice(2, -3)}`;
  const words = NAMES.get(name)?.join(" ") ?? name
    .replace(/_(hz|ms|us|um|mv|deg|bits_per_s|bits)$/, "")
    .replace(/^(population_)?(.*)_sd$/, "$1SD_of_$2")
    .replace(/^(.*)_change$/, "change_in_$1")
    .replaceAll("_", " ")
    .replace(/\bcv\b/, "CV");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/**
 * Such as "Coupling κ (mS/cm²)".
 * @param {Quantity} quantity
 */
export function axisTitle(quantity) {
  return nameOf(quantity) + (quantity.unit ? ` (${formatUnit(quantity.unit)})` : "");
}

/**
 * Such as "κ = 10 mS/cm²".
 * @param {Quantity} quantity
 * @param {number | string} value
 * @param {number} digits
 */
export function setting(quantity, value, digits = 4) {
  const symbol = NAMES.get(quantity.name)?.[1] ?? nameOf(quantity);
  const text = typeof value === "number" ? plainNumber(value, digits) : value;
  return `${symbol} = ${text} ${formatUnit(quantity.unit ?? "")}`.trim();
}
