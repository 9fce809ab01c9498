// The reader's choices of what to plot. They are held in the URL. Asking for one also records it, so
// the controls are exactly the choices that the figure used.

/** @typedef {{value: string, text: string}} Option */

/**
 * @typedef {object} Choice
 * @property {string} key Its name in the URL.
 * @property {string} label
 * @property {string} value
 * @property {Option[]} [options] A switch has none, and its value is "on" or "off".
 */

export class Choices {
  /** @type {Choice[]} */
  asked = [];
  #query;

  /** @param {URLSearchParams} query */
  constructor(query) {
    this.#query = query;
  }

  /**
   * The item that the URL names, or else `usual`.
   * @template Item
   * @param {string} key
   * @param {string} label
   * @param {Item[]} items At least one.
   * @param {(item: Item) => Option} optionOf
   * @param {Item} usual
   */
  pick(key, label, items, optionOf, usual = items[0]) {
    const options = items.map(optionOf);
    const wanted = this.#query.get(key);
    const index = options.findIndex(({ value }) => value === wanted);
    const item = index < 0 ? usual : items[index];
    if (items.length > 1) this.asked.push({ key, label, options, value: optionOf(item).value });
    return item;
  }

  /**
   * @param {string} key
   * @param {string} label
   * @param {boolean} usual
   */
  toggle(key, label, usual) {
    const wanted = this.#query.get(key);
    const on = wanted === "on" || (usual && wanted !== "off");
    this.asked.push({ key, label, value: on ? "on" : "off" });
    return on;
  }
}
