// Has the server read the user's tree files and waveforms.

import { call, stream } from "../api.js";
import { countOf, formatBytes } from "../format.js";

/** @typedef {import("./draft.js").Attachment} Attachment */
/** @typedef {import("./drop_zone.js").Chosen} Chosen */

// The server refuses a larger file, but the tab could run out of memory before it hears so.
const LARGEST_FILE_BYTES = 60 * 2 ** 20;
// A request holds more than this only if it has a single file.
const REQUEST_BYTES = 2 * 2 ** 20;

/**
 * A file as the server's requests take it.
 * @param {File} file
 */
async function encode(file) {
  if (file.size > LARGEST_FILE_BYTES) {
    throw new Error(`${file.name} has ${formatBytes(file.size)}, and the limit is 60 MiB.`);
  }
  const reader = new FileReader();
  await new Promise((resolve, reject) => {
    reader.onload = resolve;
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Choose it again.`));
    reader.readAsDataURL(file.slice(0, file.size, "application/octet-stream"));
  });
  return { file_name: file.name, content: String(reader.result).split(",")[1] ?? "" };
}

/** @param {File[]} files */
function* batchesOf(files) {
  /** @type {File[]} */
  let batch = [];
  let bytes = 0;
  for (const file of files) {
    if (batch.length && bytes + file.size > REQUEST_BYTES) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(file);
    bytes += file.size;
  }
  if (batch.length) yield batch;
}

/**
 * The files to read, in natural order, and a note for each folder with files that are not trees.
 * @param {Chosen} chosen
 * @param {AbortSignal} signal
 */
async function selectFiles({ files, folders }, signal) {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const selected = files.toSorted((a, b) => compare(a.name, b.name));
  /** @type {string[]} */
  const notes = [];
  for (const folder of folders) {
    const byName = new Map(folder.map((file) => [file.name, file]));
    const reply = await call("SelectTreeFiles", { file_names: [...byName.keys()] }, signal);
    for (const name of reply.file_names ?? []) {
      selected.push(/** @type {File} */ (byName.get(name)));
    }
    if (reply.note) notes.push(reply.note);
  }
  if (!selected.length) throw new Error(["The folder has no tree files.", ...notes].join(" "));
  return { selected, notes };
}

/**
 * @param {Chosen} chosen
 * @param {Record<string, string>} options By the names of the command's flags.
 * @param {AbortSignal} signal
 * @returns {Promise<Attachment>}
 */
export async function readTrees(chosen, options, signal) {
  if (!/^(-?\d{1,9})?$/.test(options["node-type"] ?? "")) {
    throw new Error("node-type must be a whole number.");
  }
  const { selected, notes } = await selectFiles(chosen, signal);
  const eachFile = {
    format: `TREE_FORMAT_${(options["tree-format"] || "unspecified").toUpperCase()}`,
    keep_samples: options["keep-samples"] === "true",
  };
  /** @type {{tree: object, description: string, warnings?: string[]}[]} */
  const read = [];
  for (const batch of batchesOf(selected)) {
    const files = (await Promise.all(batch.map(encode))).map((file) => ({ ...file, ...eachFile }));
    const request = { files, root: options.root, node_type: options["node-type"] || undefined };
    for await (const reply of stream("ReadTrees", request, signal)) {
      for (const tree of reply.trees ?? []) read.push(tree);
    }
  }
  const trees = read.map(({ tree }) => tree);
  const warnings = [...notes, ...read.flatMap((tree) => tree.warnings ?? [])];
  // As with the command, a lone tree has no name, and a folder is always a collection.
  if (trees.length === 1 && !chosen.folders.length) {
    return {
      part: { tree: { ...trees[0], name: undefined } },
      description: read[0].description,
      warnings,
    };
  }
  const origin = selected.length === 1 ? selected[0].name : countOf(selected.length, "file");
  const description = `${countOf(trees.length, "tree")} from ${origin}`;
  return { part: { collection: { trees } }, description, warnings };
}

/**
 * @param {Chosen} chosen
 * @param {AbortSignal} signal
 * @returns {Promise<Attachment>}
 */
export async function readWaveform({ files, folders }, signal) {
  if (files.length !== 1 || folders.length) throw new Error("A waveform is one file.");
  const replies = [];
  for await (const reply of stream("ReadWaveform", await encode(files[0]), signal)) {
    replies.push(reply);
  }
  const waveform = {
    times_ms: replies.flatMap((reply) => reply.waveform.times_ms),
    values_ua_per_cm2: replies.flatMap((reply) => reply.waveform.values_ua_per_cm2),
  };
  const { description, warnings = [] } = replies[0];
  return { part: { stimulus: { waveform } }, description, warnings };
}
