// @ts-check
// Recorded walks. Each second is stored as it comes, so a closed tab loses no more than that.

import { element, fromTemplate, minutes, setText } from "../../../live/page/static/dom.js";
import { $ } from "./helpers.js";

/** @import { RecordedPiece } from "./types.js" */
/** @typedef {Omit<RecordedPiece, "rows">} Walk */

const VERSION = 1;
const KEEP_LINK_MS = 60000;

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
const outcome = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function openDatabase() {
  const request = indexedDB.open("iola recordings", VERSION);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("walks", { keyPath: "began_ms" });
    request.result.createObjectStore("rows", { autoIncrement: true }).createIndex("walk", "began_ms");
  };
  return outcome(request);
}

/** As `iola play --record` names one. @param {Walk} walk */
function nameOf({ began_ms }) {
  const local = new Date(began_ms - 60000 * new Date(began_ms).getTimezoneOffset()).toISOString();
  return `walk-${local.slice(0, 19).replace(/[-:]/g, "").replace("T", "-")}`;
}

/** @param {string} name @param {string[]} parts @param {string} type */
function download(name, parts, type) {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_LINK_MS);
}

export class Recordings {
  /** @type {Promise<IDBDatabase> | undefined} */
  #database;

  /** Rejects if the phone has no room. @param {RecordedPiece} piece */
  async add({ rows, ...walk }) {
    await this.#change((walks, pieces) => {
      walks.put(walk);
      pieces.add({ began_ms: walk.began_ms, rows });
    });
  }

  async list() {
    /** @type {Walk[]} */
    const walks = await this.#stores("readonly").then(([store]) => outcome(store.getAll())).catch(() => []);
    $("recordings").replaceChildren(...walks.reverse().map((walk) => this.#item(walk)));
    $("recorded").hidden = !walks.length;
  }

  /** @param {Walk} walk */
  #item(walk) {
    const item = fromTemplate("recording"), name = nameOf(walk);
    const when = new Date(walk.began_ms).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    setText(item.querySelector("strong"), when);
    setText(item.querySelector("span"), minutes(walk.duration_s));
    item.querySelector(".walk").onclick = async () => {
      const [, pieces] = await this.#stores("readonly");
      const found = await outcome(pieces.index("walk").getAll(walk.began_ms));
      download(`${name}.csv`, found.map(({ rows }) => rows), "text/csv");
    };
    item.querySelector(".setup").onclick = () => download(`${name}.iola.json`, [walk.setup], "application/json");
    item.querySelector(".delete").onclick = () => confirm(`Delete the walk of ${when}?`) && this.#delete(walk);
    return item;
  }

  /** @param {Walk} walk */
  async #delete({ began_ms }) {
    await this.#change(async (walks, pieces) => {
      walks.delete(began_ms);
      for (const key of await outcome(pieces.index("walk").getAllKeys(began_ms))) pieces.delete(key);
    });
    await this.list();
  }

  /** @param {(walks: IDBObjectStore, pieces: IDBObjectStore) => unknown} work */
  async #change(work) {
    const [walks, pieces] = await this.#stores("readwrite"), { transaction } = walks;
    work(walks, pieces);
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
  }

  /** @param {IDBTransactionMode} mode */
  async #stores(mode) {
    const transaction = (await (this.#database ??= openDatabase())).transaction(["walks", "rows"], mode);
    return [transaction.objectStore("walks"), transaction.objectStore("rows")];
  }
}
