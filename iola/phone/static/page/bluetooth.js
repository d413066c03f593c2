// @ts-check
// Keeps a Bluetooth sensor connected. Its bytes mean nothing here: onboard/links.py speaks them.

import { sleep, wordsOf } from "./helpers.js";

/** @import { Radio, Send, Sensor } from "./types.js" */

/** A streaming sensor that is quiet for this long has gone, whatever the system says. */
const SILENCE_MS = 2000;
const CONNECT_MS = 15000;
const POLL_MS = 200;
const RETRY_MS = 300;
/** Time for the engine's last commands to come and be written. */
const GOODBYE_MS = 500;
/** A first connection often fails for no lasting reason. */
const FIRST_ATTEMPTS = 3;

/** @implements {Sensor} */
export class BluetoothSensor {
  #radio;
  #send;
  /** @type {BluetoothDevice | undefined} */
  #device;
  /** @type {BluetoothRemoteGATTCharacteristic | undefined} */
  #commands;
  /** @type {BluetoothRemoteGATTCharacteristic | undefined} */
  #notifications;
  #writing = Promise.resolve();
  #heard_ms = 0;
  #closed = false;

  /** @param {Radio} radio @param {Send} send */
  constructor(radio, send) {
    this.#radio = radio;
    this.#send = send;
  }

  get name() {
    return this.#device?.name || this.#radio.name;
  }

  async open() {
    const { name, service, name_prefix } = this.#radio;
    const filters = [{ services: [service] }, ...(name_prefix ? [{ namePrefix: name_prefix }] : [])];
    this.#device = await navigator.bluetooth.requestDevice({ filters, optionalServices: [service] }).catch(() => {
      throw new Error(`No ${name} was chosen. Switch on Bluetooth and the sensor, and close any app that is using it.`);
    });
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#connect();
      } catch (error) {
        if (attempt < FIRST_ATTEMPTS) continue;
        const words = `${this.name} was found but does not connect (${wordsOf(error)}). Bring it closer, and charge it.`;
        throw new Error(words, { cause: error });
      }
    }
  }

  async listen() {
    for (let connected = true; !this.#closed;) {
      if (connected) await this.#stream();
      await sleep(RETRY_MS);
      connected = !this.#closed && (await this.#connect().then(() => true, () => false));
    }
    await sleep(GOODBYE_MS);
    this.#device?.gatt?.disconnect();
  }

  close() {
    this.#closed = true;
  }

  /** A browser takes one write at a time. @param {string[]} commands */
  write(commands) {
    const characteristic = this.#commands;
    this.#writing = this.#writing.then(async () => {
      for (const hex of commands) {
        const bytes = Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
        await characteristic?.writeValueWithoutResponse(bytes);
        if (this.#radio.gap_s) await sleep(1000 * this.#radio.gap_s);
      }
      this.#send({ do: "written" });
    }).catch(() => {
      this.#heard_ms = -Infinity; // A sensor that is half set up is connected afresh.
    });
  }

  /** @param {boolean} begun */
  whySilent(begun) {
    if (!begun) return `${this.name} is connected but does not stream. Charge it, and try again.`;
    return `The link to ${this.name} is lost, so the music coasts. Reconnecting…`;
  }

  async #connect() {
    const gatt = this.#device?.gatt, radio = this.#radio;
    if (!gatt) throw new Error("it offers no services");
    const timer = setTimeout(() => gatt.disconnect(), CONNECT_MS);
    try {
      const service = await (await gatt.connect()).getPrimaryService(radio.service);
      this.#commands = await service.getCharacteristic(radio.commands);
      this.#notifications = await service.getCharacteristic(radio.notifications);
      await this.#notifications.startNotifications();
    } catch (error) {
      gatt.disconnect();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async #stream() {
    const gatt = this.#device?.gatt, notifications = this.#notifications;
    notifications?.addEventListener("characteristicvaluechanged", this.#hear);
    this.#heard_ms = performance.now();
    this.#send({ do: "connected" });
    while (!this.#closed && gatt?.connected && performance.now() - this.#heard_ms < SILENCE_MS) await sleep(POLL_MS);
    notifications?.removeEventListener("characteristicvaluechanged", this.#hear);
    if (!this.#closed) gatt?.disconnect();
  }

  /** @param {Event} event */
  #hear = ({ target, timeStamp }) => {
    const { value } = /** @type {BluetoothRemoteGATTCharacteristic} */ (target);
    if (!value) return;
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    const data = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    if (this.#heard_ms > -Infinity) this.#heard_ms = performance.now();
    this.#send({ do: "packet", page_s: timeStamp / 1000, data });
  };
}
