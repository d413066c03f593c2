// @ts-check
// Plays ticks of cues at their places on the sound card's count of frames.

import { RATE_HZ, TICK_FRAMES, silence } from "./clip.js";
import { carriedOn, unpack } from "./cue.js";
import { Mixer } from "./mixer.js";

/** @import { Clip, Sound } from "./clip.js" */
/** @import { Cue } from "./cue.js" */
/** @typedef {{period_s: number, hz: number, decay_s: number, level: number}} Clicks */

/** While the engine is late its last cues are carried on, unheard, for this many ticks. */
const MOST_GUESSES = 50;
/** A suspended context is sent cues all the while, and plays none. */
const MOST_WAITING = 400;
/** From silence to full level in 20 ms: quick, and with no click. */
const GAIN_STEP = 50 / RATE_HZ;

export class Deck {
  /** @type {Map<number, Clip>} */
  clips = new Map();
  level = 1;
  /** For tapping along to. @type {Clicks | null} */
  clicks = null;
  /** Ticks that were guessed, and gaps that were heard, for want of cues or of a clip. */
  faults = { late: 0, dropouts: 0 };
  #mixer = new Mixer(this.clips);
  /** @type {Map<number, Cue[]>} */
  #waiting = new Map();
  /** @type {Cue[]} */
  #cues = [];
  #guesses = 0;
  #broken = false;
  #tick = NaN;
  #sound = silence(TICK_FRAMES);
  #gain = 0;
  /** The walk's frame less the card's. */
  #shift = NaN;
  #wantedShift = NaN;

  /** @param {Float64Array} packed */
  cue(packed) {
    for (const [tick, cues] of unpack(packed)) {
      this.#waiting.set(tick, cues);
      this.#waiting.delete(tick - MOST_WAITING);
    }
  }

  /** Fades out, moves, and fades in. With NaN it stays silent. @param {number} shift */
  place(shift) {
    this.#wantedShift = shift;
    if (Number.isNaN(shift)) this.#waiting.clear();
  }

  /** @param {number} cardFrame @param {Sound} out */
  fill(cardFrame, [left, right]) {
    if (!Object.is(this.#shift, this.#wantedShift) && !this.#gain) {
      this.#shift = this.#wantedShift;
      this.#mixer = new Mixer(this.clips);
      this.#cues = [];
      this.#tick = NaN;
    }
    if (Number.isNaN(this.#shift)) return;
    const target = this.#shift === this.#wantedShift && !this.clicks ? this.level : 0;
    for (let i = 0; i < left.length; i++) {
      const frame = cardFrame + this.#shift + i, tick = Math.floor(frame / TICK_FRAMES);
      if (tick !== this.#tick) this.#mix(tick);
      this.#gain = Math.min(Math.max(target, this.#gain - GAIN_STEP), this.#gain + GAIN_STEP);
      const at = frame - tick * TICK_FRAMES, click = this.clicks ? clickAt(frame, this.clicks) : 0;
      left[i] = this.#sound[0][at] * this.#gain + click;
      right[i] = this.#sound[1][at] * this.#gain + click;
    }
  }

  /** @param {number} tick */
  #mix(tick) {
    const cues = this.#waiting.get(tick);
    this.#tick = tick;
    this.#guesses = cues ? 0 : this.#guesses + 1;
    if (!cues && this.#cues.length) this.faults.late++;
    const starved = this.#guesses > MOST_GUESSES && this.#cues.length > 0;
    this.#cues = cues ?? (starved ? [] : this.#cues.map(carriedOn));
    this.#sound = this.#mixer.mix(this.#cues);
    const broken = starved || this.#mixer.lacking;
    if (broken && !this.#broken) this.faults.dropouts++;
    this.#broken = broken;
  }
}

/** @param {number} frame @param {Clicks} clicks */
function clickAt(frame, { period_s, hz, decay_s, level }) {
  const since_s = (Math.max(frame, 0) / RATE_HZ) % period_s;
  return level * Math.sin(2 * Math.PI * hz * since_s) * Math.exp(-since_s / decay_s);
}
