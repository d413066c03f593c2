// @ts-check
// Keeps the screen on, since motion stops with it, but black and deaf to a pocket's touches.

import { $ } from "./helpers.js";

/** Of the knob's travel. Cloth brushes in short strokes, and a leg presses in several places. */
const FAR_ENOUGH = 0.9;
const MOST_STRAY_PX = 60;
const HINT_MS = 4000;

export class Pocket {
  /** Whether the screen may go off by itself. */
  refused = false;
  #awake = false;
  /** @type {WakeLockSentinel | undefined} */
  #lock;
  /** @type {{id: number, x: number, y: number} | null} */
  #drag = null;
  #hintTimer = 0;

  constructor() {
    const cover = $("cover");
    // The lock is dropped whenever the page is hidden.
    document.addEventListener("visibilitychange", () => this.keepAwake(this.#awake));
    cover.addEventListener("pointerdown", this.#press);
    cover.addEventListener("pointermove", this.#move);
    cover.addEventListener("pointerup", this.#lift);
    cover.addEventListener("pointercancel", () => this.#letGo());
    cover.addEventListener("contextmenu", (/** @type {Event} */ event) => event.preventDefault());
    // A keyboard or a screen reader clicks without pressing.
    $("knob").addEventListener("click", (/** @type {PointerEvent} */ event) => event.detail || event.pointerType || this.leave());
    window.addEventListener("keydown", ({ key }) => key === "Escape" && this.leave());
    // A swipe from the edge goes back, which must not leave the page.
    addEventListener("popstate", () => this.active && history.pushState(null, ""));
  }

  get active() {
    return !$("cover").hidden;
  }

  /** @param {boolean} awake */
  async keepAwake(awake) {
    this.#awake = awake;
    if (!awake) await this.#lock?.release();
    if (!awake || document.hidden || this.#lock?.released === false) return;
    this.#lock = await navigator.wakeLock?.request("screen").catch(() => undefined);
    this.refused = !this.#lock;
  }

  enter() {
    this.#cover(true);
    this.#hint();
    this.keepAwake(true);
    history.pushState(null, "");
    // The browser's own buttons would still feel touches.
    document.documentElement.requestFullscreen?.({ navigationUI: "hide" }).catch(() => {});
  }

  leave() {
    if (!this.active) return;
    this.#cover(false);
    history.back();
    if (document.fullscreenElement) document.exitFullscreen().catch(() => {});
  }

  /** @param {boolean} covered */
  #cover(covered) {
    for (const part of document.querySelectorAll("body > :not(#cover)")) part.toggleAttribute("inert", covered);
    document.documentElement.classList.toggle("pocketed", covered);
    $("cover").hidden = !covered;
    $(covered ? "cover" : "pocket").focus();
  }

  #hint() {
    $("cover").classList.add("hinting");
    clearTimeout(this.#hintTimer);
    this.#hintTimer = window.setTimeout(() => $("cover").classList.remove("hinting"), HINT_MS);
  }

  /** @param {PointerEvent} event */
  #press = ({ target, isPrimary, pointerId: id, clientX: x, clientY: y }) => {
    this.#hint();
    this.#letGo();
    if (isPrimary && target === $("knob")) this.#drag = { id, x, y };
  };

  /** @param {PointerEvent} event */
  #move = (event) => {
    if (event.pointerId !== this.#drag?.id) return;
    if (Math.abs(event.clientY - this.#drag.y) > MOST_STRAY_PX) this.#letGo();
    else $("knob").style.translate = `${this.#share(event) * this.#travel_px}px`;
  };

  /** @param {PointerEvent} event */
  #lift = (event) => {
    const done = event.pointerId === this.#drag?.id && this.#share(event) >= FAR_ENOUGH;
    this.#letGo();
    if (done) this.leave();
  };

  #letGo() {
    this.#drag = null;
    $("knob").style.translate = "";
  }

  get #travel_px() {
    return $("track").clientWidth - $("knob").offsetWidth - 2 * $("knob").offsetLeft;
  }

  /** @param {PointerEvent} event */
  #share({ clientX }) {
    return Math.min(Math.max((clientX - (this.#drag?.x ?? clientX)) / this.#travel_px, 0), 1);
  }
}
