// Calls the server's JSON routes. Messages are protobuf JSON: 64-bit integers are text, and fields
// at their defaults are left out.

import { currentSession, setSession } from "./session.js";

export class ApiError extends Error {
  /**
   * @param {string} code A gRPC status code, such as "NOT_FOUND".
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/**
 * Whether a call failed because the server could not be reached, so that it may succeed later.
 * @param {unknown} error
 */
export function isUnavailable(error) {
  return error instanceof ApiError && error.code === "UNAVAILABLE";
}

/** @type {(connected: boolean) => void} */
let reportConnection = () => {};

/**
 * Tells `listener` after each call whether the server answered.
 * @param {(connected: boolean) => void} listener
 */
export function watchConnection(listener) {
  reportConnection = listener;
}

/**
 * Waits for a network operation, and turns its failure into UNAVAILABLE.
 * @template T
 * @param {Promise<T>} operation
 * @param {AbortSignal} [signal]
 */
async function overNetwork(operation, signal) {
  try {
    const result = await operation;
    signal?.throwIfAborted();
    return result;
  } catch {
    signal?.throwIfAborted();
    reportConnection(false);
    throw new ApiError("UNAVAILABLE", "The server cannot be reached.");
  }
}

/** @param {Response} response */
async function readError(response) {
  const error = (await response.json().catch(() => null))?.error;
  if (error?.code) return new ApiError(error.code, error.message ?? error.code);
  // A reverse proxy answers in its own words.
  const code = [502, 503, 504].includes(response.status) ? "UNAVAILABLE" : "UNKNOWN";
  return new ApiError(code, `The server answered ${response.status} ${response.statusText}.`);
}

/**
 * @param {string} method
 * @param {object} request
 * @param {AbortSignal} [signal]
 */
async function post(method, request, signal) {
  const session = currentSession()?.session;
  const headers = new Headers({ "Content-Type": "application/json" });
  if (session) headers.set("Authorization", `Bearer ${session}`);
  const options = { method: "POST", headers, body: JSON.stringify(request), signal };
  const response = await overNetwork(fetch(`api/v1/${method}`, options), signal);
  const error = response.ok ? null : await readError(response);
  signal?.throwIfAborted();
  reportConnection(!isUnavailable(error));
  if (!error) return response;
  const refused = error.code === "UNAUTHENTICATED" && method !== "SignIn";
  if (refused && session === currentSession()?.session) setSession(null);
  throw error;
}

/**
 * Calls a method that has one reply. Throws an ApiError, or the signal's reason.
 * @param {string} method
 * @param {object} [request]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function call(method, request = {}, signal) {
  return await overNetwork((await post(method, request, signal)).json(), signal);
}

/**
 * Calls a streaming method, and yields its messages as they arrive.
 * @param {string} method
 * @param {object} request
 * @param {AbortSignal} [signal]
 * @returns {AsyncGenerator<any>}
 */
export async function* stream(method, request, signal) {
  const { body } = await post(method, request, signal);
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    let unfinished = "";
    while (true) {
      const { done, value } = await overNetwork(reader.read(), signal);
      if (done) break;
      const lines = value.split("\n");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? "";
      for (const line of lines.filter(Boolean)) {
        const message = JSON.parse(line);
        if (message.error?.code) throw new ApiError(message.error.code, message.error.message);
        yield message;
      }
    }
    if (unfinished) throw new ApiError("UNAVAILABLE", "The server's reply was cut short.");
  } finally {
    reader.cancel().catch(() => {});
  }
}

/**
 * Calls a method whose reply is a file.
 * @param {string} method
 * @param {object} request
 * @param {AbortSignal} [signal]
 * @returns {Promise<Blob>}
 */
export async function download(method, request, signal) {
  return await overNetwork((await post(method, request, signal)).blob(), signal);
}
