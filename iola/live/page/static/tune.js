// The tuning view.

import { Slider, pad } from "./controls.js";
import { $, setText } from "./dom.js";
import { drawGraph } from "./graph.js";

// Wide enough for any headphones and still fine under a thumb. A larger value widens it.
const USUAL_LATENCY_MS = 500;
const MAX_LATENCY_MS = 2000;
// The pad stays to catch the taps that follow the last one, which would land on a slider.
const LINGER_MS = 2000;

export function tuneView({ send, sendTimed, history }) {
  const tightness = new Slider({
    label: "Follow the steps", low: 0, high: 1, step: 0.05,
    format: (value) => `${Math.round(value * 100)}% tight`,
    onChange: (value) => send({ do: "tightness", value }),
  });
  const latency = new Slider({
    label: "Headphone latency", low: 0, high: USUAL_LATENCY_MS, step: 5,
    format: (value) => `${Math.round(value)} ms`,
    onChange: (value) => send({ do: "latency", value }),
  });
  $("tightness").append(tightness.node);
  $("latency").append(latency.node);

  let settings = new Map();
  let listed = "";
  let measuring = false;
  let running_ms = -Infinity;
  $("save").onclick = () => send({ do: "save" });
  $("reset").onclick = () => {
    for (const slider of [tightness, latency, ...settings.values()]) slider.release();
    send({ do: "reset" });
  };
  $("measure").onclick = () => send({ do: "measure", value: !measuring });
  pad($("tap-along"), (page_ms) => measuring && sendTimed("tap", page_ms));

  function showDetector(detector) {
    const entries = Object.entries(detector);
    const listing = JSON.stringify(entries.map(([name, setting]) => [name, { ...setting, value: 0 }]));
    if (listing !== listed) {
      listed = listing;
      settings = new Map(entries.map(([name, setting]) => [
        name, new Slider({ ...setting, onChange: (value) => send({ do: "tune", name, value }) }),
      ]));
      $("detector").replaceChildren(...[...settings.values()].map((slider) => slider.node));
      $("no-detector").hidden = entries.length > 0;
    }
    for (const [name, { value }] of entries) settings.get(name).show(value);
  }

  function showMeasurement({ measurement, saves_itself }) {
    const running = Boolean(measurement) && measurement.latency_ms === null && measurement.problem === null;
    if (running) running_ms = performance.now();
    const shown = running || performance.now() - running_ms < LINGER_MS;
    if (!shown && document.activeElement === $("tap-along")) $("measure").focus();
    $("tap-along").hidden = !shown;
    setText($("tap-along").firstChild, running ? "Tap" : "Done");
    setText($("tap-along").lastChild, running ? `with each click: ${measurement.taps} of ${measurement.taps_needed}` : "");
    if (running && !measuring) {
      $("tap-along").focus({ preventScroll: true });
      $("tap-along").scrollIntoView({ block: "center" });
    }
    measuring = running;
    setText($("measure"), running ? "Stop measuring" : "Measure by tapping along");
    setText($("measurement"), describe(measurement, saves_itself));
  }

  function show(state) {
    tightness.show(state.tightness);
    if (state.latency_ms > USUAL_LATENCY_MS) $("latency").querySelector("input").max = MAX_LATENCY_MS;
    latency.show(state.latency_ms);
    const dropouts = state.dropouts ? ` Dropouts: ${state.dropouts}.` : "";
    setText($("delay"), `${Math.round(state.total_latency_ms)} ms in all, on ${state.device ?? "no sound device"}.${dropouts}`);
    showMeasurement(state);
    showDetector(state.detector);
  }

  return { show, draw: (now_s) => drawGraph($("graph"), history, now_s) };
}

function describe(measurement, saved) {
  if (!measurement) return "";
  const { latency_ms, spread_ms, problem } = measurement;
  if (problem !== null) return problem;
  if (latency_ms === null) return "Listen, and tap with the clicks. Do not watch the screen.";
  return `Measured ${Math.round(latency_ms)} ms, give or take ${Math.round(spread_ms)}.${saved ? "" : " Save to keep it."}`;
}
