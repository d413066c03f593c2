"""All that the page may see of, and do to, the engine. Its state has the live page's shape."""

import json
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from iola.core import tap_along
from iola.core.errors import IolaError
from iola.core.events import Event, Status
from iola.core.observations import Placement
from iola.core.performer import Performer
from iola.core.play_order import PlayOrder
from iola.core.sensing.footfalls import FootfallDetector, Network
from iola.core.sensing.samples import GRAVITY_M_S2
from iola.phone.onboard.cues import CuePacker
from iola.phone.onboard.holdings import Holdings
from iola.phone.onboard.inlet import PhoneInlet
from iola.phone.onboard.jukebox import BY_PACE, PhoneJukebox
from iola.phone.onboard.links import LINKS, Link
from iola.phone.onboard.walk import SEED, PhoneWalk, Tuning

PLACEMENTS: dict[str, Placement] = {"phone": "body", **dict.fromkeys(LINKS, "auto")}
"""Of each sensor that gives samples."""
STATE_S, SOUNDS_S, STORE_S = 0.1, 0.5, 1.0
"""How often the page is told the state, the sounds to hold, and the rows to store."""
UNSEEN_STATE_S = 0.4
SHOWN_EVENTS = frozenset({"beat", "footfall", "forecast"})
CLICKS = {
    "period_s": tap_along.PERIOD_S,
    "hz": tap_along.CLICK_HZ,
    "decay_s": tap_along.CLICK_DECAY_S,
    "level": tap_along.CLICK_LEVEL,
}


