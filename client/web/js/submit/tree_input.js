// The choice of where a job's trees come from, and their picture.

import { button, el, fill, setText } from "../dom.js";
import { formatCount } from "../format.js";
import { drawTree } from "../plots/tree.js";
import { attachmentPanel } from "./attachment_panel.js";
import { acceptDrops, chooser, dropZone } from "./drop_zone.js";
import { field } from "./field.js";
import { readTrees } from "./files.js";

/** @type {[import("./draft.js").TreeSource, string][]} */
const SOURCES = [["ensemble", "Random ensemble"], ["files", "Your files"], [
  "parents",
  "Typed tree",
]];

/** The fields of ReadTreesRequest, under the names of the command's flags. */
const READING_OPTIONS = [
  {
    name: "tree-format",
    type: "choice",
    choices: ["swc", "asc", "newick", "edges", "adjacency"],
    help: "By default, it is detected from the file's name and content",
  },
  { name: "root", type: "text", help: "The id of the node to use as the root" },
  { name: "node-type", type: "text", help: "Keep the samples of this SWC type as nodes" },
  { name: "keep-samples", type: "switch", help: "Make every sample of an SWC file a node" },
];

/**
 * Draws one tree, or one of a collection at a time.
 * @param {HTMLElement} container
 * @param {Record<string, any>} part
 */
function drawTrees(container, { tree, collection }) {
  if (tree) return drawTree(container, tree);
  const { trees } = collection;
  const picture = el("div");
  const caption = el("span", { role: "status" });
  let index = 0;
  /** @param {number} step */
  function turn(step) {
    index = (index + step + trees.length) % trees.length;
    const place = `${formatCount(index + 1)} of ${formatCount(trees.length)}`;
    setText(caption, [trees[index].name, place].filter(Boolean).join(" · "));
    fill(picture);
    drawTree(picture, trees[index]);
  }
  const previous = button("←", () => turn(-1), { class: "small", "aria-label": "Previous tree" });
  const next = button("→", () => turn(1), { class: "small", "aria-label": "Next tree" });
  fill(container, el("div", { class: "tree-pager" }, previous, caption, next), picture);
  turn(0);
}

/**
 * @param {import("./draft.js").Draft} draft
 * @param {() => void} onchange
 * @param {AbortSignal} signal
 */
export function treeInput(draft, onchange, signal) {
  /** @type {import("./drop_zone.js").Chosen | null} */
  let chosen = null;
  /** @type {Record<string, string>} */
  const options = {};
  const panel = attachmentPanel({
    draw: drawTrees,
    onchange(trees) {
      draft.trees = trees;
      onchange();
    },
    onremove: () => chosen = null,
    signal,
  });

  /** @param {import("./drop_zone.js").Chosen} files */
  function take(files) {
    chosen = files;
    draft.source = "files";
    panel.replace((signal) => readTrees(files, { ...options }, signal));
  }
  acceptDrops(document.body, (files) => {
    take(files);
    filesPart.scrollIntoView({ block: "nearest" });
  }, signal);

  const optionFields = READING_OPTIONS.map((option) =>
    field(option, "", (text) => {
      options[option.name] = text.trim();
      if (chosen) take(chosen);
    }).element
  );
  const readingOptions = el(
    "details",
    { class: "more" },
    el("summary", {}, "How to read the files"),
    el("div", { class: "fields" }, optionFields),
  );
  const filesPart = el(
    "div",
    { class: "stack tree-files" },
    dropZone(
      "Drop tree files or a folder",
      "SWC, Neurolucida, Newick, edge lists or adjacency matrices",
      [
        chooser("Choose files", { multiple: true }, take),
        chooser("Choose a folder", { webkitdirectory: true }, take),
      ],
    ),
    panel.element,
    readingOptions,
  );
  const typedPicture = el("div", { class: "preview", hidden: true });
  let drawnParents = "";

  const buttons = SOURCES.map(([source, text]) =>
    button(text, () => {
      draft.source = source;
      onchange();
    })
  );
  /** @type {import("./draft.js").Attachment | null} */
  let undrawn = draft.trees;
  return {
    heading: el("div", { class: "segments", role: "group", "aria-label": "Source" }, buttons),
    elements: [filesPart, typedPicture],
    update() {
      SOURCES.forEach(([source], i) => {
        buttons[i].setAttribute("aria-pressed", String(source === draft.source));
      });
      filesPart.hidden = draft.source !== "files";
      // Trees that came with the draft have no files to read again.
      readingOptions.hidden = Boolean(draft.trees && !chosen);
      if (draft.source !== "parents") typedPicture.hidden = true;
      if (filesPart.hidden || !undrawn) return;
      panel.show(undrawn);
      undrawn = null;
    },
    /** @param {any} tree The typed tree as the server read it, if it could. */
    showTyped(tree) {
      // An error in another field must not make the form jump.
      if (!tree && !typedPicture.hidden && drawnParents === draft.texts.parents) return;
      drawnParents = draft.texts.parents;
      typedPicture.hidden = !tree || draft.source !== "parents";
      fill(typedPicture);
      if (!typedPicture.hidden) drawTree(typedPicture, tree);
    },
  };
}
