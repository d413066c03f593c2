// @ts-check
// The banner, which says why the music is not following.

import { setText } from "../../../live/page/static/dom.js";
import { $ } from "./helpers.js";

const LINGER_MS = 8000;

export class Notices {
  #passing = "";
  #left_ms = 0;
  #shown_ms = 0;

  /** It stays until it has been in sight for a while. @param {string} words */
  tell(words) {
    this.#passing = words;
    this.#left_ms = LINGER_MS;
  }

  clear() {
    this.#left_ms = 0;
  }

  /** @param {string} trouble What is wrong now, if anything. @param {boolean} inSight */
  show(trouble, inSight) {
    const now_ms = performance.now();
    if (inSight && !trouble) this.#left_ms -= Math.min(now_ms - this.#shown_ms, 200);
    this.#shown_ms = now_ms;
    setText($("notice"), trouble || (this.#left_ms > 0 ? this.#passing : ""));
    $("notice").classList.toggle("trouble", Boolean(trouble));
  }
}
