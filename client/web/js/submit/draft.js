// What the form holds, and its place in the URL: #/submit?kind=KIND&SETTING=TEXT&...
// With from=ID alone, the form starts from that job. With a kind too, it takes only the job's files.

import { call } from "../api.js";
import { link } from "../router.js";

/**
 * The message FormSetting of web.proto.
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} type
 * @property {string} group
 * @property {string[]} kinds
 * @property {string[]} [choices]
 * @property {string} [unit]
 * @property {string} [default_text]
 * @property {string} [help]
 * @property {boolean} [common]
 */

/**
 * The message FormDescription of web.proto.
 * @typedef {object} Form
 * @property {{name: string, title: string, help: string}[]} kinds
 * @property {Setting[]} settings
 * @property {{title: string, help: string, kind: string, settings: Record<string, string>}[]} examples
 */

/**
 * Part of a job that cannot be typed, such as trees from files.
 * @typedef {object} Attachment
 * @property {Record<string, any>} part Of a JobSpec.
 * @property {string} description
 * @property {string[]} warnings
 * @property {string} [jobId] The job that it came from.
 */

/** @typedef {"ensemble" | "parents" | "files"} TreeSource */

/**
 * @typedef {object} Draft
 * @property {string} kind
 * @property {TreeSource} source
 * @property {Record<string, string>} texts By setting, including those that are out of use.
 * @property {{kind: string, names: string[]}} given The settings that its job or link had.
 * @property {Attachment | null} trees
 * @property {Attachment | null} waveform
 * @property {Attachment | null} kept Settings of an earlier job that no field can hold.
 * @property {string} label
 * @property {string} priority
 * @property {boolean} recompute
 */

/** The form shows one source of trees at a time. These settings belong to one source. */
const SOURCE_OF_SETTING = new Map([
  ["parents", "parents"],
  ...["ensemble", "branching", "p0", "generations", "group-by", "samples", "sample-seed"].map(
    (name) => /** @type {const} */ ([name, "ensemble"]),
  ),
]);

const OTHER_QUERY_NAMES = ["kind", "trees", "label", "priority", "recompute", "from"];

/**
 * The last draft, so that Back restores its files, which no URL can hold.
 * @type {{address: string, draft: Draft} | null}
 */
let last = null;

/**
 * Whether a setting is shown, and so is part of the job.
 * @param {Setting} setting
 * @param {Draft} draft
 */
export function isInUse(setting, draft) {
  const source = SOURCE_OF_SETTING.get(setting.name) ?? draft.source;
  // A job can have a setting that is rare for its kind. The server must judge it, so it is not lost.
  const given = draft.given.kind === draft.kind && draft.given.names.includes(setting.name);
  return source === draft.source && (given || setting.kinds.includes(draft.kind));
}

/**
 * The settings and attachments that make up the job.
 * @param {Form} form
 * @param {Draft} draft
 */
export function contentOf(form, draft) {
  /** @type {Record<string, string>} */
  const settings = {};
  for (const setting of form.settings) {
    const text = draft.texts[setting.name]?.trim();
    if (text && isInUse(setting, draft)) settings[setting.name] = text;
  }
  const attachments = [
    draft.source === "files" ? draft.trees : null,
    settings.stimulus === "waveform" ? draft.waveform : null,
    draft.kept,
  ].filter((attachment) => attachment !== null);
  return { kind: draft.kind, settings, attachments, recompute: draft.recompute };
}

/**
 * Writes a draft into the URL.
 * @param {Form} form
 * @param {Draft} draft
 */
export function saveDraft(form, draft) {
  const { settings, attachments } = contentOf(form, draft);
  const fromJob = attachments.every((attachment) => attachment.jobId);
  const address = link("submit", {
    kind: draft.kind,
    trees: sourceOf(settings) === draft.source ? null : draft.source,
    ...settings,
    label: draft.label,
    priority: draft.priority,
    recompute: draft.recompute ? "1" : null,
    from: fromJob ? attachments[0]?.jobId : null,
  });
  if (address !== location.hash) history.replaceState(null, "", address);
  last = { address: location.hash, draft };
}

/**
 * @param {Record<string, string>} settings
 * @returns {TreeSource}
 */
function sourceOf(settings) {
  return settings.parents ? "parents" : "ensemble";
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Draft>}
 */
async function draftOfJob(id, signal) {
  const { job, kind, settings = {}, base = {} } = await call("DescribeJob", { id }, signal);
  // `omitted` stands for data that is too large to send. The server copies it from the job.
  const { tree, collection, omitted, stimulus: { shape, waveform, ...gains } = {}, ...rest } = base;
  if (Object.keys(gains).length) rest.stimulus = gains;
  /**
   * @param {Record<string, any>} part
   * @param {string} [description]
   */
  const attach = (part, description) => ({
    part,
    description: description ??
      `From job ${job.id}${part.omitted ? `: ${omitted.description}` : ""}`,
    warnings: [],
    jobId: job.id,
  });
  const hasFiles = !(settings.parents || settings.ensemble || settings.branching || rest.ensemble);
  const hasWaveform = waveform || shape === "STIMULUS_SHAPE_WAVEFORM";
  const restNames = Object.entries(rest).flatMap(([name, value]) =>
    value.constructor === Object ? Object.keys(value).map((key) => `${name}.${key}`) : name
  );
  const restText = `These settings of job ${job.id} cannot be typed, and are kept: ${
    restNames.join(", ")
  }.`;
  return {
    kind,
    source: hasFiles ? "files" : sourceOf(settings),
    texts: hasWaveform ? { ...settings, stimulus: "waveform" } : settings,
    given: { kind, names: Object.keys(settings) },
    trees: hasFiles ? attach(tree ? { tree } : collection ? { collection } : { omitted }) : null,
    waveform: hasWaveform ? attach(waveform ? { stimulus: { waveform } } : { omitted }) : null,
    kept: restNames.length ? attach(rest, restText) : null,
    label: job.label ?? "",
    priority: String(job.priority ?? ""),
    recompute: false,
  };
}

/**
 * The names in a query that the form does not know.
 * @param {Form} form
 * @param {URLSearchParams} query
 */
export function unknownNames(form, query) {
  const known = [...OTHER_QUERY_NAMES, ...form.settings.map((setting) => setting.name)];
  return [...query.keys()].filter((name) => !known.includes(name));
}

/**
 * @param {Form} form
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 * @returns {Promise<Draft>}
 */
export async function loadDraft(form, query, signal) {
  if (last?.address === location.hash) return last.draft;
  const { from, kind, trees, label = "", priority = "", recompute, ...texts } = Object.fromEntries(
    query,
  );
  const original = from ? await draftOfJob(from, signal) : null;
  if (original && !kind) return original;
  if (kind && !form.kinds.some(({ name }) => name === kind)) {
    throw new Error(`This server has no kind of job named “${kind}”.`);
  }
  if (!kind && !texts.branching) {
    texts.ensemble ??= form.settings.find(({ name }) => name === "ensemble")?.choices?.[0] ?? "";
  }
  return {
    kind: kind || form.kinds[0].name,
    source: trees === "files" || trees === "parents" ? trees : sourceOf(texts),
    texts,
    given: { kind: kind || form.kinds[0].name, names: Object.keys(texts) },
    trees: original?.trees ?? null,
    waveform: original?.waveform ?? null,
    kept: original?.kept ?? null,
    label,
    priority,
    recompute: Boolean(recompute),
  };
}
