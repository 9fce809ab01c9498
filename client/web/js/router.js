// The URL's fragment holds the view: #/VIEW/ID?QUERY.

/**
 * @typedef {object} Route
 * @property {string} view Such as "jobs".
 * @property {string} id What follows the view, or "".
 * @property {URLSearchParams} query
 */

/** A value that is empty, null or undefined is left out. @typedef {Record<string, string | null | undefined>} Query */

/** @returns {Route} */
export function currentRoute() {
  const [, view = "", id = "", query = ""] =
    /^#\/([^/?]*)\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { view: view || "queue", id, query: new URLSearchParams(query) };
}

/**
 * The address of a view, such as link("jobs/7", { table: "psth" }).
 * @param {string} path
 * @param {Query} [query]
 */
export function link(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) => value ? [[name, value]] : []);
  // Commas and colons are legal here, and keep lists and grids readable.
  const text = String(new URLSearchParams(pairs)).replaceAll("%2C", ",").replaceAll("%3A", ":");
  return `#/${path}${text && "?"}${text}`;
}

/**
 * The address of the current view, with changes to its query.
 * @param {Query} changes
 */
export function linkWith(changes) {
  const { view, id, query } = currentRoute();
  return link(id ? `${view}/${id}` : view, { ...Object.fromEntries(query), ...changes });
}

/**
 * Records a change that the view has shown by itself, so the view is not started again. With
 * `push`, Back undoes the change.
 * @param {Query} changes
 * @param {{push?: boolean}} [options]
 */
export function updateQuery(changes, { push = false } = {}) {
  const address = linkWith(changes);
  if (address !== location.hash) history[push ? "pushState" : "replaceState"](null, "", address);
}

/**
 * Starts the view at an address, as a click on a link does.
 * @param {string} address
 * @param {{replace?: boolean}} [options]
 */
export function navigate(address, { replace = false } = {}) {
  const same = address === location.hash;
  history[replace || same ? "replaceState" : "pushState"](null, "", address);
  dispatchEvent(new Event("hashchange"));
}
