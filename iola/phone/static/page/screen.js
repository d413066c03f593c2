// @ts-check
// The live page's own header and views, shown the phone's state.

import { Slider } from "../../../live/page/static/controls.js";
import { setText } from "../../../live/page/static/dom.js";
import { header } from "../../../live/page/static/header.js";
import { History } from "../../../live/page/static/history.js";
import { tuneView } from "../../../live/page/static/tune.js";
import { walkView } from "../../../live/page/static/walk.js";
import { $ } from "./helpers.js";

/** @import { Send, State } from "./types.js" */

export const USUAL_PACE = 110;
/** Thirty frames a second is smooth enough here, at half the battery. */
const FRAME_MS = 33;

export class Screen {
  #send;
  #history = new History();
  #header;
  #views;
  #pace;
  /** @type {State | null} */
  #drawn = null;
  #watch = "";
  #timer = 0;

  /** @param {Send} send */
  constructor(send) {
    this.#send = send;
    $("tap").after($("pads").content);
    /** @type {Record<string, (event: KeyboardEvent) => void>} */
    const keys = {};
    const sendTimed = (/** @type {string} */ what, /** @type {number} */ page_ms) =>
      what === "tap" && send({ do: what, page_s: page_ms / 1000 });
    const parts = { send, sendTimed, history: this.#history, keys };
    this.#views = [walkView(parts), tuneView(parts)];
    this.#header = header(send);
    this.#pace = new Slider({
      label: "Simulated pace", low: 40, high: 220, step: 1,
      format: (/** @type {number} */ value) => String(Math.round(value)),
      onChange: (/** @type {number} */ value) => send({ do: "walk", value }),
    });
    $("walker").append(this.#pace.node);
    $("stand").onclick = () => send({ do: "walk", value: this.#drawn?.simulated_pace ? 0 : this.#pace.value });

    for (const link of document.querySelectorAll("nav a")) {
      link.addEventListener("click", (event) => {
        event.preventDefault();
        this.open(String(link.getAttribute("href")).slice(1));
      });
    }
    window.addEventListener("keydown", (event) => {
      const action = keys[event.key.toLowerCase()], target = /** @type {Element} */ (event.target);
      if (!action || !this.#drawn || event.ctrlKey || event.metaKey || event.altKey) return;
      if (target.matches(event.key === " " ? "select, button" : "select")) return;
      event.preventDefault();
      if (!event.repeat) action(event);
    });
  }

  /** @param {string} view */
  open(view) {
    document.body.dataset.view = view;
    if (view === "welcome") this.#history.clear();
    for (const link of document.querySelectorAll("nav a")) {
      link.ariaCurrent = link.getAttribute("href") === `#${view}` ? "page" : null;
    }
  }

  /** @param {State} state @param {string} sensorName @param {boolean} inSight */
  show(state, sensorName, inSight) {
    const watch = { do: "watch", in_sight: inSight, tracing: inSight && $("graph").offsetParent !== null };
    if (JSON.stringify(watch) !== this.#watch) this.#send(watch);
    this.#watch = JSON.stringify(watch);
    const wasDrawing = Boolean(this.#drawn);
    this.#drawn = inSight && state.sensor ? state : null;
    if (!inSight) return;
    const whole = { ...state, links: [{ name: sensorName, ...state.link }], device: "this phone", saves_itself: true };
    this.#header(whole);
    if (!this.#drawn) return;
    this.#history.add(whole);
    for (const view of this.#views) view.show(whole);
    $("walker").hidden = state.simulated_pace === null;
    if (state.simulated_pace) this.#pace.show(state.simulated_pace);
    setText($("stand"), state.simulated_pace ? "Stop walking" : "Walk on");
    setText($("finish"), state.over ? "Stop now" : "End walk");
    if (!wasDrawing) this.#draw();
  }

  #draw = () => {
    clearTimeout(this.#timer);
    if (!this.#drawn) return;
    const page_s = performance.now() / 1000, now_s = page_s - (this.#drawn.origin_s ?? page_s);
    for (const view of this.#views) view.draw(now_s);
    this.#timer = window.setTimeout(this.#draw, FRAME_MS);
  };
}
