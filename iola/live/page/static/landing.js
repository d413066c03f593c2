// Steps against beats, drawn like a tuner: the line is the beat, and steps sink as they age.

import { surface } from "./dom.js";

const EDGE_S = 0.12;
// A sound further than this from its step is heard as early or late.
const TOGETHER_S = 0.02;
const SHOWN_S = 5;
const RADIUS = 12;

export function describeLandings(landings, now_s) {
  const recent = landings.filter(({ time_s }) => now_s - time_s < SHOWN_S).map(({ late_s }) => late_s);
  if (!recent.length) return "steps and beats";
  const median_s = recent.sort((a, b) => a - b)[recent.length >> 1];
  const spread_s = recent.map(Math.abs).sort((a, b) => a - b)[recent.length >> 1];
  if (spread_s <= TOGETHER_S) return "on the beat";
  if (Math.abs(median_s) <= TOGETHER_S) return "around the beat";
  return `${Math.round(Math.abs(median_s) * 200) * 5} ms ${median_s < 0 ? "early" : "late"}`;
}

export function drawLandings(canvas, landings, now_s) {
  const drawing = surface(canvas);
  if (!drawing) return;
  const { pen, width, height, colours } = drawing;
  const x = (late_s) => width / 2 + Math.max(-1, Math.min(1, late_s / EDGE_S)) * (width / 2 - RADIUS - 8);

  pen.fillStyle = colours.beat;
  pen.globalAlpha = 0.16;
  pen.fillRect(x(-TOGETHER_S), 0, x(TOGETHER_S) - x(-TOGETHER_S), height);
  pen.globalAlpha = 1;
  pen.fillRect(width / 2 - 2, 0, 4, height);
  pen.fillStyle = colours.line;
  for (const late_s of [-0.1, -0.05, 0.05, 0.1]) pen.fillRect(x(late_s) - 0.5, 10, 1, height - 10);

  pen.fillStyle = colours.step;
  pen.strokeStyle = colours.card;
  pen.lineWidth = 2;
  for (const { time_s, late_s } of landings) {
    const age = Math.max(0, now_s - time_s) / SHOWN_S;
    if (age >= 1) continue;
    pen.globalAlpha = Math.min(1, 2 * (1 - age));
    pen.beginPath();
    pen.arc(x(late_s), RADIUS + 4 + age * (height - 2 * RADIUS), RADIUS * (1 - 0.6 * age), 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
  pen.globalAlpha = 1;
}
