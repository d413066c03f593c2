// @ts-check
// Fetches the site's files, and saves them so that the next walk needs no network.

import { discard } from "../memory.js";
import { sleep } from "./helpers.js";

/** @import { Site } from "./types.js" */

const AT_ONCE = 4;
const RETRY_MS = 3000;
/** A download that has stood still for this long is begun again. */
const STALLED_MS = 15000;
const CONTROL_MS = 3000;

export class Store {
  home = new URL(".", location.href).href;
  cacheName = `iola ${this.home}`;
  /** False once it is known that this visit cannot be saved. */
  keeps = true;
  /** Whether the last download failed. */
  stuck = false;
  /** @type {Cache | undefined} */
  #cache;
  /** @type {Record<string, number>} */
  #sizes = {};
  /** The bytes that have come of each file; Infinity once it is whole. @type {Map<string, number>} */
  #received = new Map();
  /** @type {Map<string, Promise<void>>} */
  #saving = new Map();
  /** What the browser would not keep. @type {Map<string, Blob>} */
  #unsaved = new Map();

  /** @param {string} catalogue @returns {Promise<Site>} */
  async open(catalogue) {
    const [cache, serves] = await Promise.all([self.caches?.open(this.cacheName).catch(() => undefined), this.#serve()]);
    this.#cache = cache;
    this.keeps = Boolean(cache) && serves;
    for (const { url } of (await cache?.keys()) ?? []) {
      this.#saving.set(url.slice(this.home.length), Promise.resolve());
      this.#received.set(url.slice(this.home.length), Infinity);
    }
    const site = JSON.parse(await (await this.read(catalogue)).text());
    this.#sizes = { [catalogue]: 0, ...site.engine, ...site.sounds };
    return site;
  }

  /** @param {string} name */
  url(name) {
    return new URL(name, this.home).href;
  }

  /** The share of those files that has come, by size. @param {string[]} names */
  progress(names) {
    let done = 0, whole = 0;
    for (const name of names) {
      whole += this.#sizes[name];
      done += Math.min(this.#received.get(name) ?? 0, this.#sizes[name]);
    }
    return whole ? done / whole : 1;
  }

  /** Whether it can be read with no network. @param {string} name */
  has(name) {
    return this.#received.get(name) === Infinity;
  }

  /** Waits for as long as there is no network. @param {string} name @returns {Promise<Blob>} */
  async read(name) {
    await this.#save(name);
    const kept = this.#unsaved.get(name) ?? (await (await this.#cache?.match(this.url(name)))?.blob());
    if (kept) return kept;
    // The browser has cleared it.
    this.#saving.delete(name);
    this.#received.delete(name);
    return this.read(name);
  }

  /** @param {string[]} names @param {() => void} [afterEach] */
  async saveAll(names, afterEach) {
    const left = names.values();
    await Promise.all(Array.from({ length: AT_ONCE }, async () => {
      for (const name of left) await this.#save(name).then(afterEach);
    }));
  }

  /**
   * Makes this the page that opens with no network. An older one is replaced only by a whole site.
   * @param {string} page @param {string[] | null} whole Every file to keep, once all are saved.
   */
  async keepPage(page, whole) {
    const cache = this.#cache;
    if (!cache || !this.keeps || (!whole && (await cache.match(this.home)))) return;
    try {
      await cache.put(this.home, new Response(page, { headers: { "Content-Type": "text/html; charset=utf-8" } }));
      if (!whole) return;
      const wanted = new Set([this.home, ...whole.map((name) => this.url(name))]);
      for (const { url } of await cache.keys()) if (!wanted.has(url)) await cache.delete(url);
    } catch {
      this.keeps = false;
    }
  }

  /** Whether a service worker will answer for the site. It cannot behind an untrusted certificate. */
  async #serve() {
    const workers = navigator.serviceWorker;
    if (workers?.controller?.scriptURL === this.url("sw.js")) return true;
    try {
      const controlled = new Promise((resolve) => workers.addEventListener("controllerchange", resolve));
      const { active } = await workers.register("sw.js");
      if (!active) await Promise.race([controlled, sleep(CONTROL_MS)]);
      return true;
    } catch {
      return false;
    }
  }

  /** @param {string} name */
  #save(name) {
    const saving = this.#saving.get(name) ?? this.#download(name);
    this.#saving.set(name, saving);
    return saving;
  }

  /** @param {string} name */
  async #download(name) {
    let blob;
    while (!(blob = await this.#fetch(name).catch(() => null))) {
      this.stuck = true;
      await sleep(RETRY_MS);
    }
    this.stuck = false;
    const saved = await this.#cache?.put(this.url(name), new Response(blob)).then(() => true, () => false);
    if (!saved) {
      this.keeps = false;
      this.#unsaved.set(name, blob);
    }
    this.#received.set(name, Infinity);
  }

  /** @param {string} name */
  async #fetch(name) {
    const giveUp = new AbortController(), pieces = [];
    let timer = setTimeout(() => giveUp.abort(), STALLED_MS), received = 0;
    const response = await fetch(this.url(name), { signal: giveUp.signal });
    const type = response.headers.get("Content-Type") ?? "";
    // A hotel's Wi-Fi, or a host that has no such file, may answer with a page of its own.
    if (!response.ok || !response.body || type.includes("html")) return null;
    const reader = response.body.getReader();
    for (let piece; (piece = (await reader.read()).value);) {
      pieces.push(piece);
      this.#received.set(name, (received += piece.length));
      clearTimeout(timer);
      timer = setTimeout(() => giveUp.abort(), STALLED_MS);
    }
    clearTimeout(timer);
    const whole = new Blob(pieces, { type });
    discard(pieces.map(({ buffer }) => buffer));
    return whole;
  }
}
