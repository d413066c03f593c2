// @ts-check
// The phone's own accelerometer, and steps that need no sensor.

/** @import { Send, Sensor } from "./types.js" */

const REFUSED = "Iola was not allowed to feel the phone's motion, so it cannot find your steps. " +
  "Allow motion for this site in the browser's settings, or close the browser and open this page again.";
const NO_SENSOR = "This device gives no motion. On a phone, allow motion sensors for this site in the " +
  "browser's settings. At a desk, choose Tapping or A simulated walk.";
const SILENT = "The phone has stopped giving motion, so the music coasts.";

/** @implements {Sensor} */
export class PhoneMotion {
  name = "this phone";
  #send;

  /** @param {Send} send */
  constructor(send) {
    this.#send = send;
  }

  async open() {
    if (!self.DeviceMotionEvent) throw new Error(NO_SENSOR);
    const asked = /** @type {{requestPermission?(): Promise<string>}} */ (DeviceMotionEvent).requestPermission?.();
    if (asked && (await asked.catch(() => "denied")) === "denied") throw new Error(REFUSED);
  }

  listen() {
    addEventListener("devicemotion", this.#feel);
  }

  close() {
    removeEventListener("devicemotion", this.#feel);
  }

  /** @param {boolean} begun */
  whySilent(begun) {
    return begun ? SILENT : NO_SENSOR;
  }

  /** A computer with no sensor sends one event that holds nothing. @param {DeviceMotionEvent} event */
  #feel = ({ accelerationIncludingGravity: felt, timeStamp }) => {
    const m_s2 = [felt?.x, felt?.y, felt?.z];
    if (m_s2.every(Number.isFinite)) this.#send({ do: "motion", page_s: timeStamp / 1000, m_s2 });
  };
}

/** @param {string} name @param {() => void} listen @returns {Sensor} */
export const sensorless = (name, listen = () => {}) => ({
  name, listen, open: async () => {}, close() {}, whySilent: () => "",
});
