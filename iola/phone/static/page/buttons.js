// @ts-check
// The headphones' buttons. A phone gives them only to a page that plays an <audio> element.

/** @import { Send } from "./types.js" */

/** Android passes over anything shorter than five seconds. */
const SILENCE_S = 10, SILENCE_HZ = 8000;

function silentWav() {
  const bytes = 2 * SILENCE_S * SILENCE_HZ;
  const words = (/** @type {number[]} */ ...values) => Uint32Array.from(values);
  // One channel of 16-bit samples: the paired numbers share a word.
  const format = words(16, 1 | (1 << 16), SILENCE_HZ, 2 * SILENCE_HZ, 2 | (16 << 16));
  const parts = ["RIFF", words(36 + bytes), "WAVEfmt ", format, "data", words(bytes), new Uint8Array(bytes)];
  return URL.createObjectURL(new Blob(parts, { type: "audio/wav" }));
}

export class HeadphoneButtons {
  #silence = Object.assign(new Audio(silentWav()), { loop: true });
  #icon;
  #title = "";
  #playing = false;

  /** @param {Send} send @param {string} icon @param {() => void} onPlay */
  constructor(send, icon, onPlay) {
    this.#icon = icon;
    /** @type {[MediaSessionAction, () => void][]} */
    const handlers = [
      ["play", () => {
        onPlay();
        this.start();
        send({ do: "pause", value: false });
      }],
      ["pause", () => send({ do: "pause", value: true })],
      ["nexttrack", () => send({ do: "next" })],
      ["previoustrack", () => send({ do: "previous" })],
    ];
    for (const [action, handler] of handlers) navigator.mediaSession?.setActionHandler(action, handler);
    // The phone itself pauses the element when headphones come out, and for the length of a call.
    const silence = this.#silence;
    silence.onpause = silence.onplay = () => silence.paused === this.#playing && send({ do: "pause", value: silence.paused });
  }

  /** The first call must come from a tap. */
  start() {
    this.#silence.play().catch(() => {});
  }

  stop() {
    this.#playing = false;
    this.#silence.pause();
    if (navigator.mediaSession) navigator.mediaSession.playbackState = "none";
  }

  /** @param {string} title @param {boolean} playing */
  show(title, playing) {
    const session = navigator.mediaSession;
    if (session && title !== this.#title) {
      this.#title = title;
      session.metadata = new MediaMetadata({ title, artist: "Iola", artwork: [{ src: this.#icon, sizes: "512x512" }] });
    }
    if (playing === this.#playing) return;
    this.#playing = playing;
    if (session) session.playbackState = playing ? "playing" : "paused";
    if (playing) this.start();
    else this.#silence.pause();
  }
}
