// @ts-check
// Turns each tick's cues into sound.

import { TICK_FRAMES, silence } from "./clip.js";
import { isDue } from "./cue.js";
import { Limiter } from "./limiter.js";
import { Voice } from "./voice.js";

/** @import { Clip } from "./clip.js" */
/** @import { Cue } from "./cue.js" */

export class Mixer {
  /** Whether the last tick lacked a clip. It joins in, in its place, when it comes. */
  lacking = false;
  #clips;
  #bus = silence(TICK_FRAMES);
  #limiter = new Limiter();
  /** @type {Map<number, Voice>} */
  #voices = new Map();

  /** @param {Map<number, Clip>} clips By the number that cues give as their `sound`. */
  constructor(clips) {
    this.#clips = clips;
  }

  /** One tick of stereo, which lasts until the next call. @param {Cue[]} cues */
  mix(cues) {
    const bus = this.#bus, voices = this.#voices;
    for (const channel of bus) channel.fill(0);
    this.lacking = false;
    for (const cue of cues) {
      const clip = this.#clips.get(cue.sound);
      if (clip && !voices.has(cue.voice)) voices.set(cue.voice, new Voice(clip, cue));
      const voice = voices.get(cue.voice);
      if (voice) voice.play(cue, cues, bus);
      else this.lacking ||= isDue(cue);
    }
    for (const [number, voice] of voices) {
      if (cues.some((cue) => cue.voice === number)) continue;
      voice.release(cues, bus);
      voices.delete(number);
    }
    this.#limiter.apply(bus);
    return bus;
  }
}
