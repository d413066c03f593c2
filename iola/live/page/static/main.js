import { composeView } from "./compose.js";
import { Connection } from "./connection.js";
import { $, setText } from "./dom.js";
import { header } from "./header.js";
import { History } from "./history.js";
import { tuneView } from "./tune.js";
import { walkView } from "./walk.js";

const VIEWS = ["walk", "tune", "compose"];
// Thirty frames a second is smooth enough here, at half the battery.
const FRAME_MS = 30;

const connection = new Connection(show, lose);
const send = (command) => connection.send(command);
const sendTimed = (what, page_ms) => send({ do: what, host_s: connection.clock.hostTime(page_ms) });
const history = new History();
const keys = {};
const views = [walkView, tuneView, composeView].map((view) => view({ send, sendTimed, history, keys }));
const showHeader = header(send);
let latest = null;

function show(state) {
  if (!latest) setOnline(true, "");
  latest = state;
  history.add(state);
  showHeader(state);
  for (const view of views) view.show(state);
  setText($("notice"), state.notice?.text ?? "");
  $("notice").classList.toggle("trouble", Boolean(state.notice?.trouble));
}

function lose(reason) {
  latest = null;
  history.clear();
  setText($("notice"), "");
  setOnline(false, reason);
}

function setOnline(online, reason) {
  document.body.classList.toggle("offline", !online);
  document.querySelector("main").inert = $("song").disabled = !online;
  setText($("connection"), reason);
  // Browsers offer this on localhost and HTTPS alone.
  if (online) navigator.wakeLock?.request("screen").catch(() => {});
}

let drawn_ms = 0;
function draw(page_ms) {
  requestAnimationFrame(draw);
  if (!latest || page_ms - drawn_ms < FRAME_MS) return;
  drawn_ms = page_ms;
  const now_s = connection.clock.hostTime(page_ms) + latest.ahead_s;
  for (const view of views) view.draw(now_s);
}

function route() {
  const name = VIEWS.find((view) => location.hash === `#${view}`) ?? VIEWS[0];
  document.body.dataset.view = name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
}

addEventListener("keydown", (event) => {
  const action = keys[event.key.toLowerCase()];
  if (!action || !latest || event.ctrlKey || event.metaKey || event.altKey) return;
  // Letters choose in a list, and the space bar presses a button.
  if (event.target.matches(event.key === " " ? "select, button" : "select")) return;
  event.preventDefault();
  if (!event.repeat) action(event);
});
addEventListener("hashchange", route);
route();
setOnline(false, "");
requestAnimationFrame(draw);
