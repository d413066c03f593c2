// @ts-check
// Keeps the mix under full scale, with no delay. iola/audio/limiter.py explains each constant.

import { RATE_HZ, TICK_FRAMES, round } from "./clip.js";

const CEILING = 0.89;
const ATTACK_FRAMES = 0.002 * RATE_HZ;
const HOLD_FRAMES = round(0.03 * RATE_HZ);
const RELEASE_PER_FRAME = 2 / RATE_HZ;

const allowed = new Float64Array(TICK_FRAMES);

export class Limiter {
  #gain = 1;
  #holdFrames = 0;

  /** Does nothing at all until a sample would pass full scale. @param {Float32Array[]} bus */
  apply([left, right]) {
    let peak = 0;
    for (let i = 0; i < TICK_FRAMES; i++) peak = Math.max(peak, Math.abs(left[i]), Math.abs(right[i]));
    if (this.#gain === 1 && peak <= 1) return;
    const start = this.#gain, release = this.#holdFrames <= 0 ? RELEASE_PER_FRAME : 0;
    this.#holdFrames -= TICK_FRAMES;
    allowed.fill(1);
    if (peak * Math.min(start + release * TICK_FRAMES, 1) > CEILING * 0.99) {
      this.#holdFrames = HOLD_FRAMES;
      const slope = (1 - CEILING / Math.max(peak, CEILING)) / ATTACK_FRAMES;
      for (let i = TICK_FRAMES - 1, later = Infinity; i >= 0; i--) {
        const level = Math.max(Math.abs(left[i]), Math.abs(right[i]), CEILING);
        later = allowed[i] = Math.min(CEILING / level, later + slope);
      }
    }
    for (let i = 0, lowest = 1; i < TICK_FRAMES; i++) {
      lowest = Math.min(lowest, allowed[i]);
      this.#gain = Math.min(start + release * (i + 1), lowest);
      left[i] *= this.#gain;
      right[i] *= this.#gain;
    }
  }
}
