// @ts-check
// One clip while it sounds: warped, faded in and out, and at its gain.

import { RATE_HZ, TICKS_PER_S, TICK_FRAMES, rise, round, silence } from "./clip.js";
import { carriedOn, isDue } from "./cue.js";
import { Warp } from "./warp.js";

/** @import { Clip, Sound } from "./clip.js" */
/** @import { Cue } from "./cue.js" */

const DECLICK_FRAMES = round(0.004 * RATE_HZ);
const JOIN_S = 0.0015;
const JOIN_AHEAD_S = 0.02;

const sound = silence(TICK_FRAMES);
const gains = new Float32Array(TICK_FRAMES);

export class Voice {
  #clip;
  #cue;
  /** @type {Warp | null} */
  #warp = null;

  /** @param {Clip} clip @param {Cue} cue */
  constructor(clip, cue) {
    this.#clip = clip;
    this.#cue = cue;
  }

  /** Adds one tick to the bus. @param {Cue} cue @param {Cue[]} others @param {Sound} bus */
  play(cue, others, bus) {
    if (this.#prepare(cue, others)) this.#add(bus);
  }

  /** The last tick of a voice that is no longer cued. @param {Cue[]} others @param {Sound} bus */
  release(others, bus) {
    if (!this.#warp || !this.#prepare(carriedOn(this.#cue), others)) return;
    const fade = rise(DECLICK_FRAMES);
    for (let i = 0; i < DECLICK_FRAMES; i++) gains[i] *= fade[DECLICK_FRAMES - 1 - i];
    gains.fill(0, DECLICK_FRAMES);
    this.#add(bus);
  }

  /** Fills `sound` and `gains`, unless the tick is silent. @param {Cue} cue @param {Cue[]} others */
  #prepare(cue, others) {
    const lastGain = this.#cue.gain, { scale } = this.#clip;
    this.#cue = cue;
    if (!isDue(cue) || !(cue.gain || lastGain)) {
      this.#warp = null;
      return false;
    }
    const slope = (cue.gain - lastGain) / TICK_FRAMES;
    for (let i = 0; i < TICK_FRAMES; i++) gains[i] = (lastGain + slope * (i + 1)) * scale;
    if (this.#warp) this.#read(this.#warp, cue, others);
    else this.#begin(cue);
    if (cue.position_s < cue.from_s) this.#fade(cue.from_s - cue.fade_in_s, cue.fade_in_s, true);
    if (cue.position_s + cue.speed / TICKS_PER_S > cue.until_s) this.#fade(cue.until_s, cue.fade_out_s, false);
    return true;
  }

  /** @param {Cue} cue */
  #begin(cue) {
    const position = cue.position_s * RATE_HZ;
    this.#warp = new Warp(this.#clip, position, cue.speed);
    const frames = Math.min(DECLICK_FRAMES, this.#warp.framesToOnset);
    this.#warp.read(position, cue.speed, TICK_FRAMES, sound);
    if (position >= 0.5 && cue.position_s > cue.from_s - cue.fade_in_s && frames > 0) {
      rise(frames).forEach((gain, i) => (gains[i] *= gain));
    }
  }

  /** A clip that ends where the next begins is made to meet it. @param {Warp} warp @param {Cue} cue @param {Cue[]} others */
  #read(warp, cue, others) {
    const left_s = (this.#clip.samples[0].length / RATE_HZ - cue.position_s) / cue.speed;
    if (-JOIN_S < left_s && left_s < JOIN_AHEAD_S) {
      for (const other of others) {
        const begins_s = -other.position_s / other.speed;
        const meets = other.stem === cue.stem && Math.abs(begins_s - left_s) < JOIN_S;
        if (meets && warp.readToEnd(round(begins_s * RATE_HZ), TICK_FRAMES, sound)) return;
      }
    }
    warp.read(cue.position_s * RATE_HZ, cue.speed, TICK_FRAMES, sound);
  }

  /** @param {number} start_s @param {number} length_s @param {boolean} rising */
  #fade(start_s, length_s, rising) {
    const step_s = this.#cue.speed / RATE_HZ;
    if (length_s <= 0) {
      start_s -= step_s / 2;
      length_s = step_s / 1000;
    }
    for (let i = 0; i < TICK_FRAMES; i++) {
      const progress = (this.#cue.position_s + i * step_s - start_s) / length_s;
      const risen = Math.sin((Math.min(Math.max(progress, 0), 1) * Math.PI) / 2) ** 2;
      gains[i] *= rising ? risen : 1 - risen;
    }
  }

  /** @param {Sound} bus */
  #add([busLeft, busRight]) {
    const left = sound[0], right = sound[this.#clip.samples.length - 1];
    for (let i = 0; i < TICK_FRAMES; i++) {
      busLeft[i] += left[i] * gains[i];
      busRight[i] += right[i] * gains[i];
    }
  }
}
