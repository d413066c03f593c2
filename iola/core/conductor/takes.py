"""Which take suits a pace, and when it is worth changing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from iola.core.song import TAKE_REACH, Section, Take

OCTAVES = {
    1.0: "",
    2.0: "half time",
    0.5: "double time",
    4.0: "quarter time",
    0.25: "quadruple time",
}
REACH = math.log(TAKE_REACH)
SAME_TEMPO = 0.004
ODD_PULSE_COST = 0.05
"""A hemiola in half or double time is hard to walk to, so it counts as this much more warp."""
UNASKED_DOUBLE_COST = math.log(2) - 2 * REACH
"""Double time is busier. At this cost it starts only where the take is within reach that way."""
OCTAVE_BAND = 0.2
"""Between two ways of playing one take the tempo halves or doubles, so the first choice is kept."""
DEAD_BAND = 0.05
"""How much less warp a rival must need, or half the gap between the two takes if that is less."""
DWELL_S = 2.0
"""How long the rival must keep that lead."""
LEAST_STAY_S = 6.0
"""How long a take is kept, unless it is being warped beyond its reach."""
URGENT_BAND = 0.02
URGENT_DWELL_S = 0.4
SLIGHT_BAND = 0.01
SLIGHT_DWELL_S = 25.0
"""Inside the dead band, a rival that stays nearer for this long is no flutter."""


@dataclass(frozen=True)
class Fit:
    """A take, and how it is laid on the steps: an octave of 2 gives it twice the steps."""

    take: Take
    octave: float = 1.0

    @cached_property
    def steps_per_beat(self) -> float:
        return self.pace / self.take.bpm

    @cached_property
    def pace(self) -> float:
        return self.take.pace * self.octave

    def warp(self, pace: float) -> float:
        return abs(math.log(pace / self.pace))

    def cost(self, pace: float) -> float:
        """The warp, except that half and double time never beat a take within reach."""
        warp = self.warp(pace)
        if self.octave == 1:
            return warp
        return max(warp, REACH) + warp / 100 + self.handicap

    @cached_property
    def handicap(self) -> float:
        odd = self.octave != 1 and self.take.pulse != 1
        unasked = self.octave < 1 and self.take.octaves is None
        return odd * ODD_PULSE_COST + unasked * UNASKED_DOUBLE_COST


def describe(fit: Fit, section: Section, pace: float) -> str:
    """Why that take is played."""
    pulse = fit.take.pulse
    ways = [f"{pulse.numerator}:{pulse.denominator}"] if pulse != 1 else []
    if fit.octave != 1 and section.follow != "free":
        ways.append(OCTAVES[fit.octave])
    name = f"{fit.take.bpm:.4g} bpm" + (f" in {', '.join(ways)}" if ways else "")
    best = nearest(section.takes, pace)
    if math.isclose(best.pace, fit.pace, rel_tol=SAME_TEMPO):
        return f"{name} is the take nearest a pace of {pace:.0f}"
    return f"{name} is kept: at a pace of {pace:.0f}, {best.take.bpm:.4g} bpm is barely nearer"


def nearest(takes: Sequence[Take], pace: float) -> Fit:
    return min(fits_of(tuple(takes)), key=lambda fit: fit.cost(pace))


@lru_cache(maxsize=32)
def fits_of(takes: tuple[Take, ...]) -> list[Fit]:
    """Every way in which these takes may be played."""
    slowest, fits = min(take.pace for take in takes), []
    for take in takes:
        usual = ("half", "double") if take.pace == slowest else ("half",)
        allowed: tuple[str, ...] = usual if take.octaves is None else take.octaves
        fits += [
            Fit(take, octave)
            for octave in OCTAVES
            if octave == 1 or ("half" if octave > 1 else "double") in allowed
        ]
    return fits


def variations(takes: Sequence[Take], take: Take) -> list[Take]:
    """The takes that were played at the same pulse. Without a click, tempos differ a little."""
    return [
        other
        for other in takes
        if other.pulse == take.pulse and math.isclose(other.bpm, take.bpm, rel_tol=SAME_TEMPO)
    ]


def for_fill(takes: Sequence[Take], pace: float, steps_per_beat: float) -> Fit:
    """A fill keeps the beat of the take it interrupts, if it was played near that tempo."""
    on_beat = (Fit(take, steps_per_beat / float(take.pulse)) for take in takes)
    best = min(on_beat, key=lambda fit: fit.warp(pace))
    return best if best.warp(pace) <= REACH else nearest(takes, pace)


def for_entry(takes: Sequence[Take], pace: float, held: Fit | None) -> Fit:
    """The nearest take, but inside the dead band the pulse of the section before is kept."""
    best = nearest(takes, pace)
    if held is None:
        return best
    kept = nearest(takes, held.pace)
    same = math.isclose(kept.pace, held.pace, rel_tol=0.01)
    return kept if same and _lead(best, kept, pace) <= _dead_band(best, kept, pace) else best


class TakeWatch:
    """Watches the pace, step by step, for a rival to the take that is playing."""

    def __init__(self) -> None:
        self.rival: Fit | None = None
        self._changed_s = -math.inf
        self._nearer_since_s = self._ahead_since_s = math.inf

    def reset(self, now_s: float) -> None:
        self.rival, self._changed_s = None, now_s
        self._nearer_since_s = self._ahead_since_s = math.inf

    def watch(self, now_s: float, takes: Sequence[Take], playing: Fit, pace: float) -> None:
        best = nearest(takes, pace)
        is_variation = best.octave == playing.octave and _is_same_take(best, playing)
        lead = 0.0 if is_variation else _lead(best, playing, pace)
        ahead = lead > _dead_band(best, playing, pace)
        self._ahead_since_s = min(self._ahead_since_s, now_s) if ahead else math.inf
        nearer = lead > SLIGHT_BAND and not _is_same_take(best, playing)
        self._nearer_since_s = min(self._nearer_since_s, now_s) if nearer else math.inf
        ahead_s, stayed_s = now_s - self._ahead_since_s, now_s - self._changed_s
        due = (
            (ahead_s >= DWELL_S and stayed_s >= LEAST_STAY_S)
            or (ahead_s >= URGENT_DWELL_S and playing.warp(pace) > REACH and lead > 2 * DEAD_BAND)
            or now_s - self._nearer_since_s >= SLIGHT_DWELL_S
        )
        self.rival = best if due else None


def _lead(rival: Fit, playing: Fit, pace: float) -> float:
    strained = playing.warp(pace) > REACH + URGENT_BAND
    return playing.cost(pace) - (
        rival.warp(pace) + rival.handicap if strained else rival.cost(pace)
    )


def _is_same_take(rival: Fit, playing: Fit) -> bool:
    return bool(variations([rival.take], playing.take))


def _dead_band(rival: Fit, playing: Fit, pace: float) -> float:
    if rival.octave != playing.octave and _is_same_take(rival, playing):
        return OCTAVE_BAND
    if playing.octave != 1 and rival.octave == 1:
        return URGENT_BAND
    return min(DEAD_BAND, rival.warp(playing.pace) / 2)
