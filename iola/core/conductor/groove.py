"""How fast the music moves: smoothly after the steps, or straight at one of them."""

import math

from iola.core.pace.pace import Pace
from iola.core.song import Lead
from iola.core.timeline import TICK_S

LOOSE_STEPS, TIGHT_STEPS = 3.5, 1.2
"""A phase error dies away over this many steps, at tightness 0 and 1."""
LOOSE_SLEW, TIGHT_SLEW = 0.011, 0.05
"""The most that the tempo changes in a beat, while the walk is steady."""
STEADY_ERROR = 0.1
STEADY_MISMATCH = 0.07
"""Beyond these errors of phase (in steps) and tempo, catching up matters more than calm."""
ERROR_HURRY, MISMATCH_HURRY, DRIFT_HURRY = 4.0, 6.0, 1.0
"""What each excess adds to the change of tempo in a beat. One firm change is over soonest."""
DRIFT_URGENCY, ERROR_URGENCY = 8.0, 4.0
"""A drift of an eighth of a step halves the time that a phase error is given."""
LOST_ERROR, LOST_MISMATCH, MILD_HURRY = 0.25, 0.1, 1.2
"""Short of these errors the walker still feels the beat, and a lurch would be the worse fault."""
SETTLING_HURRY = 2.0
"""Someone who has just set off is still speeding up, and the music goes with them."""
MOST_CATCH_UP = 0.1
MOST_FLEX = 0.2
"""How far a fill may depart from the pace to land its crash."""
LATE_S, LATE_SLEW = 0.12, 0.008
"""This near the crash, tempo changes by this much a tick at most: a lurch would gain little."""
LAST_CORRECTION_S = 0.02
"""The warp has placed the hit by now."""
FULL_PULL = 0.04
"""`lead` pulls at full strength until the pace is within this share of its target."""
LOCKED_ERROR = 0.15


class Groove:
    def __init__(self) -> None:
        self.tighten(0.5)
        self.rate = self._smooth = 100 / 60
        """Steps a second."""
        self.error = 0.0
        """How many steps the music is behind the feet, from -0.5 to 0.5."""

    def tighten(self, tightness: float) -> None:
        self.tightness, share = tightness, min(max(tightness, 0.0), 1.0)
        self._settle_steps = _between(LOOSE_STEPS, TIGHT_STEPS, share)
        self._calm_slew = _between(LOOSE_SLEW, TIGHT_SLEW, share)

    def jump(self, rate: float) -> None:
        self.rate = self._smooth = rate
        self.error = 0.0

    def coast(self) -> None:
        self.rate = self._smooth

    def match(self, pace: Pace) -> None:
        """Follow the pace, whatever the phase."""
        self.error = 0.0
        self._slew(pace.per_minute / 60, pace, 1.0)

    def lock(self, pace: Pace, now_s: float, steps: float, steps_per_beat: float) -> None:
        """Follow pace and phase, given that the music is `steps` along its own grid of steps."""
        error = self.error = phase_error(pace, now_s, steps)
        size = abs(error)
        urgency = 1 + DRIFT_URGENCY * pace.drift
        if size > STEADY_ERROR:
            urgency += ERROR_URGENCY * (size - STEADY_ERROR)
        # No faster than it can brake from by the time the error is gone, or it would overshoot.
        steps_per_beat = steps_per_beat if steps_per_beat > 1 else 1.0
        fastest = math.sqrt(self._calm_slew * size / steps_per_beat) * urgency
        catch_up = _within(_within(error * urgency / self._settle_steps, fastest), MOST_CATCH_UP)
        self._slew((1 + catch_up) / pace.period_s, pace, steps_per_beat)

    def aim(self, pace: Pace, now_s: float, steps_left: float, ahead_s: float = 0.0) -> None:
        """Flex so that the music covers `steps_left` just as a foot lands."""
        self.error = 0.0
        self._smooth = 1 / pace.period_s
        due_s = now_s + steps_left * pace.period_s + ahead_s
        left_s = pace.contact_s(pace.nearest_step(due_s)) - ahead_s - now_s
        if left_s > LAST_CORRECTION_S:
            flex = _within(steps_left / left_s * pace.period_s - 1, MOST_FLEX)
            change = (1 + flex) / pace.period_s / self.rate - 1
            self.rate *= 1 + (change if left_s > LATE_S else _within(change, LATE_SLEW))

    def _slew(self, wanted: float, pace: Pace, steps_per_beat: float) -> None:
        size, settling, calm_rate = abs(self.error), pace.settling, pace.per_minute / 60
        per_beat = self._calm_slew * (SETTLING_HURRY if settling else 1)
        if size > STEADY_ERROR:
            per_beat += DRIFT_HURRY * pace.drift + ERROR_HURRY * (size - STEADY_ERROR)
        # Hurry only for a real change of pace, which the calm pace shows and a stumble does not.
        mismatch = abs(calm_rate / self._smooth - 1)
        if mismatch > STEADY_MISMATCH and (calm_rate > self._smooth) == (wanted > self._smooth):
            per_beat += MISMATCH_HURRY * (mismatch - STEADY_MISMATCH)
        if size < LOST_ERROR and mismatch < LOST_MISMATCH and not settling:
            per_beat = min(per_beat, MILD_HURRY * self._calm_slew)
        beats = TICK_S * self._smooth / steps_per_beat
        self._smooth *= 1 + _within(wanted / self._smooth - 1, per_beat * beats)
        self.rate = self._smooth


def phase_error(pace: Pace, now_s: float, steps: float) -> float:
    return (pace.steps_foreseen_at(now_s) - steps + 0.5) % 1 - 0.5


def lead_s(lead: Lead, pace: Pace) -> float:
    """How long before the steps the beats should fall."""
    if lead.toward is None:
        return lead.ahead_s
    return abs(lead.ahead_s) * _within((lead.toward / pace.per_minute - 1) / FULL_PULL, 1.0)


def _between(at_zero: float, at_one: float, share: float) -> float:
    return float(at_zero * (at_one / at_zero) ** share)


def _within(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
