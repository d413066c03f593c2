// The tuning graph. From the top: forecasts and footfalls, the signal, the confidence.

import { surface } from "./dom.js";

const PAST_S = 4;
// Room for a forecast to be seen before its foot lands.
const FUTURE_S = 0.8;
// A longer hole in the trace is lost samples, and no line is drawn across it.
const GAP_S = 0.3;
const MARKS_Y = 20;

export function drawGraph(canvas, history, now_s) {
  const drawing = surface(canvas);
  if (!drawing) return;
  const { pen, width, height, colours } = drawing;
  const x = (time_s) => ((time_s - now_s + PAST_S) / (PAST_S + FUTURE_S)) * width;
  const top = 2 * MARKS_Y;
  const [middle, bottom] = [top + (height - top) * 0.55, height - 4];

  pen.fillStyle = colours.line;
  pen.fillRect(0, middle, width, 1);
  pen.fillRect(0, bottom, width, 1);
  pen.fillRect(x(now_s), 0, 1, bottom);
  pen.fillStyle = colours.soft;
  pen.fillText("now", x(now_s) + 5, bottom - 5);

  const shown = history.trace.filter(([time_s]) => time_s > now_s - PAST_S - GAP_S && time_s <= now_s);
  const [low, high] = extent(history.trace.map(([, signal]) => signal));
  pen.lineJoin = "round";
  pen.lineWidth = 1.75;
  for (const run of unbroken(shown)) {
    pen.strokeStyle = colours.ink;
    pen.beginPath();
    for (const [time_s, signal] of run) pen.lineTo(x(time_s), middle - 3 - ((signal - low) / (high - low)) * (middle - top));
    pen.stroke();
    pen.fillStyle = colours.beat;
    pen.beginPath();
    pen.moveTo(x(run[0][0]), bottom);
    for (const [time_s, , confidence] of run) pen.lineTo(x(time_s), bottom - confidence * (bottom - middle - 6));
    pen.lineTo(x(run.at(-1)[0]), bottom);
    pen.fill();
  }

  pen.strokeStyle = pen.fillStyle = colours.step;
  pen.lineWidth = 2;
  const circle = (time_s, radius) => {
    pen.beginPath();
    pen.arc(x(time_s), MARKS_Y, radius, 0, 2 * Math.PI);
  };
  for (const { time_s } of history.of("forecast")) {
    circle(time_s, 9);
    pen.stroke();
  }
  for (const { time_s } of history.of("footfall")) {
    circle(time_s, 5);
    pen.fill();
    pen.fillRect(x(time_s) - 0.5, MARKS_Y, 1, bottom - MARKS_Y);
  }
  pen.fillStyle = colours.ink;
  for (const { time_s } of history.of("mark")) pen.fillRect(x(time_s) - 2, 0, 4, MARKS_Y - 10);
}

function extent(values) {
  const low = values.reduce((a, b) => Math.min(a, b), 0);
  return [low, values.reduce((a, b) => Math.max(a, b), low + 1e-3)];
}

function unbroken(points) {
  const runs = [];
  for (const point of points) {
    if (!runs.length || Math.abs(point[0] - runs.at(-1).at(-1)[0]) > GAP_S) runs.push([]);
    runs.at(-1).push(point);
  }
  return runs;
}
