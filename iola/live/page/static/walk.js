// The first view, for use on the move.

import { Slider, pad } from "./controls.js";
import { $, element, setChildCount, setText } from "./dom.js";
import { describeLandings, drawLandings } from "./landing.js";

const MAX_BEAT_DOTS = 16;

export function walkView({ send, sendTimed, history, keys }) {
  const volume = new Slider({
    label: "Volume", low: 0, high: 1, step: 0.02,
    format: (value) => `${Math.round(value * 100)}%`,
    onChange: (value) => send({ do: "volume", value }),
  });
  $("volume").append(volume.node);

  let last = null;
  let landings = [];
  let marks = 0;
  keys.p = $("pause").onclick = () => send({ do: "pause", value: !last.paused });
  keys.r = $("record").onclick = () => send({ do: "record", value: !last.recording });
  keys.b = $("previous").onclick = () => send({ do: "previous" });
  keys.n = $("skip").onclick = () => send({ do: "next" });
  keys.s = $("shuffle").onclick = () => send({ do: "shuffle", value: !last.playlist?.shuffle });
  keys.m = pad($("mark"), (page_ms) => sendTimed("mark", page_ms));
  const tap = pad($("tap"), (page_ms) => sendTimed("tap", page_ms));
  keys.t = keys[" "] = (event) => last.can_tap && tap(event);

  function show(state) {
    const { status } = state;
    setText($("pace"), status.walking && status.pace ? String(Math.round(status.pace)) : "–");
    setText($("steps"), status.steps.toLocaleString());
    setText($("lock"), lockWord(state));
    $("hero").classList.toggle("locked", status.locked && !state.paused);
    setText($("section"), isOver(state) ? "The end" : status.section ?? (hasSongs(state) ? "Ready" : "No song"));
    setText($("bar"), status.bar ? `bar ${status.bar}` : "");
    setText($("next"), whatComesNext(state));

    showPlaylist(state);
    volume.show(state.volume);
    setText($("pause"), state.paused ? "Play" : "Pause");
    $("pause").classList.toggle("strong", state.paused);
    setText($("record"), state.recording ? "Stop recording" : "Record");
    $("record").classList.toggle("live", Boolean(state.recording));
    $("record").title = state.recording ?? "";
    $("tap").hidden = !state.can_tap;
    marks = state.recording ? marks + state.events.filter(({ type }) => type === "mark").length : 0;
    setText($("marks"), marks ? `${marks} so far` : state.recording ? "a footfall" : "while recording");

    landings = history.landings();
    setText($("offset"), describeLandings(landings, state.time_s));
    last = state;
  }

  function draw(now_s) {
    drawLandings($("landing"), landings, now_s);
    const beat = history.latest("beat", now_s);
    const sounding = beat && now_s - beat.time_s < 120 / beat.bpm;
    setChildCount($("beats"), beat ? Math.min(beat.meter[0], MAX_BEAT_DOTS) : 0, () => element("i"));
    [...$("beats").children].forEach((dot, index) => dot.classList.toggle("on", sounding && index + 1 === beat.beat));
  }

  return { show, draw };
}

const hasSongs = ({ songs, playlist }) => Boolean(songs.playing || playlist);
const isOver = ({ status, playlist }) => Boolean(status.song_over && !status.section && !playlist?.more);

function showPlaylist(state) {
  const { playlist } = state;
  const several = playlist?.count > 1;
  const again = Boolean(playlist) && isOver(state);
  $("playlist").hidden = !several && !again;
  $("previous").hidden = $("shuffle").hidden = !several;
  $("shuffle").ariaPressed = String(Boolean(playlist?.shuffle));
  $("shuffle").classList.toggle("strong", Boolean(playlist?.shuffle));
  $("skip").classList.toggle("strong", again);
  setText($("skip"), again ? "Play again" : "Next");
}

function lockWord({ paused, status }) {
  if (paused) return "Paused";
  if (status.locked) return "Locked";
  if (status.song_over && status.walking) return "Walking";
  return status.walking ? "Finding pace" : "Standing";
}

export const whatFollows = ({ section, next_section }) =>
  next_section && next_section !== section ? next_section : "again";

function whatComesNext(state) {
  const { status, playlist } = state;
  if (isOver(state)) return playlist?.count > 1 ? "No more songs" : "The song is over";
  if (playlist?.changing || (!status.section && status.song_over)) return "Loading the song";
  if (playlist?.unread) return `${playlist.count - playlist.unread} of ${playlist.count} songs read`;
  if (!status.section) return hasSongs(state) ? "Walk to start the music" : "";
  if (playlist?.upcoming && !status.next_section) return `then ${playlist.upcoming}`;
  return `then ${whatFollows(status)}`;
}
