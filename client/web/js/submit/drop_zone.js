// Takes files by a drop or from the browser's file chooser.

import { button, el } from "../dom.js";
import { showError } from "../messages.js";

/** Each folder is a list of the files directly in it. @typedef {{files: File[], folders: File[][]}} Chosen */

/** @param {FileSystemDirectoryEntry} folder */
async function filesIn(folder) {
  const reader = folder.createReader();
  /** @type {File[]} */
  const files = [];
  while (true) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return files;
    for (const entry of entries.filter(({ isFile }) => isFile)) {
      const file = /** @type {FileSystemFileEntry} */ (entry);
      files.push(await new Promise((resolve, reject) => file.file(resolve, reject)));
    }
  }
}

/**
 * @param {DataTransfer} transfer
 * @returns {Promise<Chosen>}
 */
async function droppedFiles(transfer) {
  // The items can be read only until the first await.
  const files = [];
  const folders = [];
  for (const item of transfer.items) {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (entry?.isDirectory) folders.push(filesIn(/** @type {FileSystemDirectoryEntry} */ (entry)));
    else if (file) files.push(file);
  }
  return { files, folders: await Promise.all(folders) };
}

/**
 * Takes the files that are dropped on `target`, unless a target inside it takes them.
 * @param {HTMLElement} target It has the class "dragging" while files are over it.
 * @param {(chosen: Chosen) => void} take
 * @param {AbortSignal} signal
 */
export function acceptDrops(target, take, signal) {
  /** @param {DragEvent} event */
  function handle(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    const mine = !event.defaultPrevented;
    event.preventDefault();
    target.classList.toggle("dragging", mine && event.type === "dragover");
    if (mine && event.type === "drop") droppedFiles(event.dataTransfer).then(take, showError);
  }
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    target.addEventListener(type, handle, { signal });
  }
  signal.addEventListener("abort", () => target.classList.remove("dragging"));
}

/**
 * A button that opens the browser's file chooser.
 * @param {string} text
 * @param {{multiple?: boolean, webkitdirectory?: boolean}} attributes
 * @param {(chosen: Chosen) => void} take
 */
export function chooser(text, attributes, take) {
  const input = el("input", { type: "file", hidden: true, ...attributes });
  input.addEventListener("change", () => {
    const files = [...input.files ?? []];
    input.value = ""; // So that the same file can be chosen again, once it is corrected.
    if (!files.length) return;
    const direct = files.filter((file) => file.webkitRelativePath.split("/").length === 2);
    take(input.webkitdirectory ? { files: [], folders: [direct] } : { files, folders: [] });
  });
  return el("span", {}, input, button(text, () => input.click()));
}

/**
 * @param {string} title
 * @param {string} help
 * @param {HTMLElement[]} choosers
 */
export function dropZone(title, help, choosers) {
  return el(
    "div",
    { class: "drop-zone" },
    el("div", {}, el("strong", {}, title), el("p", { class: "help" }, help)),
    el("div", { class: "toolbar" }, choosers),
  );
}
