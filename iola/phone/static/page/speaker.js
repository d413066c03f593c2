// @ts-check
// The sound card: its audio thread, its clock, and the clips that it holds.

import { RATE_HZ } from "../audio/clip.js";
import { discard } from "../memory.js";
import { decode } from "./decode.js";

/** @import { Store } from "./store.js" */
/** @import { Send } from "./types.js" */

const REPORT_MS = 100;
/** Longer than any card or headphones delay, so a timestamp that says more is wrong. */
const MOST_LEAD_S = 1;

export class Speaker {
  /** The numbers of the sounds that could not be decoded. @type {Set<number>} */
  broken = new Set();
  #context;
  #store;
  #names;
  #send;
  #wanted = false;
  /** @type {AudioWorkletNode | undefined} */
  #deck;
  /** @type {number[]} */
  #toHold = [];
  /** @type {Set<number>} */
  #held = new Set();
  #decoding = false;

  /** @param {Store} store @param {string[]} names Of the sounds. @param {Send} send */
  constructor(store, names, send) {
    this.#store = store;
    this.#names = names;
    this.#send = send;
    // Otherwise an iPhone's silent switch mutes it.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    this.#context = new AudioContext({ sampleRate: RATE_HZ, latencyHint: "playback" });
    this.#context.onstatechange = () => this.#report();
    setInterval(() => this.#report(), REPORT_MS);
    // After a call, a phone may want a touch before it sounds again.
    for (const type of ["pointerup", "keydown", "visibilitychange"]) {
      document.addEventListener(type, () => this.#wanted && this.start(), true);
    }
  }

  get interrupted() {
    return this.#wanted && this.#context.state !== "running";
  }

  /** @param {MessagePort} engine @param {() => void} onCrash */
  async open(engine, onCrash) {
    await this.#context.audioWorklet.addModule(new URL("../audio/worklet.js", import.meta.url));
    this.#deck = new AudioWorkletNode(this.#context, "deck", { numberOfInputs: 0, outputChannelCount: [2] });
    this.#deck.onprocessorerror = onCrash;
    this.#deck.port.onmessage = ({ data: released }) => discard(released);
    this.#deck.port.postMessage({ engine }, [engine]);
    this.#deck.connect(this.#context.destination);
    if (!this.#wanted) this.stop();
  }

  start() {
    this.#wanted = true;
    this.#context.resume().catch(() => {});
  }

  stop() {
    this.#wanted = false;
    this.#context.suspend().catch(() => {});
  }

  /** Decodes those sounds in that order, and lets all others go. @param {number[]} sounds */
  hold(sounds) {
    this.#toHold = sounds;
    for (const sound of this.#held) {
      if (sounds.includes(sound)) continue;
      this.#held.delete(sound);
      this.#deck?.port.postMessage({ sound });
    }
    this.#tellHeld();
    this.#decodeWanted();
    const unsaved = sounds.flatMap((sound) => filesOf(this.#names[sound])).filter((name) => !this.#store.has(name));
    if (unsaved.length) this.#store.saveAll(unsaved, () => this.#decodeWanted());
  }

  /** One at a time, since a sound is twice its size while it is decoded. */
  async #decodeWanted() {
    if (this.#decoding) return;
    this.#decoding = true;
    const isNext = (/** @type {number} */ sound) =>
      !this.#held.has(sound) && !this.broken.has(sound) && filesOf(this.#names[sound]).every((name) => this.#store.has(name));
    for (let sound; (sound = this.#toHold.find(isNext)) !== undefined;) {
      try {
        const [encoded, facts] = await Promise.all(filesOf(this.#names[sound]).map((name) => this.#store.read(name)));
        const clip = await decode(encoded, JSON.parse(await facts.text()));
        this.#deck?.port.postMessage({ sound, clip }, clip.samples.map(({ buffer }) => buffer));
        this.#held.add(sound);
      } catch {
        this.broken.add(sound);
      }
      this.#tellHeld();
    }
    this.#decoding = false;
  }

  #tellHeld() {
    this.#send({ do: "held", sounds: [...this.#held], broken: [...this.broken] });
  }

  #report() {
    const context = this.#context;
    if (!this.#wanted) return;
    if (context.state !== "running") {
      this.#send({ do: "card", zero_s: null });
      this.start();
      return;
    }
    const mixed_s = context.currentTime, now_s = performance.now() / 1000;
    const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
    const told_s = performanceTime / 1000 - contextTime + mixed_s - now_s;
    // Firefox's timestamp leaves out the very delay that it is for.
    const output_s = context.outputLatency || 0, believable = told_s > output_s / 4 && told_s < MOST_LEAD_S;
    const lead_s = believable ? told_s : context.baseLatency + output_s;
    if (mixed_s > 0) this.#send({ do: "card", zero_s: now_s + lead_s - mixed_s, lead_s });
  }
}

/** A sound, and its length and onsets. @param {string} name */
export const filesOf = (name) => [name, name.replace(/\.ogg$/, ".json")];
