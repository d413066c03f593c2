"""One take, or one lone sound, on its way through the mixer."""

from collections.abc import Iterator, Mapping
from math import inf

from iola.core.conductor.form import EPSILON
from iola.core.conductor.layers import Layers
from iola.core.conductor.notes import Notes
from iola.core.cue import Cue
from iola.core.events import Event
from iola.core.song import Layer, Stem, Take
from iola.core.timeline import TICK_S, BeatMap

CUT_S = 0.008
"""A cut fades this fast, just ahead of the beat, so the hit that is being replaced never sounds."""
CROSSFADE_S = 0.02
CROSSFADE_CLEARANCE_S = 0.004
"""A change of take is over this long before the bar line, because players can be early."""
REGION_FADE_S = 0.004
"""Just before each end of a region, so that two which touch in the file join as they were."""
LINGER_S = 0.05
"""The warp may be a little behind the position, so a voice outlives its last frame."""


class Part:
    """A position in a take. `rate`, wherever it is asked for, is the groove's steps a second.

    With `steps_per_beat` None the take is played exactly as recorded, and so is everything after
    `last_beat`: a tail is never warped.
    """

    def __init__(
        self,
        take: Take,
        voices: Iterator[int],
        steps_per_beat: float | None = None,
        last_beat: float = inf,
        layers: Mapping[str, Layer] | None = None,
        gain: float = 1.0,
    ) -> None:
        self.take = take
        self.steps_per_beat = steps_per_beat
        self.position_s = 0.0
        self.held_rate: float | None = None
        """Once it is set, the part plays at this rate, whatever the groove does."""
        self._beat_known_s, self._beat = inf, 0.0
        self._map = take.beat_map
        self._tail_s = self._map.seconds_at(last_beat) if last_beat < inf else inf
        self._voices = [(next(voices), stem, (layers or {}).get(stem.name)) for stem in take.stems]
        self._gain = gain
        self._from_s, self._fade_in_s = -inf, CUT_S
        self._endings = {stem.name: (inf, CUT_S) for stem in take.stems}
        self._last_s = max((stem.duration_s for stem in take.stems), default=0.0)
        self._notes = Notes(take) if take.midi else None
        self._notes_from_s, self._notes_until_s = -inf, inf
        if take.region_s:
            self._from_s, self._fade_in_s = take.region_s[0], REGION_FADE_S
            self._end(take.region_s[1] - REGION_FADE_S, REGION_FADE_S)

    @classmethod
    def of_sound(cls, sound: Stem, voices: Iterator[int], in_s: float, gain: float = 1.0) -> "Part":
        part = cls(Take(60.0, BeatMap.steady(60.0), (sound,)), voices, gain=gain)
        part.position_s = -in_s
        return part

    @property
    def beat(self) -> float:
        if self._beat_known_s != self.position_s:
            self._beat_known_s, self._beat = self.position_s, self._map.beat_at(self.position_s)
        return self._beat

    @property
    def over(self) -> bool:
        held = self._notes and self._notes.held
        return self.position_s >= self._last_s + LINGER_S and not held

    def seconds_to(self, beat: float, rate: float) -> float:
        if self.steps_per_beat is None:
            return self._map.seconds_at(beat) - self.position_s
        return (beat - self.beat) * self.steps_per_beat / rate

    def beat_in(self, seconds: float, rate: float) -> float:
        if self.steps_per_beat is None:
            return self._map.beat_at(self.position_s + seconds)
        return self.beat + seconds * rate / self.steps_per_beat

    def place(self, beat: float, in_s: float, rate: float) -> None:
        """Move so that the beat will sound `in_s` from now."""
        if self.steps_per_beat is None:
            self.position_s = self._map.seconds_at(beat) - in_s
        else:
            self.position_s = self._map.seconds_at(beat - in_s * rate / self.steps_per_beat)

    def enter(self, beat: float, fade_s: float | None = None) -> None:
        """Be heard from that beat; from beat 0, with as much pickup as there is time for."""
        if beat > EPSILON:
            self._notes_from_s = self._from_s = self._map.seconds_at(beat) - CROSSFADE_CLEARANCE_S
            self._fade_in_s = CROSSFADE_S
        elif self.position_s > max(self._from_s, 0):
            self._notes_from_s = self._from_s = self.position_s + CUT_S
        if fade_s:
            self._from_s, self._fade_in_s = self._map.seconds_at(beat) + fade_s, fade_s

    def cut(self, beat: float, stems: frozenset[str] | None = None) -> None:
        self._end(self._map.seconds_at(beat) - CUT_S, CUT_S, stems)

    def cross_out(self, beat: float) -> None:
        """The other half of `enter`, for a take that hands over to another in mid-section."""
        self._end(self._map.seconds_at(beat) - CROSSFADE_CLEARANCE_S - CROSSFADE_S, CROSSFADE_S)

    def fade(self, beat: float, fade_s: float) -> None:
        if fade_s <= CUT_S:
            self.cut(beat)
        else:
            self._end(self._map.seconds_at(beat), fade_s)

    def withdraw(self, fade_s: float, in_s: float = 0.0) -> None:
        """Fade, starting `in_s` from now; or, if nothing has been heard yet, never sound."""
        self._end(self.position_s + in_s if self._is_heard(self.position_s) else -inf, fade_s)

    def give_way(self, fade_s: float, in_s: float, rate: float) -> None:
        """Fade from now, for music that comes in `in_s`. If that comes first, never sound."""
        rate = self.held_rate or rate
        met_s, over_s = (self._map.seconds_at(self.beat_in(s, rate)) for s in (in_s, fade_s))
        self._end(self.position_s if self._is_heard(met_s) else -inf, over_s - self.position_s)

    def play(self, now_s: float, rate: float, layers: Layers, cues: list[Cue]) -> list[Event]:
        """Add this tick's cues, give its MIDI, and move on by one tick."""
        position_s = self.position_s
        if self.steps_per_beat is None or position_s >= self._tail_s:
            next_s, speed = position_s + TICK_S, 1.0
        else:
            next_s = self._map.seconds_at(self.beat_in(TICK_S, self.held_rate or rate))
            speed = (next_s - position_s) / TICK_S
        from_s, fade_in_s, heard_s = self._from_s, self._fade_in_s, position_s - LINGER_S
        for voice, stem, layer in self._voices:
            name, gain = stem.name, stem.gain * self._gain
            until_s, fade_s = self._endings[name]
            if layer:
                gain *= layers.level(name, layer)
            if gain and until_s + fade_s > heard_s < stem.duration_s:
                cue = (
                    voice,
                    stem.path,
                    name,
                    position_s,
                    speed,
                    gain,
                    from_s,
                    until_s,
                    fade_in_s,
                    fade_s,
                )
                cues.append(tuple.__new__(Cue, cue))  # A third of the cost of `Cue(*cue)`.
        self.position_s = next_s
        if self._notes is None:
            return []
        until_s = min(self._notes_until_s, max(self._last_s, self._tail_s))
        return self._notes.play(now_s, position_s, next_s, self._notes_from_s, until_s)

    def _is_heard(self, position_s: float) -> bool:
        return position_s > max(self._from_s - self._fade_in_s, 0)

    def _end(self, until_s: float, fade_s: float, stems: frozenset[str] | None = None) -> None:
        for name, (earlier_s, earlier_fade_s) in self._endings.items():
            sooner = until_s + fade_s < earlier_s + earlier_fade_s
            if (stems is None or name in stems) and sooner and self.position_s <= earlier_s:
                self._endings[name] = until_s, fade_s
        if stems is None:
            self._last_s = min(self._last_s, until_s + fade_s)
            self._notes_until_s = min(self._notes_until_s, until_s)
