// The last few seconds of events and trace, on the walk's clock.

const KEPT_S = 12;
// Half a step at a brisk pace. A footfall further than this from a beat belongs to another.
const REACH_S = 0.25;

export class History {
  trace = [];
  #events = new Map();

  of(type) {
    return this.#events.get(type) ?? [];
  }

  add(state) {
    for (const event of state.events) this.#events.set(event.type, [...this.of(event.type), event]);
    const from_s = state.time_s - KEPT_S;
    for (const [type, events] of this.#events) {
      this.#events.set(type, events.filter((event) => event.time_s > from_s));
    }
    this.trace = this.trace.filter(([time_s]) => time_s > from_s).concat(state.trace);
  }

  clear() {
    this.trace = [];
    this.#events.clear();
  }

  /** Events come ahead of the ear, so this is the last one that has been heard. */
  latest(type, now_s) {
    return this.of(type).findLast((event) => event.time_s <= now_s);
  }

  /** How late each step landed. In a hemiola or half time, only some steps have a beat to meet. */
  landings() {
    const footfalls = this.of("footfall");
    return this.of("beat").filter((beat) => beat.on_step).flatMap((beat) => {
      const near = footfalls.map((footfall) => footfall.time_s - beat.time_s).filter((s) => Math.abs(s) < REACH_S);
      if (!near.length) return [];
      return { time_s: beat.time_s, late_s: near.reduce((a, b) => (Math.abs(b) < Math.abs(a) ? b : a)) };
    });
  }
}
