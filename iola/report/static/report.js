// Keeps the timeline, the graph and the tables in step with the sound.

const byId = (id) => document.getElementById(id);
const audio = document.querySelector("audio");
const [timeline, overview] = [byId("timeline"), byId("overview")];
const whole = { start: 0, end: Math.max(data.duration, 1) };
const view = { ...whole };
const NARROWEST_S = 1;
const RUN_UP_S = 2;
const SKIP_S = 5;
const DRAG_PX = 4;

// The lanes are drawn only when the view changes; the playhead goes over a copy of them.
const lanes = document.createElement("canvas");
let stale = true;
let scheduled = false;

function redraw(lanesToo = false) {
  stale ||= lanesToo;
  if (!scheduled) requestAnimationFrame(draw);
  scheduled = true;
}

function draw() {
  scheduled = false;
  if (stale) drawLanes(new Sheet(lanes, timeline, view));
  stale = false;
  const now = audio.currentTime;
  const sheet = new Sheet(timeline, timeline, view);
  sheet.pen.drawImage(lanes, 0, 0, sheet.width, sheet.height);
  if (now >= view.start) sheet.box(sheet.colour("ink"), sheet.x(now) - 1, 4, 2, sheet.height);

  const strip = new Sheet(overview, overview, whole);
  strip.text("ink", "Whole walk", 0, 9);
  strip.box(strip.colour("shade"), GUTTER, 4, strip.width, 10);
  drawBars(strip, data.sections, { top: 4, height: 10 }, false);
  strip.pen.strokeStyle = strip.colour("soft");
  strip.pen.strokeRect(strip.x(view.start), 0.5, strip.x(view.end) - strip.x(view.start) - 0.5, 17);
  strip.box(strip.colour("ink"), strip.x(now) - 1, 0, 2, 18);
  if (!audio.paused) redraw();
}

function show(start, length) {
  length = clamp(length, NARROWEST_S, whole.end);
  view.start = clamp(start, 0, whole.end - length);
  view.end = view.start + length;
  redraw(true);
}

const shown = () => view.end - view.start;
const inView = (time) => time >= view.start && time <= view.end;
const spanAt = (spans, time) => spans.find(({ start, end }) => start <= time && time < end);

function zoom(factor, about = inView(audio.currentTime) ? audio.currentTime : view.start + shown() / 2) {
  const length = clamp(shown() * factor, NARROWEST_S, whole.end);
  show(about - ((about - view.start) * length) / shown(), length);
}

function seek(time) {
  audio.currentTime = clamp(time, 0, whole.end);
  tell();
}

function timeAt(event, { start, end }) {
  return start + ((end - start) * (event.offsetX - GUTTER)) / (timeline.clientWidth - GUTTER);
}

const tables = [...document.querySelectorAll("table")].map((table) => {
  table.onclick = ({ target }) => {
    const row = target.closest("[data-time]");
    if (row && getSelection().isCollapsed) seek(row.dataset.time - (audio.paused ? -0.001 : RUN_UP_S));
  };
  return { frame: table.parentElement, rows: [...table.querySelectorAll("[data-time]")] };
});
let toldAt = 0;

function tell() {
  const now = audio.currentTime;
  // The view turns the page with the playhead, unless it was moved away on purpose.
  if (!inView(now) && (inView(toldAt) || audio.seeking)) show(now - shown() / 10, shown());
  toldAt = now;
  const [section, take] = [spanAt(data.sections, now), spanAt(data.takes, now)];
  const pace = spanAt(data.walking, now) && data.pace.findLast(([time]) => time <= now);
  const walker = pace ? `${Math.round(pace[1])} steps a minute` : "not walking";
  byId("now").textContent = [section?.name, take && `take ${take.name}`, walker].filter(Boolean).join(" · ");
  document.querySelectorAll(".box").forEach((box, row) => box.classList.toggle("current", row === section?.row));
  for (const table of tables) {
    const row = table.rows.findLast((each) => each.dataset.time <= now);
    if (row === table.current) continue;
    table.current?.classList.remove("current");
    row?.classList.add("current");
    table.current = row;
    if (row && !table.frame.matches(":hover")) table.frame.scrollTop = row.offsetTop - table.frame.clientHeight / 2;
  }
  redraw();
}

let grab = null;
timeline.onpointerdown = (event) => {
  grab = { x: event.offsetX, time: timeAt(event, view), moved: false };
  timeline.setPointerCapture(event.pointerId);
};
timeline.onpointermove = (event) => {
  if (grab) {
    grab.moved ||= Math.abs(event.offsetX - grab.x) > DRAG_PX;
    if (grab.moved) show(view.start + grab.time - timeAt(event, view), shown());
    return;
  }
  const time = Math.max(timeAt(event, view), 0);
  const lane = ["fills", "takes", "sections"].find((name) => event.offsetY >= LANES[name].top);
  const bar = lane && event.offsetY < LANES.pace.top && spanAt(data[lane], time);
  timeline.title = bar ? `${bar.name}: ${bar.reason}` : clock(time, true);
};
timeline.onpointerup = (event) => {
  if (grab && !grab.moved && event.offsetX >= GUTTER) seek(grab.time);
  grab = null;
};
timeline.onpointercancel = () => (grab = null);
timeline.onwheel = (event) => {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(clamp(event.deltaY, -40, 40) / 100), timeAt(event, view));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(view.start + (shown() * event.deltaX) / 1000, shown());
  else return;
  event.preventDefault();
};
overview.onpointerdown = overview.onpointermove = (event) => {
  if (event.buttons) show(timeAt(event, whole) - shown() / 2, shown());
};

byId("in").onclick = () => zoom(0.5);
byId("out").onclick = () => zoom(2);
byId("all").onclick = () => show(0, whole.end);
const KEYS = {
  " ": () => (audio.paused ? audio.play() : audio.pause()),
  ArrowLeft: () => seek(audio.currentTime - SKIP_S),
  ArrowRight: () => seek(audio.currentTime + SKIP_S),
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
};
document.onkeydown = (event) => {
  if (!KEYS[event.key] || event.target === audio || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
};

byId("mute").hidden = Boolean(audio.canPlayType('audio/ogg; codecs="vorbis"'));
audio.ontimeupdate = audio.onseeking = audio.onplay = tell;
new ResizeObserver(() => redraw(true)).observe(timeline);
matchMedia("(prefers-color-scheme: dark)").onchange = () => redraw(true);
tell();
