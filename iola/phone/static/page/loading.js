// @ts-check
// Brings the site in, what the first note needs first, and says how far it has got.

import { setText } from "../../../live/page/static/dom.js";
import { $ } from "./helpers.js";
import { filesOf } from "./speaker.js";

/** @import { Store } from "./store.js" */
/** @import { Site } from "./types.js" */

export class Loading {
  #store;
  #site;
  #names;
  #everything;
  /** @type {string[]} */
  #first = [];
  #whole = false;

  /** @param {Store} store @param {Site} site */
  constructor(store, site) {
    this.#store = store;
    this.#site = site;
    this.#names = Object.keys(site.sounds);
    this.#everything = [...Object.keys(site.engine), ...this.#names];
  }

  /** Whether the chosen song can begin. */
  get canStart() {
    return this.#first.every((name) => this.#store.has(name));
  }

  /** @param {string} song */
  choose(song) {
    this.#first = [...Object.keys(this.#site.engine), ...this.#files(this.#song(song).opening)];
    return this.#store.saveAll(this.#first);
  }

  /** @param {string} song To come first. @param {string} page @param {string} catalogue */
  async saveTheRest(song, page, catalogue) {
    const sounds = [...this.#files(this.#song(song).sounds), ...this.#names.flatMap(filesOf)];
    await this.#store.keepPage(page, null);
    // With nowhere to save them, other songs are fetched when they are played.
    await this.#store.saveAll(this.#store.keeps ? sounds : this.#files(this.#song(song).sounds));
    await this.#store.keepPage(page, [catalogue, this.#site.places.snapshot, ...this.#everything, ...sounds]);
    this.#whole = true;
  }

  /** @param {boolean} engineReady */
  show(engineReady) {
    const store = this.#store, share = store.progress(this.canStart ? this.#everything : this.#first);
    const percent = `${Math.floor(20 * share) * 5}%`;
    let words = `Saving for walks with no network: ${percent}`;
    if (store.stuck) words = `No network. Waiting for the rest, with ${percent} here.`;
    else if (!this.canStart) words = `Loading: ${percent}`;
    else if (!engineReady) words = "Starting the engine…";
    else if (this.#whole) words = store.keeps ? "Saved. It works with no network." : "Ready, but this browser will not save it for later.";
    setText($("loading"), words);
    $("progress").value = share;
    $("progress").hidden = this.#whole && engineReady;
  }

  /** @param {string} name */
  #song(name) {
    const { songs } = this.#site;
    return songs.find((song) => song.name === name) ?? songs[0];
  }

  /** @param {number[]} sounds */
  #files(sounds) {
    return sounds.flatMap((sound) => filesOf(this.#names[sound]));
  }
}
