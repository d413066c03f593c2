// @ts-check
// The audio thread. Clips come from the page, and cues straight from the engine's worker.

import { RATE_HZ, TICKS_PER_S } from "./clip.js";
import { Deck } from "./deck.js";
import { Mixer } from "./mixer.js";

const REHEARSED_TICKS = 150;

/** Code is slow until it has run a while, and the first bar must not be what it practises on. */
function rehearse() {
  const noise = Int16Array.from({ length: 2 * RATE_HZ }, () => 60000 * (Math.random() - 0.5));
  /** @type {import("./clip.js").Clip["onsets"]} */
  const onsets = [[9000, 9000, 1], [12000, 12000, 0], [20000, 20000, 0]];
  const mixer = new Mixer(new Map([[0, { samples: [noise, noise], scale: 2 ** -15, onsets }]]));
  for (let tick = 0; tick < REHEARSED_TICKS; tick++) {
    mixer.mix([0.85, 1.15].map((speed, voice) => ({
      voice, sound: 0, stem: 0, position_s: (tick * speed) / TICKS_PER_S, speed, gain: 0.9,
      from_s: 0.05, until_s: 1.2, fade_in_s: 0.02, fade_out_s: 0.2,
    })));
  }
}

class DeckProcessor extends AudioWorkletProcessor {
  #deck = new Deck();
  #frame = 0;

  constructor() {
    super();
    rehearse();
    this.port.onmessage = ({ data: { engine, sound, clip } }) => {
      if (engine) this.#listen(engine);
      else if (clip) this.#deck.clips.set(sound, clip);
      else this.#release(sound);
    };
  }

  /** @param {MessagePort} engine */
  #listen(engine) {
    const deck = this.#deck;
    engine.onmessage = ({ data: [name, value] }) => {
      if (name === "cues") deck.cue(value);
      else if (name === "shift") deck.place(value ?? NaN);
      else Object.assign(deck, value);
      if (deck.faults.late || deck.faults.dropouts) {
        engine.postMessage({ do: "faults", ...deck.faults });
        deck.faults = { late: 0, dropouts: 0 };
      }
    };
  }

  /** The page frees it, which this thread has neither the means nor the time for. @param {number} sound */
  #release(sound) {
    const buffers = this.#deck.clips.get(sound)?.samples.map(({ buffer }) => buffer) ?? [];
    this.port.postMessage(buffers, buffers);
    this.#deck.clips.delete(sound);
  }

  /** @param {Float32Array[][]} _inputs @param {Float32Array[][]} outputs */
  process(_inputs, [out]) {
    // Chromium's count can stand still for a call while the page changes the graph.
    this.#frame = Math.max(this.#frame, currentFrame);
    this.#deck.fill(this.#frame, out);
    this.#frame += out[0].length;
    return true;
  }
}

registerProcessor("deck", DeckProcessor);
