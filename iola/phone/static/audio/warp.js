// @ts-check
// Plays a clip faster or slower, at its own pitch. iola/audio/warp.py explains each constant.

import { RATE_HZ, cut, round, silence } from "./clip.js";
import { ALIKE, MOST_FRAMES, bestMatch, crossfade, morph } from "./splice.js";

/** @import { Clip, Sound } from "./clip.js" */

// All in frames.
const GUARD = 0.003 * RATE_HZ;
const HOLD = 0.03 * RATE_HZ;
const SLACK = 0.0003 * RATE_HZ;
const LEEWAY = 0.0012 * RATE_HZ;
const DRIFT = 0.014 * RATE_HZ;
const LEAST_JUMP = 0.006 * RATE_HZ, MOST_JUMP = 0.026 * RATE_HZ;
const LOST = 0.15 * RATE_HZ;
const LONGEST_FADE = 0.045 * RATE_HZ;
const MASKED_FADE = 0.006 * RATE_HZ;
const SHORTEST_MORPH = 0.008 * RATE_HZ;
const FADES = [48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
const IN_PHASE = 0.95;

const leaving = silence(MOST_FRAMES), arriving = silence(MOST_FRAMES);

/** @param {number} frames */
function fadeWithin(frames) {
  let index = FADES.length - 1;
  while (index && FADES[index] >= frames + 0.5) index--;
  return FADES[index];
}

/** A read head on one clip. All positions are in frames. */
export class Warp {
  #clip;
  #channels;
  #length;
  #head;
  /** A splice, of which `#played` to `#bridged` is left to play before copying goes on from `#head`. */
  #bridge = silence(FADES[FADES.length - 1]);
  #played = 0;
  #bridged = 0;
  #start = 0;
  #target = 0;
  #masked = false;
  #floor = 0;
  #ceiling = 0;
  #slack = SLACK;

  /** @param {Clip} clip @param {number} position @param {number} speed */
  constructor(clip, position, speed) {
    this.#clip = clip;
    this.#channels = clip.samples.length;
    this.#length = clip.samples[0].length;
    this.#head = round(position);
    this.#aim();
    const ahead = this.#target - position;
    if (position <= 0) this.#head = round(position / speed);
    else if (ahead < MOST_JUMP) this.#head = this.#target - round(ahead / speed);
  }

  get framesToOnset() {
    return this.#start - this.#head;
  }

  /**
   * The next `frames`, unscaled, for music that should now be at `position`.
   * @param {number} position @param {number} speed @param {number} frames @param {Sound} into
   */
  read(position, speed, frames, into) {
    for (let done = 0; done < frames;) {
      let count = Math.min(this.#bridged - this.#played, frames - done);
      if (count) {
        for (let channel = 0; channel < this.#channels; channel++) {
          const from = this.#bridge[channel], to = into[channel], played = this.#played;
          for (let i = 0; i < count; i++) to[done + i] = from[played + i];
        }
        this.#played += count;
      } else {
        count = this.#plan(position, speed, frames - done);
        cut(this.#clip, this.#head, count, into, done);
        this.#head += count;
      }
      position += count * speed;
      done += count;
    }
  }

  /**
   * Like `read`, but the clip runs out in exactly `framesLeft`. False if it is too soon.
   * @param {number} framesLeft @param {number} frames @param {Sound} into
   */
  readToEnd(framesLeft, frames, into) {
    const pending = this.#bridged - this.#played, head = this.#head - pending;
    const remaining = this.#length - head;
    if (Math.abs(remaining - framesLeft) > 2 * LEEWAY) return false;
    if (remaining !== framesLeft && framesLeft > 0) {
      const uncopied = Math.max(this.#length - this.#head, pending ? 0 : 1), last = pending + uncopied - 1;
      cut(this.#clip, Math.min(this.#head, this.#length - 1), uncopied, leaving, pending);
      for (let channel = 0; channel < this.#channels; channel++) {
        const rest = leaving[channel], bridge = this.#bridge[channel];
        rest.set(bridge.subarray(this.#played, this.#bridged));
        for (let i = 0; i < framesLeft; i++) {
          const at = (i * last) / Math.max(framesLeft - 1, 1), before = Math.floor(at);
          bridge[i] = rest[before] + (rest[Math.min(before + 1, last)] - rest[before]) * (at - before);
        }
      }
      this.#played = 0;
      this.#bridged = framesLeft;
      this.#head = this.#length;
    }
    this.read(head, 1, frames, into);
    return true;
  }

  /** Finds the next onset, or the end, and the stretch before it that may be spliced. */
  #aim() {
    const { onsets } = this.#clip;
    let index = 0;
    for (let beyond = onsets.length; index < beyond;) {
      const middle = (index + beyond) >> 1;
      if (onsets[middle][0] <= this.#head) index = middle + 1;
      else beyond = middle;
    }
    const [start, target, masks] = index < onsets.length ? onsets[index] : [this.#length, this.#length, 0];
    this.#start = start;
    this.#target = target;
    this.#masked = Boolean(masks);
    this.#floor = 0;
    if (index) {
      const last = onsets[index - 1][1];
      this.#floor = last + Math.min(round(HOLD), Math.floor((start - last) / 3));
    }
    this.#ceiling = start - round(GUARD);
    this.#slack = SLACK;
  }

  /**
   * How many frames to copy before thinking again; or 0, once a splice is ready.
   * @param {number} position @param {number} speed @param {number} frames
   */
  #plan(position, speed, frames) {
    const head = this.#head, drift = head - position;
    if (head >= this.#target && this.#target < this.#length) this.#aim();
    if (Math.abs(drift) > LOST) {
      this.#splice(round(-drift), fadeWithin(MASKED_FADE), true);
      this.#aim();
      return 0;
    }
    const target = this.#target, floor = this.#floor, ceiling = this.#ceiling;
    if (head >= ceiling) return head < target ? Math.min(frames, target - head) : frames;
    if (head < floor) return Math.min(frames, floor - head);

    const jump = round(target - head - (target - position) / speed);
    if (Math.abs(jump) <= this.#slack) return Math.min(frames, ceiling - head);
    if (Math.abs(jump) > MOST_JUMP && this.#keepUp(drift, speed, jump)) return 0;
    const span = ceiling - floor;
    const spare = jump < 0 ? Math.max(span + jump, span / 3) : span - jump;
    const fade = fadeWithin(Math.min(this.#masked ? MASKED_FADE : LONGEST_FADE, spare));
    const wait = ceiling - Math.max(jump, 0) - fade - head;
    if (wait > 0) return Math.min(frames, wait);
    return this.#land(jump, fade + wait) ? 0 : Math.min(frames, ceiling - head);
  }

  /**
   * Splices a long note, if it has drifted far enough and there is room.
   * @param {number} drift @param {number} speed @param {number} jumpToLand
   */
  #keepUp(drift, speed, jumpToLand) {
    const head = this.#head, fade = FADES[FADES.length - 1];
    drift += ((1 - speed) * fade) / 2;
    const excess = Math.abs(drift) - DRIFT;
    if (excess < 0 || drift * jumpToLand > 0) return false;
    const near = round(excess + LEAST_JUMP), far = round(excess + MOST_JUMP);
    const least = drift > 0 ? Math.max(-far, this.#floor - head) : near;
    let most = drift > 0 ? -near : far;
    const room = this.#ceiling - head - Math.max(jumpToLand, 0) - MASKED_FADE;
    if (most - least < LEAST_JUMP || room < fade) return false;
    most = Math.min(most, this.#ceiling - head - fade);
    if (most < least) return false;
    const { offset, likeness } = this.#search(least, most, fade);
    this.#splice(least + offset, fade, likeness > ALIKE);
    return true;
  }

  /**
   * Splices so that the onset is on time, or as near as the room allows.
   * @param {number} jump @param {number} room
   */
  #land(jump, room) {
    const fade = fadeWithin(room);
    const least = this.#floor - this.#head, most = this.#ceiling - this.#head - fade;
    let possible = Math.min(Math.max(jump, least), most);
    if (possible * jump <= 0 || most < 0) return false;
    if (possible === jump && !this.#masked) this.#slack = SLACK + LEEWAY;
    let alike = this.#masked || fade < SHORTEST_MORPH;
    if (!alike && this.#target < this.#length) {
      const leeway = round(LEEWAY), first = Math.max(possible - leeway, least);
      const { offset, likeness } = this.#search(first, possible + leeway, fade);
      if (likeness > IN_PHASE && Math.abs(first + offset - possible) < leeway) {
        possible = first + offset;
        alike = likeness > ALIKE;
      }
    }
    this.#splice(possible, fade, alike);
    return true;
  }

  /** The offset found is from `least`. @param {number} least @param {number} most @param {number} fade */
  #search(least, most, fade) {
    const length = most - least + fade;
    cut(this.#clip, this.#head, fade, leaving);
    cut(this.#clip, this.#head + least, length, arriving);
    return bestMatch(leaving, fade, arriving, length, this.#channels);
  }

  /** @param {number} jump @param {number} fade @param {boolean} alike */
  #splice(jump, fade, alike) {
    cut(this.#clip, this.#head, fade, leaving);
    cut(this.#clip, this.#head + jump, fade, arriving);
    (alike ? crossfade : morph)(leaving, arriving, fade, this.#channels, this.#bridge);
    this.#played = 0;
    this.#bridged = fade;
    this.#head += jump + fade;
  }
}
