// A job, and those of its tables that the view shows, kept up to date.

import { call, isUnavailable } from "../api.js";
import { isActive } from "../job.js";
import { readTable } from "./table.js";

// While a job runs, a table is read for at most this share of the time. Once it has rows, it is also
// kept for a while, because many tabs that read it would slow the job.
const READING_SHARE = 1 / 20;
const SHORTEST_KEEP_MS = 2500;

/**
 * The message JobDescription of web.proto.
 * @typedef {object} Description
 * @property {import("../job.js").Job} job
 * @property {string[]} tables
 * @property {{name: string, unit?: string, values: number[], logarithmic?: boolean}[]} [swept]
 * @property {string} [command]
 * @property {string} [python]
 * @property {boolean} [may_change]
 */

export class WatchedJob {
  /** @type {Map<string, {table: import("./table.js").Table, stage: string, keepUntil: number}>} */
  #tables = new Map();
  #signal;

  /**
   * @param {Description} description
   * @param {AbortSignal} signal
   */
  constructor(description, signal) {
    this.description = description;
    this.#signal = signal;
  }

  /**
   * @param {string} id
   * @param {AbortSignal} signal
   */
  static async open(id, signal) {
    return new WatchedJob(await call("DescribeJob", { id }, signal), signal);
  }

  get job() {
    return this.description.job;
  }

  async refresh() {
    if (!isActive(this.job)) return;
    this.description.job = await call("GetJob", { id: this.job.id }, this.#signal);
  }

  /**
   * Gives the same object for as long as the table is not read again.
   * @param {{table: string}} request A ReadTableRequest without the job.
   */
  async table(request) {
    const { id, state, progress } = this.job;
    const stage = `${state} ${progress?.done_units} ${progress?.total_units}`;
    const key = JSON.stringify(request);
    const kept = this.#tables.get(key);
    const start = performance.now();
    if (kept?.stage === stage || (kept && isActive(this.job) && start < kept.keepUntil)) {
      return kept.table;
    }
    const table = await readTable({ job_id: id, ...request }, this.#signal);
    const least = table.length > 0 ? SHORTEST_KEEP_MS : 0;
    const keepUntil = start + Math.max((performance.now() - start) / READING_SHARE, least);
    this.#tables.set(key, { table, stage, keepUntil });
    return table;
  }
}

/**
 * Gives the server's refusal in place of a result. A lost connection is still thrown, to be retried.
 * @template T
 * @param {Promise<T>} promise
 * @param {AbortSignal} signal
 * @returns {Promise<T | Error>}
 */
export async function orRefusal(promise, signal) {
  try {
    return await promise;
  } catch (error) {
    signal.throwIfAborted();
    if (isUnavailable(error) || !(error instanceof Error)) throw error;
    return error;
  }
}