class Remote:
    """A command `{"do": NAME, ...}` calls `do_NAME`. `post` takes a name, and JSON or cues."""

    _link: Link | None
    _tap_along: tap_along.TapAlong | None
    _measurement: tap_along.Measurement | None

    def __init__(
        self,
        programme: str,
        make_network: Callable[[], Network],
        post: Callable[[str, str | bytes], object],
    ) -> None:
        site = json.loads(programme)
        sizes = {Path(name): size for name, size in site["sounds"].items()}
        self._numbers = {path: number for number, path in enumerate(sizes)}
        self._entries, self._holdings = site["songs"], Holdings(sizes)
        self._places = {entry["name"]: place for place, entry in enumerate(self._entries)}
        self._by_pace = site["by_pace"] and len(self._entries) > 1
        titles = {entry["name"]: entry["name"] for entry in self._entries}
        self._titles = {BY_PACE: "To suit your pace", **titles} if self._by_pace else titles
        self._chosen, self._shuffled = BY_PACE, False
        self._seed = 0
        self._broken: set[Path] = set()
        self._model, self._make_network, self._post = site["model"], make_network, post
        self._tuning = Tuning()
        self._volume, self._in_sight, self._tracing = 1.0, True, False
        self._page_s = 0.0
        self._due_s: dict[float, float] = {}
        self._told: dict[str, object] = {}
        self._held: set[Path] = set()
        self._to_hold: set[Path] = set()
        self._set_up("")

    def advance(self, page_s: float, commands: str) -> None:
        """Obey what has come since the last call, and decide every tick that is due."""
        self._page_s = page_s
        for command in json.loads(commands):
            try:
                getattr(self, f"do_{command.pop('do')}")(**command)
            except IolaError as error:
                self._send("refusal", str(error))
        if events := self._walk.advance(page_s):
            self._events += events
            self._jukebox.follow()
        self._tell("shift", self._walk.clock.shift)
        if cues := self._packer.take():
            self._post("cues", cues)
        if self._link and self._link.commands:
            self._send("write", [command.hex() for command in self._link.commands])
            self._link.commands = []
        if self._is_due(STATE_S):
            self._report()

    def do_start(self, sensor: str, seed: int = 0) -> None:
        """`seed` is for the order of a shuffle."""
        self._seed = seed
        self._set_up(sensor)
        if sensor not in PLACEMENTS:
            self._walk.time_s(self._page_s)

    def do_finish(self) -> None:
        """The song's ending, or a fade, follows."""
        self._walk.finish()
        self.do_record(False)
        if self._link:
            self._link.finish()

    def do_stop(self) -> None:
        self.do_record(False)
        self._set_up("")

    def do_motion(self, page_s: float, m_s2: tuple[float, float, float]) -> None:
        x, y, z = (axis / GRAVITY_M_S2 for axis in m_s2)
        if self._sensor == "phone":
            self._walk.inlet.add_samples(self._walk.time_s(page_s), [(x, y, z)], timed=True)

    def do_connected(self) -> None:
        self._link = LINKS[self._sensor]() if self._sensor in LINKS else None

    def do_written(self) -> None:
        if self._link:
            self._link.written()

    def do_packet(self, page_s: float, data: str) -> None:
        if self._link and (samples := self._link.receive(bytes.fromhex(data))):
            self._walk.inlet.add_samples(self._walk.time_s(page_s), samples, timed=False)

    def do_tap(self, page_s: float) -> None:
        clock = self._walk.clock
        if self._tap_along:
            self._tap_along.tap(clock.walk_s(page_s))
            self._measurement = measurement = self._tap_along.measurement
            self._tap_along = self._tap_along if measurement.running else None
            if measurement.latency_ms is not None:
                self.do_latency(measurement.latency_ms)
        elif self._sensor == "tap":
            self._walk.inlet.tap(clock.walk_s(page_s), clock.walk_s(self._page_s))

    def do_card(self, zero_s: float | None, lead_s: float = 0.0) -> None:
        """With no `zero_s`, the sound card has stopped."""
        if zero_s is None:
            self._walk.clock.forget_card()
        else:
            self._walk.clock.follow(zero_s, lead_s, self._tuning.headphones_ms / 1000)

    def do_faults(self, late: int, dropouts: int) -> None:
        """What the audio thread has met since it last said."""
        self._late += late
        self._dropouts += dropouts
        if late:
            self._walk.allow_more_time()

    def do_held(self, sounds: list[int], broken: list[int]) -> None:
        """The sounds that the audio thread has, and those that the browser could not decode."""
        paths = list(self._numbers)
        self._held, self._broken = ({paths[number] for number in each} for each in (sounds, broken))

    def do_pause(self, value: bool) -> None:
        """The song keeps following the feet, to return in step."""
        self._paused = value

    def do_volume(self, value: float) -> None:
        self._volume = value

    def do_latency(self, value: float) -> None:
        self._tuning.headphones_ms = value

    def do_tightness(self, value: float) -> None:
        self._tuning.tightness = value

    def do_tune(self, name: str, value: float) -> None:
        self._tuning.detector[name] = value

    def do_reset(self) -> None:
        self._tuning.headphones_ms, self._tuning.tightness = 0.0, Tuning().tightness
        self._tuning.detector = dict(self._first_settings)

    def do_walk(self, value: float) -> None:
        self._walk.inlet.simulated_pace = value if self._sensor == "sim" else 0.0

    def do_watch(self, in_sight: bool, tracing: bool) -> None:
        self._in_sight, self._tracing = in_sight, tracing

    def do_measure(self, value: bool) -> None:
        self._tap_along = tap_along.TapAlong(self._tuning.headphones_ms) if value else None
        self._measurement = self._tap_along.measurement if self._tap_along else None

    def do_record(self, value: bool, epoch_ms: int = 0) -> None:
        self._store()
        self._walk.inlet.recording = None
        if value and not self._walk.over:
            self._walk.record(epoch_ms)
            self._jukebox.recap()

    def do_song(self, name: str) -> None:
        self._chosen = name if name in self._places else BY_PACE
        if not self._sensor:
            self._set_up("")
        elif name in self._places:
            self._jukebox.choose(self._places[name])
        else:
            self._jukebox.next()

    def do_next(self) -> None:
        self._jukebox.next()

    def do_previous(self) -> None:
        self._jukebox.previous()

    def do_shuffle(self, value: bool) -> None:
        self._shuffled = self._jukebox.order.shuffled = value

    def _set_up(self, sensor: str) -> None:
        placement = PLACEMENTS.get(sensor)
        detector = self._detector(placement) if placement else None
        self._first_settings = {
            name: setting.value for name, setting in (detector.settings if detector else {}).items()
        }
        self._sensor, self._paused = sensor, False
        self._packer = CuePacker(self._numbers)
        performer = Performer(None, self._packer, seed=SEED)
        self._walk = PhoneWalk(performer, PhoneInlet(detector), placement or "auto", self._tuning)
        order = PlayOrder(by_pace=self._by_pace, shuffled=self._shuffled, seed=self._seed)
        first = self._places.get(self._chosen, None if self._by_pace else 0)
        self._jukebox = PhoneJukebox(self._entries, order, first, performer, self._walk.note_song)
        self._link = self._tap_along = self._measurement = None
        self._events: list[Event] = []
        self._late = self._dropouts = 0

    def _detector(self, placement: Placement) -> FootfallDetector:
        return FootfallDetector(self._make_network(), self._model["threshold"], placement)

    def _report(self) -> None:
        walk = self._walk
        status = walk.performer.status(walk.clock.walk_s(self._page_s))
        sounding = [cue.path for cue in self._packer.sounding]
        urgent = self._jukebox.hurried or not self._to_hold.issuperset(sounding)
        if self._is_due(SOUNDS_S) or urgent:
            self._supply(status, sounding)
        if self._is_due(STORE_S):
            self._store()
        # Loudness goes roughly with the square of a slider's travel.
        level = 0.0 if self._paused else self._volume**2
        self._tell("mix", {"level": level, "clicks": CLICKS if self._tap_along else None})
        if self._in_sight or self._is_due(UNSEEN_STATE_S):
            self._send("state", self._state(status))

    def _supply(self, status: Status, sounding: list[Path]) -> None:
        if self._sensor and not self._walk.over:
            title = self._jukebox.supply(status, self._held, self._broken)
            if title:
                self._send("notice", f"{title} was skipped: this browser cannot decode it.")
        needed, likely = self._jukebox.sounds(status)
        to_hold = self._holdings.choose([*sounding, *needed], likely)
        self._to_hold = set(to_hold)
        self._held &= self._to_hold
        self._tell("sounds", [self._numbers[path] for path in to_hold])

    def _state(self, status: Status) -> Mapping[str, object]:
        walk, link, tuning = self._walk, self._link, self._tuning
        detector, origin_s = walk.inlet.detector, walk.clock.origin_s
        trace = (detector and detector.trace) or []
        if detector:
            detector.trace = [] if self._tracing else None
        events, self._events = self._events, []
        playlist = self._jukebox.state()
        songs = {key: playlist.pop(key) for key in ("playing", "loading")}
        return {
            "songs": {**songs, "titles": self._titles, "chosen": self._chosen},
            "playlist": playlist,
            "sensor": self._sensor,
            "time_s": status.time_s,
            "origin_s": origin_s,
            "over": walk.over,
            "finished": walk.over and (origin_s is None or walk.performer.finished),
            "status": status,
            "link": {
                **walk.inlet.link(status.time_s, link.rate_hz if link else 0),
                "battery_percent": link and link.battery_percent,
            },
            "dropouts": self._dropouts + walk.clock.slips,
            "late_ticks": self._late,
            "recording": "Recording" if walk.inlet.recording else None,
            "paused": self._paused,
            "volume": self._volume,
            "latency_ms": tuning.headphones_ms,
            "total_latency_ms": walk.performer.latency_ms,
            "tightness": tuning.tightness,
            "tuned": tuning.detector,
            "detector": detector.settings if detector else {},
            "can_tap": self._sensor == "tap",
            "simulated_pace": walk.inlet.simulated_pace if self._sensor == "sim" else None,
            "measurement": self._measurement,
            "events": [
                {**event.details, "type": event.type, "time_s": event.time_s}
                for event in events
                if event.type in SHOWN_EVENTS
            ],
            "trace": [(point.time_s, point.signal, point.confidence) for point in trace],
        }

    def _store(self) -> None:
        if (recording := self._walk.inlet.recording) and (piece := recording.take()):
            self._send("recorded", piece)

    def _is_due(self, period_s: float) -> bool:
        if due := self._page_s >= self._due_s.get(period_s, self._page_s):
            self._due_s[period_s] = self._page_s + 0.95 * period_s
        return due

    def _tell(self, name: str, value: object) -> None:
        """Only if it has changed."""
        if name not in self._told or self._told[name] != value:
            self._told[name] = value
            self._send(name, value)

    def _send(self, name: str, value: object) -> None:
        self._post(name, json.dumps(value, default=_fields_of))


def _fields_of(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value)}
