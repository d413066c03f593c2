// @ts-check
// Getting from one place in a clip to another without its being heard.

import { bySize, rise } from "./clip.js";
import { transform } from "./fourier.js";

/** @import { Sound } from "./clip.js" */

export const ALIKE = 0.99;
/** More than the longest fade and the widest search together. */
export const MOST_FRAMES = 4096;
const COARSE_STRIDE = 4;
const TINY = 1e-20;

// The audio thread must not wait for the garbage collector, so all working space is made once.
const space = () => new Float64Array(MOST_FRAMES);
const pattern = space(), field = space(), real = space(), imaginary = space();
const crossRe = space(), crossIm = space();
const spectra = [{ re: space(), im: space() }, { re: space(), im: space() }];
const match = { offset: 0, likeness: 0 };

/**
 * Where in `candidates` the sound is most like `leaving`. The result lasts until the next call.
 * @param {Sound} leaving @param {number} frames @param {Sound} candidates @param {number} length
 * @param {number} channels
 */
export function bestMatch(leaving, frames, candidates, length, channels) {
  toMono(leaving, frames, channels, pattern);
  toMono(candidates, length, channels, field);
  search(frames, 0, length - frames + COARSE_STRIDE - 1, COARSE_STRIDE);
  const coarse = match.offset, reach = COARSE_STRIDE - 1;
  search(frames, Math.max(0, coarse - reach), Math.min(coarse + reach, length - frames), 1);
  return match;
}

/** @param {Sound} sound @param {number} frames @param {number} channels @param {Float64Array} mono */
function toMono([left, right], frames, channels, mono) {
  for (let i = 0; i < frames; i++) mono[i] = channels === 2 ? left[i] + right[i] : left[i];
}

/**
 * Correlation at each offset, lowered where the levels differ.
 * @param {number} frames @param {number} first @param {number} last @param {number} stride
 */
function search(frames, first, last, stride) {
  let power = 0;
  for (let i = 0; i < frames; i += stride) power += pattern[i] ** 2 + field[first + i] ** 2;
  match.likeness = -Infinity;
  for (let offset = first; offset <= last; offset += stride) {
    let sum = 0;
    for (let i = 0; i < frames; i += stride) sum += pattern[i] * field[offset + i];
    const likeness = (2 * sum) / (power + TINY);
    if (likeness > match.likeness) {
      match.likeness = likeness;
      match.offset = offset;
    }
    // Samples are whole numbers, so the running sum is exact.
    power += field[offset + frames] ** 2 - field[offset] ** 2;
  }
}

/**
 * @param {Sound} leaving @param {Sound} arriving @param {number} frames @param {number} channels
 * @param {Sound} into
 */
export function crossfade(leaving, arriving, frames, channels, into) {
  const fade = rise(frames);
  for (let channel = 0; channel < channels; channel++) {
    const from = leaving[channel], to = arriving[channel], out = into[channel];
    for (let i = 0; i < frames; i++) out[i] = from[i] + (to[i] - from[i]) * fade[i];
  }
}

const sineWindow = bySize((frames) =>
  Float64Array.from({ length: frames }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / frames)));

/**
 * A crossfade in which nothing cancels: it passes through a sound whose phases lie midway.
 * @type {typeof crossfade}
 */
export function morph(leaving, arriving, frames, channels, into) {
  const window = sineWindow(frames), half = frames / 2;
  crossRe.fill(0, 0, half + 1);
  crossIm.fill(0, 0, half + 1);
  for (let channel = 0; channel < channels; channel++) {
    const from = leaving[channel], to = arriving[channel], { re, im } = spectra[channel];
    for (let i = 0; i < frames; i++) {
      real[i] = from[i] * window[i];
      imaginary[i] = to[i] * window[i];
    }
    // One transform serves two real sounds. Bin k and its mirror m give each one's spectrum.
    transform(real, imaginary, frames, re, im);
    for (let k = 0; k <= half; k++) {
      const m = k ? frames - k : 0;
      const oldRe = re[k] + re[m], oldIm = im[k] - im[m], newRe = im[k] + im[m], newIm = re[m] - re[k];
      crossRe[k] += newRe * oldRe + newIm * oldIm;
      crossIm[k] += newIm * oldRe - newRe * oldIm;
    }
  }
  turnHalfway(frames, channels);
  const { re: left, im: right } = spectra[0];
  transform(imaginary, real, frames, right, left);
  for (let channel = 0; channel < channels; channel++) {
    const midway = channel ? right : left, from = leaving[channel], to = arriving[channel], out = into[channel];
    for (let i = 0; i < frames; i++) {
      out[i] = (midway[i] * window[i]) / (4 * frames) + (1 - window[i] ** 2) * (i < half ? from[i] : to[i]);
    }
  }
}

/**
 * Leaves the midway spectrum in `real` and `imaginary`, as the left channel's plus i times the right's.
 * @param {number} frames @param {number} channels
 */
function turnHalfway(frames, channels) {
  const half = frames / 2;
  real.fill(0, 0, frames);
  imaginary.fill(0, 0, frames);
  for (let k = 0; k <= half; k++) {
    const m = k ? frames - k : 0, inner = k !== m;
    let x = inner ? crossRe[k - 1] + crossRe[k] + crossRe[k + 1] : crossRe[k];
    let y = inner ? crossIm[k - 1] + crossIm[k] + crossIm[k + 1] : crossIm[k];
    x += Math.sqrt(x * x + y * y) + TINY;
    const length = Math.sqrt(x * x + y * y) + TINY;
    x /= length;
    y /= length;
    for (let channel = 0; channel < channels; channel++) {
      const { re, im } = spectra[channel];
      const oldRe = re[k] + re[m], oldIm = im[k] - im[m], newRe = im[k] + im[m], newIm = re[m] - re[k];
      const midRe = (oldRe + newRe) * x + (newIm - oldIm) * y;
      const midIm = inner ? (oldIm + newIm) * x + (oldRe - newRe) * y : 0;
      real[k] += channel ? -midIm : midRe;
      imaginary[k] += channel ? midRe : midIm;
      if (!inner) continue;
      real[m] += channel ? midIm : midRe;
      imaginary[m] += channel ? midRe : -midIm;
    }
  }
}
