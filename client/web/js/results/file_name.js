// Names a download.

/**
 * Such as "heminode-7-figure-9-summary.csv". Of the label, it keeps only letters and digits.
 * @param {import("./figures/dimensions.js").Source} source
 * @param {string} ending
 */
export function fileName({ description: { job }, table }, ending) {
  const label = [...job.label ?? ""].slice(0, 40).join("");
  const words = `heminode ${job.id} ${label} ${table.name}`.match(/[\p{L}\p{N}]+/gu) ?? [];
  return `${words.join("-")}.${ending}`;
}
