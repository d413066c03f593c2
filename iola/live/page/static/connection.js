// The socket to the player, which mends itself.

import { HostClock } from "./clock.js";

const PING_MS = 1000;
const FIRST_PINGS = 6;
// Wi-Fi that has gone does not close a socket. It only falls silent.
const SILENCE_MS = 4000;
const RETRY_MS = [250, 500, 1000, 2000];
const LOST = "No connection to Iola. Trying again…";
const EXPIRED = "This link is from an earlier walk. Scan the new code in the terminal.";

export class Connection {
  clock = new HostClock();
  #socket = null;
  #heard_ms = 0;
  #pongs = 0;
  #failures = 0;
  #retry = null;
  #onState;
  #onLoss;

  constructor(onState, onLoss) {
    [this.#onState, this.#onLoss] = [onState, onLoss];
    setInterval(() => this.#check(), PING_MS);
    // A page in a pocket costs neither the phone nor the player anything.
    document.addEventListener("visibilitychange", () => {
      if (document.hidden) this.#close("");
      else this.#open();
    });
    this.#open();
  }

  send(command) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(command));
  }

  #open() {
    clearTimeout(this.#retry);
    if (this.#socket || document.hidden) return;
    const url = new URL("socket", location.href);
    url.protocol = "ws:";
    this.clock = new HostClock();
    this.#pongs = 0;
    this.#heard_ms = performance.now();
    this.#socket = new WebSocket(url);
    this.#socket.onopen = () => this.#ping();
    this.#socket.onmessage = (message) => this.#receive(JSON.parse(message.data));
    this.#socket.onclose = () => this.#lose();
  }

  #receive(message) {
    this.#heard_ms = performance.now();
    if (message.pong) {
      this.clock.learn(message.pong.sent_s, message.pong.host_s, this.#heard_ms / 1000);
      if (++this.#pongs < FIRST_PINGS) this.#ping();
    } else if (this.clock.known) {
      this.#failures = 0;
      this.#onState(message);
    }
  }

  #ping() {
    this.send({ do: "ping", sent_s: performance.now() / 1000 });
  }

  #check() {
    if (this.#socket && performance.now() - this.#heard_ms > SILENCE_MS) this.#lose();
    else this.#ping();
  }

  #close(reason) {
    if (this.#socket) {
      this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
      this.#socket = null;
    }
    if (reason !== null) this.#onLoss(reason);
  }

  async #lose() {
    this.#close(this.#failures ? null : LOST);
    const wait_ms = RETRY_MS[Math.min(this.#failures++, RETRY_MS.length - 1)];
    this.#retry = setTimeout(() => this.#open(), wait_ms);
    // A socket cannot say why it was refused, but a plain request can.
    const answer = await fetch("icon.svg", { method: "HEAD" }).catch(() => null);
    if (this.#failures) this.#onLoss(answer?.status === 403 ? EXPIRED : LOST);
  }
}
