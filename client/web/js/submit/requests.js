// Checks a form and submits it. Both outlast a restart of the server.

import { ApiError, call } from "../api.js";
import { retry } from "../poll.js";

/** @typedef {import("./draft.js").Attachment} Attachment */
/** @typedef {ReturnType<typeof import("./draft.js").contentOf>} Content */
/** @typedef {{setting?: string, message: string}} Problem */

/**
 * The message CheckFormResponse of web.proto.
 * @typedef {object} Check
 * @property {Record<string, any>} [spec]
 * @property {import("./summary.js").Estimate} [estimate]
 * @property {Problem[]} [errors]
 * @property {Problem[]} [warnings]
 */

// Larger data is uploaded once, and not with each check.
const LARGEST_INLINE_CHARACTERS = 200_000;
const PART_CHARACTERS = 3_000_000;
const PART_SAMPLES = 100_000;

/**
 * What stands for each attachment in a spec: its own data, or the ids of its uploaded parts.
 * @type {WeakMap<Attachment, Promise<Record<string, any>>>}
 */
const prepared = new WeakMap();

/**
 * Splits part of a spec into pieces that the server joins again.
 * @param {Record<string, any>} part
 */
function* piecesOf(part) {
  if (part.collection) {
    /** @type {object[]} */
    let trees = [];
    let characters = 0;
    for (const tree of part.collection.trees) {
      if (characters > PART_CHARACTERS) {
        yield { collection: { trees } };
        [trees, characters] = [[], 0];
      }
      trees.push(tree);
      characters += JSON.stringify(tree).length;
    }
    yield { collection: { trees } };
  } else if (part.stimulus) {
    const { times_ms: times, values_ua_per_cm2: values } = part.stimulus.waveform;
    for (let first = 0; first < times.length; first += PART_SAMPLES) {
      const waveform = {
        times_ms: times.slice(first, first + PART_SAMPLES),
        values_ua_per_cm2: values.slice(first, first + PART_SAMPLES),
      };
      yield { stimulus: { waveform } };
    }
  } else {
    yield part;
  }
}

/**
 * It takes no signal, because the next check needs the same upload.
 * @param {Attachment} attachment
 */
async function prepare({ part }) {
  const data = part.tree ?? part.collection ?? part.stimulus?.waveform ?? null;
  if (JSON.stringify(data).length <= LARGEST_INLINE_CHARACTERS) return part;
  const ids = [];
  for (const piece of piecesOf(part)) ids.push((await call("UploadSpecPart", { part: piece })).id);
  return { uploaded_parts: ids };
}

/** @param {Attachment[]} attachments */
async function baseOf(attachments) {
  /** @type {Record<string, any>} */
  const base = { uploaded_parts: [] };
  for (const attachment of attachments) {
    if (!prepared.has(attachment)) prepared.set(attachment, prepare(attachment));
    try {
      const { uploaded_parts: ids = [], stimulus, ...rest } = await prepared.get(attachment) ?? {};
      Object.assign(base, rest).uploaded_parts.push(...ids);
      if (stimulus) base.stimulus = { ...base.stimulus, ...stimulus };
    } catch (error) {
      prepared.delete(attachment);
      throw error;
    }
  }
  return base;
}

/**
 * Runs `task`, and once more with new uploads if the server has lost the old ones.
 * @template T
 * @param {Attachment[]} attachments
 * @param {() => Promise<T>} task
 */
async function withUploads(attachments, task) {
  try {
    return await task();
  } catch (error) {
    if (!(error instanceof ApiError && error.code === "NOT_FOUND")) throw error;
    for (const attachment of attachments) prepared.delete(attachment);
    return await task();
  }
}

/**
 * @param {Content} content
 * @param {AbortSignal} signal
 * @returns {Promise<Check>}
 */
export function checkForm({ attachments, ...request }, signal) {
  const check = async () =>
    call("CheckForm", { ...request, base: await baseOf(attachments) }, signal);
  return retry(() => withUploads(attachments, check), signal);
}

/** Browsers offer crypto.randomUUID only over HTTPS. */
export function newRequestId() {
  return `web-${crypto.getRandomValues(new Uint32Array(4)).join("-")}`;
}

/**
 * Submits a form, unless it has errors. The request's id makes a repeat return the same job, so a
 * lost reply does no harm.
 * @param {Content} content
 * @param {{request_id: string, label: string, priority: number}} request
 * @param {AbortSignal} signal
 * @returns {Promise<{check: Check, jobId?: string}>}
 */
export function submitForm(content, request, signal) {
  return withUploads(content.attachments, async () => {
    const check = await checkForm(content, signal);
    if (!check.spec) return { check };
    const whole = { ...request, spec: check.spec, recompute: content.recompute };
    return { check, jobId: (await retry(() => call("SubmitJob", whole, signal), signal)).id };
  });
}
