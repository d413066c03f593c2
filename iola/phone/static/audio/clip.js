// @ts-check
// One sound, ready to warp. This folder is the twin of iola/audio, where the method is explained.

export const RATE_HZ = 48000;
export const TICKS_PER_S = 100;
export const TICK_FRAMES = RATE_HZ / TICKS_PER_S;

/**
 * @typedef {object} Clip
 * @property {Int16Array[]} samples One or two channels. Times `scale`, they are the sound.
 * @property {number} scale
 * @property {[frame: number, accent: number, masks: number][]} onsets
 */

/** @typedef {Float32Array[]} Sound Room for two channels, of which a mono clip uses the first. */

/** @param {number} frames @returns {Sound} */
export const silence = (frames) => [new Float32Array(frames), new Float32Array(frames)];

/**
 * Copies samples, unscaled, to `into` from `at`, with silence wherever they lie outside the clip.
 * @param {Clip} clip @param {number} start @param {number} frames @param {Sound} into
 */
export function cut({ samples }, start, frames, into, at = 0) {
  for (let channel = 0; channel < samples.length; channel++) {
    const from = samples[channel], to = into[channel];
    const first = Math.max(0, -start), last = Math.min(frames, from.length - start);
    if (first > 0 || last < frames) to.fill(0, at, at + frames);
    for (let i = first; i < last; i++) to[at + i] = from[start + i];
  }
}

/** As Python rounds: halves go to the even side. @param {number} value */
export function round(value) {
  const nearest = Math.round(value);
  return nearest - value === 0.5 && nearest % 2 ? nearest - 1 : nearest;
}

/**
 * Works out each size's table once.
 * @template T @param {(size: number) => T} make @returns {(size: number) => T}
 */
export function bySize(make) {
  const made = new Map();
  return (size) => made.get(size) ?? made.set(size, make(size)).get(size);
}

/** A raised cosine from 0 to 1. */
export const rise = bySize((frames) =>
  Float32Array.from({ length: frames }, (_, i) => Math.sin(((Math.PI / 2) * (i + 0.5)) / frames) ** 2));
