// Notices, toasts and questions.

import { button, el } from "./dom.js";

const TOAST_MS = 6000;

/**
 * An error's message, with the capital letter that the server's messages lack.
 * @param {unknown} error
 */
export function messageOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  return text.replace(/^[a-z]+(?= )/, (word) => word[0].toUpperCase() + word.slice(1));
}

/**
 * A box of text that stays in the view.
 * @param {"info" | "warning" | "error"} level
 * @param {import("./dom.js").Child[]} content
 */
export function notice(level, ...content) {
  return el("p", { class: `notice ${level}`, role: level === "error" && "alert" }, content);
}

/**
 * Shows a short message for a few seconds. An error stays until it is dismissed.
 * @param {string} text
 * @param {"info" | "error"} [level]
 */
export function toast(text, level = "info") {
  /** @returns {void} */
  const close = () => box.remove();
  const box = el(
    "div",
    { class: `toast ${level}` },
    el("span", {}, text),
    button("×", close, { "aria-label": "Dismiss" }),
  );
  document.getElementById("toasts")?.append(box);
  if (level === "info") setTimeout(close, TOAST_MS);
}

/**
 * Shows why an action failed, unless the user left the view that started it.
 * @param {unknown} error
 */
export function showError(error) {
  if (!(error instanceof DOMException && error.name === "AbortError")) {
    toast(messageOf(error), "error");
  }
}

/**
 * Asks before an action that cannot be undone.
 * @param {{title: string, text: string, action: string}} question
 * @returns {Promise<boolean>}
 */
export function confirmAction({ title, text, action }) {
  /** @type {HTMLDialogElement} */
  const dialog = el(
    "dialog",
    { "aria-labelledby": "dialog-title" },
    el("h2", { id: "dialog-title" }, title),
    el("p", {}, text),
    el(
      "div",
      { class: "toolbar end" },
      button("Go back", () => dialog.close()),
      button(action, () => dialog.close("yes"), { class: "danger" }),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}
