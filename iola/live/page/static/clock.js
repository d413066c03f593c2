// The host's clock as seen from here, so that a tap carries the time at which the finger landed.

// Half a minute of pings: enough to hold a quick one, and too short for two clocks to drift apart.
const KEPT = 30;

export class HostClock {
  #trips = [];
  #offset_s = null;

  get known() {
    return this.#offset_s !== null;
  }

  /** The quickest round trip had the least room to be lopsided, so it alone is believed. */
  learn(sent_s, host_s, received_s) {
    const trip = { length_s: received_s - sent_s, offset_s: host_s - (sent_s + received_s) / 2 };
    // Trips that cannot both be true mean that a clock has jumped, as a phone's does when it sleeps.
    const agrees = (old) => Math.abs(old.offset_s - trip.offset_s) <= (old.length_s + trip.length_s) / 2 + 0.005;
    this.#trips = [...this.#trips.filter(agrees), trip].slice(-KEPT);
    this.#offset_s = this.#trips.reduce((a, b) => (b.length_s < a.length_s ? b : a)).offset_s;
  }

  /** `page_ms` is on the clock of `performance.now()` and of an event's `timeStamp`. */
  hostTime(page_ms) {
    return page_ms / 1000 + this.#offset_s;
  }
}
