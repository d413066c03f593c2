// @ts-check
// The discrete Fourier transform, for sizes that are a power of two or three times one.

import { bySize } from "./clip.js";

const SIN_THIRD = Math.sqrt(3) / 2;

const plan = bySize((size) => {
  const radix = size % 3 ? 1 : 3, part = size / radix;
  /** Where each input goes, so that the butterflies can work in place. */
  const order = new Uint16Array(size);
  for (let i = 0; i < part; i++) {
    let reversed = 0;
    for (let bit = 1; bit < part; bit *= 2) reversed = 2 * reversed + (i & bit ? 1 : 0);
    for (let third = 0; third < radix; third++) order[radix * i + third] = third * part + reversed;
  }
  const cos = Float64Array.from({ length: size }, (_, i) => Math.cos((2 * Math.PI * i) / size));
  const sin = Float64Array.from({ length: size }, (_, i) => -Math.sin((2 * Math.PI * i) / size));
  return { part, order, cos, sin };
});

/**
 * Transforms `real + i imaginary` into `re + i im`, unscaled. Swapping both pairs inverts it.
 * @param {Float64Array} real @param {Float64Array} imaginary @param {number} size
 * @param {Float64Array} re @param {Float64Array} im
 */
export function transform(real, imaginary, size, re, im) {
  const { part, order, cos, sin } = plan(size);
  for (let i = 0; i < size; i++) {
    re[order[i]] = real[i];
    im[order[i]] = imaginary[i];
  }
  for (let half = 1; half < part; half *= 2) {
    const stride = (size / (2 * half)) | 0;
    for (let k = 0; k < half; k++) {
      const c = cos[k * stride], s = sin[k * stride];
      for (let a = k; a < size; a += 2 * half) {
        const b = a + half, x = re[b] * c - im[b] * s, y = re[b] * s + im[b] * c;
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
  if (part === size) return;
  for (let a = 0; a < part; a++) {
    const b = a + part, c = b + part;
    const bx = re[b] * cos[a] - im[b] * sin[a], by = re[b] * sin[a] + im[b] * cos[a];
    const cx = re[c] * cos[2 * a] - im[c] * sin[2 * a], cy = re[c] * sin[2 * a] + im[c] * cos[2 * a];
    const x = re[a] - (bx + cx) / 2, y = im[a] - (by + cy) / 2;
    re[a] += bx + cx;
    im[a] += by + cy;
    re[b] = x + SIN_THIRD * (by - cy);
    im[b] = y - SIN_THIRD * (bx - cx);
    re[c] = x - SIN_THIRD * (by - cy);
    im[c] = y + SIN_THIRD * (bx - cx);
  }
}
