"""The decisions of a whole performance, one tick at a time."""

import math
from pathlib import Path

from iola.core.conductor.conductor import Conductor
from iola.core.cue import Cue, Mixer
from iola.core.ding import Dings
from iola.core.events import Event, Status
from iola.core.observations import Observation
from iola.core.pace.follower import Follower
from iola.core.song import Song
from iola.core.timeline import TICKS_PER_S, Timeline

LOCKED_CONFIDENCE = 0.6


class Performer:
    """Is told what detectors observe, and tells the mixer what each stem does in the next tick.

    The tick heard at time t knows only what was reported `latency_ms` before t, so observing ahead
    changes nothing. `latency_ms` and `tightness` may be set between ticks.
    """

    def __init__(
        self, song: Song | None, mixer: Mixer, *, seed: int = 0, ding: bool = False
    ) -> None:
        self.latency_ms = 0.0
        self.tightness = 0.5
        self.ticks = 0
        self._mixer, self._seed = mixer, seed
        self._follower = Follower()
        self._conductor = Conductor(song, seed) if song else None
        self._dings = Dings() if ding else None
        self._walk_ends_s = math.inf
        self._walk_over = False

    @property
    def finished(self) -> bool:
        """The walk is over, and so is the last tail."""
        conductor, dings = self._conductor, self._dings
        return (
            self._walk_over and (not conductor or conductor.silent) and not (dings and dings.parts)
        )

    @property
    def timeline(self) -> Timeline | None:
        """Of the last tick, in quarter notes, while music plays."""
        return self._conductor.plan.timeline if self._conductor else None

    @property
    def song(self) -> Song | None:
        return self._conductor.song if self._conductor else None

    def status(self, time_s: float) -> Status:
        tracker, conductor = self._follower.tracker, self._conductor
        pace = tracker.pace
        steady = pace.walking and pace.confidence >= LOCKED_CONFIDENCE
        return Status(
            time_s=time_s,
            walking=pace.walking,
            pace=pace.per_minute if pace.walking else None,
            confidence=pace.confidence,
            locked=steady and (not conductor or conductor.in_step),
            steps=tracker.steps,
            **(conductor.whereabouts() if conductor else {}),
        )

    def paths_in_use(self) -> set[Path]:
        """Every sound that may yet be cued."""
        return self._conductor.paths_in_use() if self._conductor else set()

    def observe(self, sensor: int, observation: Observation) -> None:
        self._follower.add(sensor, observation)

    def finish(self, time_s: float) -> None:
        """The walk ends at that time. The song's ending, or a fade, follows."""
        self._walk_ends_s = min(self._walk_ends_s, time_s)

    def replace_song(self, song: Song) -> None:
        """Go over to the song at the next bar line."""
        if self._conductor:
            self._conductor.succession.replace_song(song)
        else:
            self._conductor = Conductor(song, self._seed)

    def queue(self, song: Song | None) -> None:
        """This song follows the one that plays, from its top. A `song` event tells when."""
        if self._conductor and not self._walk_over:
            self._conductor.succession.queued = song

    def skip(self) -> None:
        """Cross over to the queued song on the next step, or as soon as one is queued."""
        if self._conductor:
            self._conductor.succession.skip()

    def tick(self) -> list[Event]:
        conductor, now_s = self._conductor, self.ticks / TICKS_PER_S
        self.ticks += 1
        latency_s = self.latency_ms / 1000
        events = [] if self._walk_over else self._follower.tick(now_s, latency_s)
        if not self._walk_over and now_s - latency_s > self._walk_ends_s:
            self._walk_over = True
            events += conductor.succession.finish(now_s) if conductor else []
        step = next((event for event in events if event.type == "step"), None) if events else None
        cues: list[Cue] = []
        if conductor:
            if conductor.groove.tightness != self.tightness:
                conductor.groove.tighten(self.tightness)
            cues, played = conductor.tick(now_s, self._follower.tracker.pace, step)
            events += played
        if self._dings:
            self._dings.play(now_s, step, cues)
        self._mixer.play(cues)
        return events
