// The form that submits a job. The server describes it, checks it and estimates it.

import { call } from "../api.js";
import { button, el, fill } from "../dom.js";
import { formatUnit } from "../format.js";
import { messageOf, notice } from "../messages.js";
import { pause, retry } from "../poll.js";
import { link, navigate } from "../router.js";
import { contentOf, loadDraft, saveDraft, unknownNames } from "./draft.js";
import { checkForm, newRequestId, submitForm } from "./requests.js";
import { settingCards } from "./settings.js";
import { summaryPanel } from "./summary.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {import("./draft.js").Form} Form */

const TYPING_PAUSE_MS = 250;

/**
 * Links that fill in the form.
 * @param {Form} form
 * @param {Draft} draft
 */
function exampleLinks(form, draft) {
  const links = form.examples.map(({ title, help, kind, settings }) =>
    el("a", {
      class: "button small",
      href: link("submit", { kind, ...settings, label: title }),
      title: formatUnit(help),
      "aria-current": title === draft.label && "true",
    }, title)
  );
  const help = form.examples.find(({ title }) => title === draft.label)?.help;
  return el(
    "nav",
    { class: "examples", "aria-label": "Examples" },
    el("div", { class: "toolbar" }, el("span", { class: "muted" }, "Examples"), links),
    help && el("p", { class: "muted" }, formatUnit(help)),
  );
}

/**
 * Says what the job has besides what the fields show.
 * @param {Draft} draft
 * @param {() => void} onchange
 */
function keptNotice(draft, onchange) {
  if (!draft.kept) return null;
  const element = notice("info", `${draft.kept.description} `);
  element.append(button("Remove them", () => {
    draft.kept = null;
    element.remove();
    onchange();
  }, { class: "link" }));
  return element;
}

/**
 * What the user must give before there is anything to check.
 * @param {Draft} draft
 */
function missingInput(draft) {
  if (draft.source === "files" && !draft.trees) return "Drop or choose your tree files.";
  if (draft.source === "parents" && !draft.texts.parents?.trim()) return "Type the tree's parents.";
  return "";
}

/**
 * @param {HTMLElement} container
 * @param {Form} form
 * @param {Draft} draft
 * @param {AbortSignal} signal
 */
function runForm(container, form, draft, signal) {
  const cards = settingCards(form, draft, changed, signal);
  const summary = summaryPanel(draft, changed, cards.fieldOf);
  // One id for as long as the form is unchanged, so that a second try cannot make a second job.
  let requestId = newRequestId();
  let checking = new AbortController();
  let submitting = false;

  /** @type {typeof summary.showCheck} */
  function show(check, hint) {
    cards.showCheck(check);
    summary.showCheck(check, hint);
  }

  function changed(affectsEstimate = true) {
    if (signal.aborted) return;
    requestId = newRequestId();
    cards.update();
    if (affectsEstimate) check(TYPING_PAUSE_MS);
    saveDraft(form, draft);
  }

  /** @param {number} waitMs */
  async function check(waitMs) {
    checking.abort();
    checking = new AbortController();
    const until = AbortSignal.any([signal, checking.signal]);
    if (missingInput(draft)) return show({}, missingInput(draft));
    summary.showChecking();
    try {
      if (waitMs) await pause(waitMs, until);
      show(await checkForm(contentOf(form, draft), until));
    } catch (error) {
      if (!until.aborted) show({ errors: [{ message: messageOf(error) }] });
    }
  }

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (submitting) return;
    if (missingInput(draft)) return show({ errors: [{ message: missingInput(draft) }] });
    checking.abort();
    summary.showSubmitting(submitting = true);
    const request = { request_id: requestId, label: draft.label, priority: Number(draft.priority) };
    try {
      const { check, jobId } = await submitForm(contentOf(form, draft), request, signal);
      if (jobId) return navigate(link(`jobs/${jobId}`));
      // If the user typed meanwhile, a newer check is on its way.
      if (request.request_id !== requestId && !checking.signal.aborted) return;
      show(check);
      check.errors?.map(cards.fieldOf).find(Boolean)?.focus();
    } catch (error) {
      if (!signal.aborted) show({ errors: [{ message: messageOf(error) }] });
    } finally {
      summary.showSubmitting(submitting = false);
    }
  }

  const settings = el(
    "div",
    { class: "stack" },
    keptNotice(draft, changed),
    cards.elements,
    summary.brief,
  );
  container.append(el("form", { class: "submit", onsubmit }, settings, summary.element));
  cards.update();
  check(0);
}

/** @type {import("../main.js").View} */
export async function showSubmit(container, route, signal) {
  document.title = "Submit · Heminode";
  /** @type {Form} */
  const form = await retry(() => call("DescribeForm", {}, signal), signal);
  const draft = await retry(() => loadDraft(form, route.query, signal), signal);
  const unknown = unknownNames(form, route.query);
  fill(
    container,
    el("h1", {}, "Submit a job"),
    unknown.length > 0 &&
      notice(
        "warning",
        `These settings in the link are unknown, and were left out: ${unknown.join(", ")}.`,
      ),
    exampleLinks(form, draft),
  );
  runForm(container, form, draft, signal);
}
