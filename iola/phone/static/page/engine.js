// @ts-check
// The page's end of the engine's worker.

/** @import { Store } from "./store.js" */
/** @import { Command, Site } from "./types.js" */

export class Engine {
  /** What to do with each kind of message. @type {Record<string, (value: any) => void>} */
  on = {};
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Command[]} */
  #early = [];

  /** @param {Store} store @param {Site["places"]} places @param {MessagePort} deck */
  start(store, places, deck) {
    const [runtime, code, snapshot, programme, weights] =
      [places.runtime, places.code, places.snapshot, places.programme, places.weights].map((name) => store.url(name));
    const worker = (this.#worker = new Worker(new URL("../engine/worker.js", import.meta.url), { type: "module" }));
    worker.onmessage = ({ data: [name, value] }) => this.on[name](value);
    worker.onerror = ({ message }) => this.on.failure(message ?? "its worker did not load");
    const python = { runtime, code, snapshot, cache: store.cacheName };
    worker.postMessage({ python, programme, weights, deck, sent_s: performance.now() / 1000 }, [deck]);
    this.#early.forEach(this.send);
  }

  /** @param {Command} command */
  send = (command) => {
    if (!this.#worker) this.#early.push(command);
    const dated = command.do === "record" ? { epoch_ms: Date.now() } : {};
    this.#worker?.postMessage({ ...command, ...dated, sent_s: performance.now() / 1000 });
  };
}
