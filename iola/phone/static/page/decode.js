// @ts-check
// From a published sound to a clip.

import { RATE_HZ } from "../audio/clip.js";
import { discard } from "../memory.js";
import { sleep } from "./helpers.js";

/** @import { Clip } from "../audio/clip.js" */
/** @import { SoundFacts } from "./types.js" */

/** Decoders differ by up to a block in the silence that they put first. */
const MOST_SHIFT = 4096;
/** Motion events wait while this many samples are converted. */
const FRAMES_AT_ONCE = 200_000;

/** @param {Blob} encoded @param {SoundFacts} facts @returns {Promise<Clip>} */
export async function decode(encoded, { frames, channels, scale, onsets, landmark }) {
  const decoded = await new OfflineAudioContext(1, 1, RATE_HZ).decodeAudioData(await encoded.arrayBuffer());
  const shift = shiftOf(decoded.getChannelData(0), landmark), samples = [];
  for (let channel = 0; channel < channels; channel++) {
    const from = decoded.getChannelData(channel), to = new Int16Array(frames);
    const end = Math.min(frames, from.length - shift);
    for (let first = Math.max(0, -shift); first < end; first += FRAMES_AT_ONCE) {
      compact(from, to, shift, first, Math.min(first + FRAMES_AT_ONCE, end), 1 / scale);
      await breathe();
    }
    samples.push(to);
    discard([from.buffer]);
  }
  return { samples, scale, onsets };
}

/**
 * @param {Float32Array} from @param {Int16Array} to @param {number} shift
 * @param {number} first @param {number} end @param {number} gain
 */
function compact(from, to, shift, first, end, gain) {
  for (let i = first; i < end; i++) to[i] = Math.max(-32768, Math.min(32767, Math.floor(from[i + shift] * gain + 0.5)));
}

/** A hidden page has no motion events, and its timers are slow. */
const breathe = () => (document.hidden ? undefined : sleep(0));

/**
 * How many frames later this browser has the samples that `iola publish` noted.
 * @param {Float32Array} sound @param {SoundFacts["landmark"]} landmark
 */
export function shiftOf(sound, { at, samples }) {
  const error = (/** @type {number} */ shift) =>
    samples.reduce((sum, sample, i) => sum + (sample - (sound[at + shift + i] ?? 0)) ** 2, 0);
  const close = 1e-5 * samples.reduce((sum, sample) => sum + sample ** 2, 0);
  for (let distance = 0; distance <= MOST_SHIFT; distance++) {
    for (const shift of [distance, -distance]) if (error(shift) <= close) return shift;
  }
  return 0;
}
