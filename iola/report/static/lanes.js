// Draws the timeline. Times are in seconds, and `view` is the stretch that is shown.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const peaks = Uint8Array.from(atob(data.peaks), (letter) => letter.charCodeAt(0));
const GUTTER = 92;
const LANES = {
  sections: { top: 24, height: 24, label: "Section" },
  takes: { top: 51, height: 20, label: "Take, BPM" },
  fills: { top: 74, height: 20, label: "Fill" },
  pace: { top: 102, height: 112, label: "Pace" },
  timing: { top: 226, height: 88, label: "Late, ms" },
  sound: { top: 324, height: 44, label: "Sound" },
};
const TIMING_MS = 100;
const LONGEST_STEP_S = 2.5;
const AXIS_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 14400];
const followed = data.takes.filter((take) => take.pace !== null);
const paces = [...data.pace.map(([, pace]) => pace), ...followed.map((take) => take.pace)];
const PACE_LOW = 10 * Math.floor(paces.reduce((a, b) => Math.min(a, b), paces[0] ?? 100) / 10 - 0.3);
const PACE_HIGH = 10 * Math.ceil(paces.reduce((a, b) => Math.max(a, b), paces[0] ?? 100) / 10 + 0.3);

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function clock(time, tenths) {
  const whole = Math.floor(time + 1e-6);
  const two = (count) => String(count % 60).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  const head = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes)}`;
  return `${head}:${two(whole)}` + (tenths ? `.${Math.floor((time - whole) * 10 + 1e-5)}` : "");
}

// A canvas at the screen's own resolution, with time running across it.
class Sheet {
  constructor(canvas, like, view) {
    this.width = like.clientWidth;
    this.height = like.clientHeight;
    this.view = view;
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.textBaseline = "middle";
    this.pen.font = "12px system-ui, sans-serif";
    this.style = getComputedStyle(document.body);
    this.perSecond = (this.width - GUTTER) / (view.end - view.start);
  }

  x(time) { return GUTTER + (time - this.view.start) * this.perSecond; }
  colour(name) { return this.style.getPropertyValue(`--${name}`); }
  hue(row, kind) { return `hsl(${data.hues[row]} ${this.colour(kind)})`; }
  spans(all) { return all.filter(({ start, end }) => end > this.view.start && start < this.view.end); }

  points(all) {
    const { start, end } = this.view;
    return all.filter(([time]) => time > start - LONGEST_STEP_S && time < end + LONGEST_STEP_S);
  }

  box(colour, x, y, width, height) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  text(colour, words, x, y, align = "left") {
    Object.assign(this.pen, { fillStyle: this.colour(colour), textAlign: align });
    this.pen.fillText(words, x, y);
  }
}

const paceY = (pace) => LANES.pace.top + (LANES.pace.height * (PACE_HIGH - pace)) / (PACE_HIGH - PACE_LOW);
const timingY = (ms) => LANES.timing.top + (LANES.timing.height / 2) * (1 - clamp(ms / TIMING_MS, -1, 1));

function drawLanes(sheet) {
  drawAxes(sheet);
  sheet.pen.beginPath();
  sheet.pen.rect(GUTTER, 0, sheet.width, sheet.height);
  sheet.pen.clip();
  for (const lane of ["sections", "takes", "fills"]) drawBars(sheet, data[lane], LANES[lane]);
  drawPace(sheet);
  drawTiming(sheet);
  drawSound(sheet);
}

function drawAxes(sheet) {
  const { view, width } = sheet;
  const rule = (label, y) => {
    sheet.box(sheet.colour("line"), GUTTER, Math.round(y), width, 1);
    sheet.text("soft", label, GUTTER - 6, y, "right");
  };
  // Standing still is shaded.
  const { top, height } = LANES.pace;
  sheet.box(sheet.colour("shade"), GUTTER, top, width, height);
  for (const { start, end } of sheet.spans(data.walking)) {
    const left = Math.max(sheet.x(start), GUTTER);
    sheet.box(sheet.colour("card"), left, top, sheet.x(end) - left, height);
  }
  const step = AXIS_STEPS_S.find((seconds) => seconds * sheet.perSecond > 70) ?? data.duration;
  for (let index = Math.ceil(view.start / step); index * step <= view.end; index++) {
    const x = Math.round(sheet.x(index * step));
    sheet.box(sheet.colour("line"), x, 8, 1, sheet.height - 12);
    if (x < width - 44) sheet.text("soft", clock(index * step, step < 1), x + 4, 14);
  }
  const every = 10 * Math.ceil((PACE_HIGH - PACE_LOW) / 60);
  for (let pace = PACE_LOW; pace <= PACE_HIGH; pace += every) rule(pace, paceY(pace));
  for (const ms of [-50, 0, 50]) rule(String(ms).replace("-", "−"), timingY(ms));
  for (const lane of Object.values(LANES)) sheet.text("ink", lane.label, 0, lane.top + 11);
  sheet.text("step", "— walker", 0, top + 28);
  sheet.text("soft", "▬ take", 0, top + 44);
  sheet.text("beat", "• beat", 0, LANES.timing.top + 28);
  sheet.text("step", "◆ crash", 0, LANES.timing.top + 44);
  sheet.text("step", "| step", 0, LANES.sound.top + 28);
}

function drawBars(sheet, bars, { top, height }, labelled = true) {
  for (const bar of sheet.spans(bars)) {
    const left = Math.max(sheet.x(bar.start), GUTTER);
    const width = Math.min(sheet.x(bar.end), sheet.width) - left;
    sheet.box(sheet.hue(bar.row, "tint"), left, top, Math.max(width - 1, 1), height);
    if (labelled && sheet.pen.measureText(bar.name).width < width - 8) {
      sheet.text("ink", bar.name, left + 5, top + height / 2 + 1);
    }
  }
}

function drawPace(sheet) {
  const { pen } = sheet;
  for (const { start, end, row, pace } of sheet.spans(followed)) {
    sheet.box(sheet.hue(row, "strong"), sheet.x(start), paceY(pace) - 1.5, sheet.x(end) - sheet.x(start), 3);
  }
  pen.beginPath();
  let last = -Infinity;
  for (const [time, pace] of sheet.points(data.pace)) {
    pen[time - last > LONGEST_STEP_S ? "moveTo" : "lineTo"](sheet.x(time), paceY(pace));
    last = time;
  }
  Object.assign(pen, { strokeStyle: sheet.colour("step"), lineWidth: 1.6, lineJoin: "round" });
  pen.stroke();
}

function drawTiming(sheet) {
  const [beat, step] = [sheet.colour("beat"), sheet.colour("step")];
  const size = clamp(sheet.perSecond / 3, 1, 4);
  for (const [time, ms] of sheet.points(data.beats)) {
    // One that is off the scale stands pale at its edge.
    sheet.pen.globalAlpha = Math.abs(ms) > TIMING_MS ? 0.35 : 1;
    if (ms !== null) sheet.box(beat, sheet.x(time) - size / 2, timingY(ms) - size / 2, size, size);
  }
  sheet.pen.globalAlpha = 1;
  const crashes = sheet.points(data.crashes);
  const roomy = crashes.length < sheet.width / 45;
  let labelledTo = -Infinity;
  for (const [time, ms] of crashes) {
    const [x, y, radius] = [sheet.x(time), timingY(ms ?? 0), roomy ? 6 : 3];
    if (roomy) sheet.box(step, x - 0.5, LANES.fills.top, 1.5, LANES.fills.height);
    const reach = ms === null ? 24 : 13;
    if (roomy && x - reach > labelledTo) {
      labelledTo = x + reach;
      const words = ms === null ? "no step" : `${ms > 0 ? "+" : ""}${ms}`.replace("-", "−");
      sheet.text("step", words, x, LANES.timing.top + (ms > TIMING_MS / 2 ? LANES.timing.height - 6 : 4), "center");
    }
    if (ms === null) continue;
    sheet.pen.fillStyle = step;
    sheet.pen.fill(new Path2D(`M${x} ${y - radius}l${radius} ${radius} ${-radius} ${radius} ${-radius} ${-radius}z`));
  }
}

function drawSound(sheet) {
  const { top, height } = LANES.sound;
  const [soft, step] = [sheet.colour("soft"), sheet.colour("step")];
  const index = (x) => Math.floor((sheet.view.start + (x - GUTTER) / sheet.perSecond) * data.peaksPerSecond);
  for (let x = GUTTER; x < sheet.width; x++) {
    const some = peaks.subarray(index(x), Math.max(index(x + 1), index(x) + 1));
    const size = (some.reduce((a, b) => Math.max(a, b), 0) / 255) * (height - 8);
    sheet.box(soft, x, top + (height - 8 - size) / 2, 1, size);
  }
  if (sheet.perSecond < 5) return;
  for (const [time, inferred] of sheet.points(data.steps)) {
    sheet.box(step, Math.round(sheet.x(time)), top + height - (inferred ? 4 : 8), 1, inferred ? 4 : 8);
  }
}
