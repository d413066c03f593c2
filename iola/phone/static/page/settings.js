// @ts-check
// What the listener has chosen, from one visit to the next.

/** @import { Command, State } from "./types.js" */

const KEY = "iola settings", VERSION = 1;
/** Each is also the name of its command. @type {Record<string, number>} */
const HIGHEST = { volume: 1, latency: 2000, tightness: 1 };

export class Settings {
  /** @type {Record<string, any>} */
  #values = { version: VERSION };
  #stored = "";

  constructor() {
    try {
      const stored = JSON.parse(localStorage.getItem(KEY) ?? "{}");
      if (stored.version === VERSION) this.#values = stored;
    } catch {
      // Damaged, or the browser keeps nothing: the defaults serve.
    }
  }

  /** @param {string} name */
  get(name) {
    return this.#values[name];
  }

  /** @param {Record<string, unknown>} values */
  set(values) {
    const text = JSON.stringify(Object.assign(this.#values, values));
    if (text === this.#stored) return;
    this.#stored = text;
    try {
      localStorage.setItem(KEY, text);
    } catch {
      // They last for this visit.
    }
  }

  /** @param {State} state */
  follow({ volume, latency_ms: latency, tightness, tuned, songs, playlist }) {
    this.set({ volume, latency, tightness, tuned, song: songs.chosen, shuffle: playlist.shuffle });
  }

  /** Those that put the engine as it was left. @returns {Generator<Command>} */
  *commands() {
    const values = this.#values;
    for (const [name, highest] of Object.entries(HIGHEST)) {
      const value = values[name];
      if (Number.isFinite(value) && value >= 0 && value <= highest) yield { do: name, value };
    }
    for (const [name, value] of Object.entries(values.tuned ?? {})) {
      if (Number.isFinite(value)) yield { do: "tune", name, value };
    }
    if (typeof values.song === "string") yield { do: "song", name: values.song };
    if (values.shuffle === true) yield { do: "shuffle", value: true };
  }
}
