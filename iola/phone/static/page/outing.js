// @ts-check
// A walk from Start to its end: the sensor, the sound and the screen, switched on and off together.

import { setText } from "../../../live/page/static/dom.js";
import { BluetoothSensor } from "./bluetooth.js";
import { HeadphoneButtons } from "./buttons.js";
import { $, wordsOf } from "./helpers.js";
import { Notices } from "./notices.js";
import { Pocket } from "./pocket.js";
import { Recordings } from "./recordings.js";
import { Screen, USUAL_PACE } from "./screen.js";
import { PhoneMotion, sensorless } from "./sensors.js";

/** @import { Speaker } from "./speaker.js" */
/** @import { RecordedPiece, Send, Sensor, Site, State } from "./types.js" */

const FIRST_READING_MS = 4000;
const INTERRUPTED = "The sound was interrupted. Touch the screen to bring it back.";
const ASLEEP = "A phone gives no motion while its screen is off or another app is in front, so the " +
  "music coasted. Pocket keeps the screen on.";
const MAY_SLEEP = "This phone will not keep its screen on, and steps are felt only while it is. " +
  "Switch off battery saving, or lengthen the screen's timeout.";
const NOT_STORED = "The recording has stopped, because the browser will not store more. What came before is kept.";
const UNDECODED = "This browser cannot decode some of the song, so parts will be silent.";

export class Outing {
  #send;
  #site;
  #speaker;
  #screen;
  #buttons;
  #pocket = new Pocket();
  #notices = new Notices();
  #recordings = new Recordings();
  /** @type {Sensor | null} */
  #sensor = null;
  #began_ms = 0;
  #over = false;
  #brokenSounds = 0;

  /** @param {Send} send @param {Site} site @param {Speaker} speaker @param {string} icon */
  constructor(send, site, speaker, icon) {
    this.#send = send;
    this.#site = site;
    this.#speaker = speaker;
    this.#screen = new Screen(send);
    this.#buttons = new HeadphoneButtons(send, icon, () => this.underWay && speaker.start());
    $("pocket").onclick = () => this.#pocket.enter();
    $("finish").onclick = () => (this.#over ? this.stop() : send({ do: "finish" }));
    this.#recordings.list();
  }

  get underWay() {
    return this.#sensor !== null;
  }

  /** Must be called from a tap. @param {string} kind @param {boolean} record */
  async start(kind, record) {
    if (this.underWay) return;
    const sensor = (this.#sensor = this.#sensorOf(kind));
    this.#began_ms = Infinity;
    setText($("problem"), "");
    const opened = sensor.open();
    this.#speaker.start();
    this.#buttons.start();
    try {
      await opened;
    } catch (error) {
      this.stop(wordsOf(error));
      return;
    }
    this.#send({ do: "start", sensor: kind, seed: Date.now() % 2 ** 31 });
    if (record) this.#send({ do: "record", value: true });
    sensor.listen();
    this.#began_ms = performance.now();
    this.#screen.open("walk");
    await this.#pocket.keepAwake(true);
    if (this.#pocket.refused && kind === "phone") this.#notices.tell(MAY_SLEEP);
  }

  stop(problem = "") {
    this.#sensor?.close();
    this.#sensor = null;
    this.#send({ do: "stop" });
    this.#speaker.stop();
    this.#buttons.stop();
    this.#pocket.leave();
    this.#pocket.keepAwake(false);
    this.#notices.clear();
    this.#screen.open("welcome");
    setText($("problem"), problem);
    this.#recordings.list();
  }

  /** @param {State} state */
  show(state) {
    const sensor = this.#sensor, inSight = !document.hidden && !this.#pocket.active;
    this.#over = state.over;
    this.#screen.show(state, sensor?.name ?? "", inSight);
    this.#notices.show(sensor && state.sensor ? this.#watch(sensor, state) : "", inSight);
  }

  /** @param {string[]} commands For a Bluetooth sensor. */
  write(commands) {
    this.#sensor?.write?.(commands);
  }

  /** @param {string} words */
  tell(words) {
    this.#notices.tell(words);
  }

  /** @param {RecordedPiece} piece */
  async store(piece) {
    try {
      await this.#recordings.add(piece);
      if (!this.underWay) await this.#recordings.list();
    } catch {
      this.#send({ do: "record", value: false });
      this.tell(NOT_STORED);
    }
  }

  /** Ends a walk that is over, and gives what is wrong with one that is not. @param {Sensor} sensor @param {State} state */
  #watch(sensor, { origin_s, finished, over, link, paused, songs }) {
    if (over) sensor.close();
    if (finished) this.stop();
    else if (origin_s === null && document.hidden) this.#began_ms = performance.now();
    else if (origin_s === null && performance.now() - this.#began_ms > FIRST_READING_MS) this.stop(sensor.whySilent(false));
    if (!this.underWay || origin_s === null) return "";
    this.#buttons.show(songs.titles[songs.playing], !paused);
    if (this.#speaker.broken.size > this.#brokenSounds) this.tell(UNDECODED);
    this.#brokenSounds = this.#speaker.broken.size;
    if (this.#speaker.interrupted && performance.now() - this.#began_ms > FIRST_READING_MS / 4) return INTERRUPTED;
    if (link.connected || over) return "";
    if (document.hidden && sensor instanceof PhoneMotion) this.tell(ASLEEP);
    return sensor.whySilent(true);
  }

  /** @param {string} kind @returns {Sensor} */
  #sensorOf(kind) {
    const send = this.#send, radio = this.#site.radios[kind];
    if (radio) return new BluetoothSensor(radio, send);
    if (kind === "sim") return sensorless("simulated walk", () => send({ do: "walk", value: USUAL_PACE }));
    return kind === "tap" ? sensorless("tapping") : new PhoneMotion(send);
  }
}
