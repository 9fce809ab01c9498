// The sign-in session. It is kept in localStorage, because cookies leak between the ports of a host.

// Servers behind one reverse proxy share an origin, and differ in their paths.
const KEY = `heminode.session:${new URL(".", location.href).pathname}`;

/** @typedef {{session: string, user: string, is_admin?: boolean}} Session */

/** Stands in where the browser denies storage. @type {Session | null} */
let unsaved = null;

/** @returns {Session | null} */
export function currentSession() {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "null") ?? unsaved;
  } catch {
    return unsaved;
  }
}

/** @param {Session | null} session */
export function setSession(session) {
  try {
    if (session) localStorage.setItem(KEY, JSON.stringify(session));
    else localStorage.removeItem(KEY);
  } catch {
    unsaved = session;
  }
  dispatchEvent(new Event(KEY));
}

/**
 * Calls `listener` when this tab or another signs in or out.
 * @param {() => void} listener
 */
export function onSessionChange(listener) {
  addEventListener(KEY, listener);
  addEventListener("storage", (event) => {
    if (event.key === KEY || event.key === null) listener();
  });
}
