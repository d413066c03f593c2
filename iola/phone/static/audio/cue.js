// @ts-check
// What one clip does for one tick, as iola/core/cue.py defines it and onboard/cues.py packs it.

import { TICKS_PER_S } from "./clip.js";

const FIELDS = 10;

/**
 * @typedef {object} Cue
 * @property {number} voice
 * @property {number} sound
 * @property {number} stem
 * @property {number} position_s
 * @property {number} speed
 * @property {number} gain
 * @property {number} from_s
 * @property {number} until_s
 * @property {number} fade_in_s
 * @property {number} fade_out_s
 */

/**
 * Each tick is its number, its count of cues, and their fields.
 * @param {Float64Array} packed @returns {Generator<[number, Cue[]]>}
 */
export function* unpack(packed) {
  for (let at = 0; at < packed.length;) {
    const tick = packed[at++], cues = [];
    for (let left = packed[at++]; left; left--, at += FIELDS) {
      cues.push({
        voice: packed[at], sound: packed[at + 1], stem: packed[at + 2],
        position_s: packed[at + 3], speed: packed[at + 4], gain: packed[at + 5],
        from_s: packed[at + 6], until_s: packed[at + 7], fade_in_s: packed[at + 8], fade_out_s: packed[at + 9],
      });
    }
    yield [tick, cues];
  }
}

/** The cue that follows if nothing changes. @param {Cue} cue @returns {Cue} */
export const carriedOn = (cue) => ({ ...cue, position_s: cue.position_s + cue.speed / TICKS_PER_S });

/** Whether any of the tick falls where the clip is heard. @param {Cue} cue */
export function isDue({ position_s, speed, from_s, until_s, fade_in_s, fade_out_s }) {
  const next_s = position_s + speed / TICKS_PER_S;
  return next_s > 0 && next_s > from_s - fade_in_s && position_s < until_s + fade_out_s;
}
