// The composer's view: the song's state, what the conductor decided and why, and a walker to steer.

import { Slider } from "./controls.js";
import { $, element, minutes, setText } from "./dom.js";
import { whatFollows } from "./walk.js";

const KEPT_DECISIONS = 30;
const DECISIONS = {
  section: ({ name }) => `Section ${name}`,
  take: ({ bpm, pulse }) => `Take at ${Math.round(bpm)} bpm${pulse === "1:1" ? "" : `, ${pulse}`}`,
  fill: ({ name, to }) => `Fill ${name}, into ${to}`,
  stinger: ({ name }) => `Stinger ${name}`,
  song: ({ title }) => `Song ${title}`,
  no_crash: ({ fill }) => `No crash after ${fill}`,
  wait: () => "Waiting",
};

export function composeView({ send }) {
  const pace = new Slider({
    label: "Pace", low: 40, high: 220, step: 1,
    format: (value) => `${Math.round(value)} steps a minute`,
    onChange: (value) => send({ do: "walk", value }),
  });
  pace.show(110);
  $("walker-pace").append(pace.node);
  let walking = false;
  let shown_s = -Infinity;
  $("stand").onclick = () => send({ do: "walk", value: walking ? 0 : pace.value });

  function show({ status, songs, simulated_pace, events, time_s }) {
    if (time_s < shown_s) $("decisions").replaceChildren(); // Another walk has begun.
    shown_s = time_s;
    walking = simulated_pace > 0;
    $("walker").hidden = simulated_pace === null;
    $("no-walker").hidden = simulated_pace !== null;
    if (walking) pace.show(simulated_pace);
    setText($("stand"), walking ? "Stop walking" : "Start walking");
    $("stand").classList.toggle("strong", !walking);

    setText($("reload"), describe(songs));
    setText($("song-error"), songs.error ?? "");
    $("song-error").hidden = !songs.error;
    document.body.classList.toggle("broken", Boolean(songs.error));

    setText($("fact-section"), status.section ?? "–");
    setText($("fact-next"), status.section ? whatFollows(status) : "–");
    setText($("fact-take"), status.take_bpm ? `${Math.round(status.take_bpm)} bpm` : "–");
    setText($("fact-bar"), String(status.bar ?? "–"));
    for (const event of events) if (event.type in DECISIONS) note(event);
  }

  return { show, draw() {} };
}

function note(event) {
  const item = element("li");
  item.append(
    element("time", minutes(event.time_s)),
    element("span", DECISIONS[event.type](event)),
    element("small", event.reason ?? ""),
  );
  $("decisions").prepend(item);
  $("decisions").children[KEPT_DECISIONS]?.remove();
}

function describe({ playing, loading, error, loads }) {
  if (loading) return "Loading…";
  if (error) return playing ? "This did not load. The last good song plays on." : "This did not load.";
  if (!playing) return "No song is playing. Choose one at the top.";
  if (loads) return "Loaded. A change is heard from the next bar.";
  return "Save any of the song's files, and it reloads at the next bar.";
}
