// Sliders and pads.

import { fromTemplate, setText } from "./dom.js";

const SEND_MS = 50;
// States that were already on their way would pull the thumb back.
const HOLD_MS = 700;
const FLASH_MS = 110;
const DRAG_PX = 6;

export class Slider {
  node = fromTemplate("slider");
  #input = this.node.querySelector("input");
  #touched_ms = -Infinity;
  #timer = null;
  #sent = null;
  #finger = null;
  #format;
  #onChange;

  constructor({ label, low, high, step, format, onChange }) {
    const places = Math.min((String(step).split(".")[1] ?? "").length, 4);
    this.#format = format ?? ((value) => value.toFixed(places));
    this.#onChange = onChange;
    setText(this.node.querySelector("span"), label);
    Object.assign(this.#input, { min: low, max: high, step });
    this.#input.setAttribute("aria-label", label);
    this.#input.addEventListener("input", () => this.#finger || this.#moved());
    this.#heedFinger();
    for (const [name, steps] of [[".less", -1], [".more", 1]]) {
      this.node.querySelector(name).addEventListener("click", () => {
        this.#input.stepUp(steps);
        this.#moved();
      });
    }
  }

  get value() {
    return this.#input.valueAsNumber;
  }

  /** Shows the player's value, unless the slider is in use. */
  show(value) {
    if (this.#finger || performance.now() - this.#touched_ms < HOLD_MS) return;
    this.#input.value = value;
    this.#label(value);
  }

  /** The next value shown is taken, however lately the slider was moved. */
  release() {
    this.#touched_ms = -Infinity;
  }

  /** A finger that lands here may be about to scroll, so it counts once it lifts or moves along. */
  #heedFinger() {
    const on = (type, listener) => this.#input.addEventListener(type, listener);
    const accept = () => {
      const moved = this.#finger && this.#finger.value !== this.value;
      this.#finger = null;
      if (moved) this.#moved();
    };
    on("pointerdown", ({ pointerType, clientX }) => {
      this.#finger = pointerType === "touch" ? { clientX, value: this.value } : null;
    });
    on("pointermove", ({ clientX }) => Math.abs(clientX - this.#finger?.clientX) > DRAG_PX && accept());
    on("pointerup", accept);
    on("pointercancel", () => {
      if (this.#finger) this.#input.value = this.#finger.value;
      this.#finger = null;
    });
  }

  #label(value) {
    const { min, max } = this.#input;
    const [output, text] = [this.node.querySelector("output"), this.#format(value)];
    if (output.textContent === text) return;
    setText(output, text);
    this.#input.setAttribute("aria-valuetext", text);
    this.#input.style.setProperty("--fill", `${(100 * (value - min)) / (max - min)}%`);
  }

  #moved() {
    this.#touched_ms = performance.now();
    this.#label(this.value);
    if (this.#timer === null) this.#send();
  }

  /** The first move goes at once, and the last one always goes. */
  #send() {
    this.#onChange((this.#sent = this.value));
    this.#timer = setTimeout(() => {
      this.#timer = null;
      if (this.value !== this.#sent) this.#send();
    }, SEND_MS);
  }
}

/** A button that is hit when the finger or key goes down. Returns the function that hits it. */
export function pad(button, onHit) {
  let flash = null;
  const hit = (event) => {
    onHit(event.timeStamp);
    button.classList.add("hit");
    clearTimeout(flash);
    flash = setTimeout(() => button.classList.remove("hit"), FLASH_MS);
  };
  const presses = (event) => event.key === " " || event.key === "Enter";
  let pressed = false;
  button.addEventListener("pointerdown", (event) => {
    pressed = true;
    if (event.button === 0) hit(event);
  });
  button.addEventListener("keydown", (event) => {
    if (!presses(event)) return;
    event.preventDefault();
    if (!event.repeat) hit(event);
  });
  button.addEventListener("keyup", (event) => presses(event) && event.preventDefault());
  // A screen reader clicks without pressing.
  button.addEventListener("click", (event) => {
    if (!pressed) hit(event);
    pressed = false;
  });
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  return hit;
}
