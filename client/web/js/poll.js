// Repeats calls, to follow a job and to outlast a restart of the server.

import { isUnavailable } from "./api.js";

const HIDDEN_PAUSE_MS = 30_000;
const LONGEST_RETRY_PAUSE_MS = 4000;

/**
 * Waits, and waits longer in a hidden tab. It returns as soon as the tab is shown again, and throws
 * when `signal` aborts.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
export async function pause(milliseconds, signal) {
  signal.throwIfAborted();
  const finished = new AbortController();
  await new Promise((resolve) => {
    const options = { signal: finished.signal };
    const timer = setTimeout(
      resolve,
      Math.max(milliseconds, document.hidden ? HIDDEN_PAUSE_MS : 0),
    );
    finished.signal.addEventListener("abort", () => clearTimeout(timer));
    signal.addEventListener("abort", resolve, options);
    document.addEventListener("visibilitychange", () => document.hidden || resolve(null), options);
  });
  finished.abort();
  signal.throwIfAborted();
}

/**
 * Runs `task` until it reaches the server. The task must be safe to repeat.
 * @template T
 * @param {() => Promise<T>} task
 * @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
export async function retry(task, signal) {
  for (let wait = 250;; wait = Math.min(2 * wait, LONGEST_RETRY_PAUSE_MS)) {
    try {
      return await task();
    } catch (error) {
      if (!isUnavailable(error)) throw error;
    }
    await pause(wait, signal);
  }
}

/**
 * Runs `task` again and again, as `retry` does. The task returns the milliseconds to wait before
 * its next run, or null to stop.
 * @param {() => Promise<number | null>} task
 * @param {AbortSignal} signal
 */
export async function poll(task, signal) {
  while (true) {
    const wait = await retry(task, signal);
    if (wait === null) return;
    await pause(wait, signal);
  }
}
