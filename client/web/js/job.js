// What the queue and a job's own view share: its name, its state, and what can be done to it.

import { call } from "./api.js";
import { el } from "./dom.js";
import { enumWord } from "./format.js";
import { confirmAction, showError, toast } from "./messages.js";
import { link } from "./router.js";

/**
 * @typedef {object} Progress
 * @property {string} [total_units]
 * @property {string} [done_units]
 * @property {string} [cached_units]
 * @property {string} [failed_units]
 * @property {number} [fraction]
 * @property {number} [remaining_s]
 * @property {number} [core_s]
 */

/**
 * The message Job of job.proto.
 * @typedef {object} Job
 * @property {string} id
 * @property {string} state
 * @property {string} create_time
 * @property {string} [end_time]
 * @property {string} [kind]
 * @property {string} [owner]
 * @property {string} [label]
 * @property {number} [priority]
 * @property {string} [description]
 * @property {string} [error]
 * @property {string[]} [warnings]
 * @property {Progress} [progress]
 * @property {Record<string, any>} [spec]
 */

/** @param {Job} job */
export function isActive(job) {
  return job.state === "JOB_STATE_QUEUED" || job.state === "JOB_STATE_RUNNING";
}

/** @param {Job} job */
export function jobName(job) {
  return job.label || `Job ${job.id}`;
}

/** @param {Job} job */
export function stateBadge(job) {
  const state = enumWord(job.state);
  return el("span", { class: `badge ${state}` }, state);
}

/**
 * The address of the form, filled in from a job.
 * @param {Job} job
 */
export function editLink(job) {
  return link("submit", { from: job.id });
}

/**
 * Asks, calls a method on a job, and reports the outcome. Returns whether it was done.
 * @param {Job} job
 * @param {string} method
 * @param {{title: string, text: string, action: string}} question
 * @param {string} done
 */
async function change(job, method, question, done) {
  if (!await confirmAction(question)) return false;
  try {
    await call(method, { id: job.id });
  } catch (error) {
    showError(error);
    return false;
  }
  toast(done);
  return true;
}

/** @param {Job} job */
export function cancelJob(job) {
  const text = "The job stops. The results that are finished can still be read.";
  const question = { title: `Cancel “${jobName(job)}”?`, text, action: "Cancel job" };
  return change(job, "CancelJob", question, `Cancelled “${jobName(job)}”.`);
}

/** @param {Job} job */
export function deleteJob(job) {
  const text = "The job leaves the list, and links to it stop working. Its results stay cached.";
  const question = { title: `Delete “${jobName(job)}”?`, text, action: "Delete job" };
  return change(job, "DeleteJob", question, `Deleted “${jobName(job)}”.`);
}
