"""How fast the music moves: smoothly after the steps, or straight at one of them."""

from iola.core.pace.pace import Pace
from iola.core.song import Lead

LOOSE_GAIN, TIGHT_GAIN = 0.64, 1.0
"""The share of a coming step's error that is made up by that step, at tightness 0 and 1."""
PERIOD_GAIN = 0.35
"""The share of the gap between the last beat's length and the walker's period that is closed."""
LOOSE_SLEW, TIGHT_SLEW = 0.014, 0.053
"""The most that a beat's length differs from the last, while the walk is steady."""
LOST, LOST_SCATTERS = 0.025, 2.0
"""A beat that should change by this much has lost the feet, once allowance is made for this many
scatters and for the forecasts' doubt."""
HURRY = 3.0
"""What each excess over that adds to the change. One firm change is over soonest."""
SETTLING_HURRY = 3.0
"""Someone who has just set off or turned is still speeding up, and the music goes with them."""
TURN, TURN_STEPS = 0.035, 7
"""A beat that must lengthen by this much beyond `LOST` is in a turn, felt for so many steps.
On the body the same comes from noise, and hurrying after it only makes the beat uneven."""
MOST_BEND = 0.08
"""How far the tempo departs from the beat's own, to answer a forecast that moves during it."""
LAST_BEND_S = 0.05
"""This near the beat, its tempo is left alone."""
MOST_CATCH_UP = 0.3
"""How far a beat may be from the walker's period."""
MATCH_GAIN = 0.02
"""Each time it is steered. Where only the tempo follows, it so takes about a second and a half."""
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
        self._turn_ends_step = 0
        self._into_step: float | None = None
        self._began_s = self._last_s = 0.0
        """While it is locked: when this step of the music began, and how long the last one took."""

    def tighten(self, tightness: float) -> None:
        self.tightness, share = tightness, min(max(tightness, 0.0), 1.0)
        self._gain = _between(LOOSE_GAIN, TIGHT_GAIN, share)
        self._calm_slew = _between(LOOSE_SLEW, TIGHT_SLEW, share)

    def jump(self, rate: float) -> None:
        self.rate = self._smooth = rate
        self.error, self._into_step = 0.0, None

    def coast(self) -> None:
        self.rate, self._into_step = self._smooth, None

    def match(self, pace: Pace) -> None:
        """Follow the pace, whatever the phase."""
        self.jump(self._smooth + (pace.per_minute / 60 - self._smooth) * MATCH_GAIN)

    def lock(self, pace: Pace, now_s: float, steps: float, steps_per_beat: float) -> None:
        """Follow pace and phase, given that the music is `steps` along its own grid of steps.

        It chooses how long this step of the music is to be, and then the rate that gets there.
        """
        into_step, period_s = steps % 1, pace.period_s
        if self._into_step is None:
            self._began_s, self._last_s = now_s - into_step / self._smooth, 1 / self._smooth
        elif into_step < self._into_step - 0.5:
            began_s = now_s - into_step / self.rate
            self._began_s, self._last_s = began_s, began_s - self._began_s
            self.rate = self._smooth = 1 / self._last_s
        self._into_step, last_s = into_step, self._last_s
        if self._began_s + 1 / self._smooth - now_s < LAST_BEND_S:
            return
        # Where the music would reach its next step, were it to take up the walker's period now.
        self.error = phase_error(pace, now_s + (1 - into_step) * period_s, 0.0)
        late_s = now_s + (1 - into_step - self.error) * period_s - self._began_s - last_s
        change = (self._gain * late_s + PERIOD_GAIN * (period_s - last_s)) / last_s
        settling = pace.settling or pace.step < self._turn_ends_step
        most = self._calm_slew * (SETTLING_HURRY if settling else 1)
        if steps_per_beat > 1:
            most /= steps_per_beat
        excess = abs(change) - LOST - LOST_SCATTERS * pace.scatter - pace.usual_doubt_s / period_s
        if excess > TURN and change > 0 and pace.knows_feet:
            self._turn_ends_step = pace.step + TURN_STEPS
        length_s = last_s * (1 + _within(change, most + HURRY * excess if excess > 0 else most))
        length_s = period_s * (1 + _within(length_s / period_s - 1, MOST_CATCH_UP))
        self._smooth = 1 / length_s
        left_s = self._began_s + length_s - now_s
        bend = (1 - into_step) * length_s / left_s - 1 if left_s > 0 else MOST_BEND
        self.rate = (1 + _within(bend, MOST_BEND + (excess > 0) * MOST_CATCH_UP)) / length_s

    def aim(self, pace: Pace, now_s: float, steps_left: float, ahead_s: float = 0.0) -> None:
        """Flex so that the music covers `steps_left` just as a foot lands."""
        self.error, self._into_step = 0.0, None
        self._smooth = 1 / pace.period_s
        due_s = now_s + steps_left * pace.period_s + ahead_s
        left_s = pace.contact_s(pace.nearest_step(due_s)) - ahead_s - now_s
        if left_s > LAST_CORRECTION_S:
            flex = _within(steps_left / left_s * pace.period_s - 1, MOST_FLEX)
            change = (1 + flex) / pace.period_s / self.rate - 1
            self.rate *= 1 + (change if left_s > LATE_S else _within(change, LATE_SLEW))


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
