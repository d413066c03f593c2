"""Tempo, phase, and walking or stopped, from footfalls and forecasts."""

import math
from collections import deque
from statistics import median

from iola.core.observations import Activity, Foot, Footfall, Forecast, Observation
from iola.core.pace.grid import StepGrid
from iola.core.pace.limits import BOUNCE_S
from iola.core.pace.pace import SETTLING_STEPS, Pace
from iola.core.pace.presence import Presence
from iola.core.pace.rhythm import Rhythm, find_rhythm, resumed_rhythm

GATE = 0.2
"""A footfall further than this share of a step from the grid does not belong to it."""
SHOE_GATE, SHOE_NEW_PACE = 0.6, 0.3
"""In place of GATE and NEW_PACE where every footfall can be believed, and so be filtered in."""
FLUX = 0.07
"""One that is this far, beyond the usual scatter, puts the grid in doubt."""
NEW_PACE = 0.08
"""A fresh rhythm that differs by this much replaces the grid, instead of being filtered in."""
OCTAVE = 1.55
OCTAVE_PROOF = 4
"""Missed or extra steps can mimic half or double the pace, but not for this many footfalls."""
FIRST_SCATTER = 0.025
RAGGED_SCATTER = 0.12
"""Prediction errors, as shares of a step: a typical walker's, and those of no steadiness at all."""
CALM_STEPS = 8
MOST_LAG = 0.025
"""The pace is the mean of this many steps, or of fewer if it would lag the grid by this much."""
HELD_STEPS = 3
"""A stumble disturbs the pace for fewer steps than this."""
WARM_STEPS, WARM_SPREAD, LONGEST_WARM_UP = 8, 0.025, 48
"""Someone has reached their pace once it has kept this close for so many steps, or in the end."""
TREND_S = 6.0
"""The trend compares the pace with its own average over about this long."""
REMEMBERED_S = 90.0
"""After a stop no longer than a red light, the pace that was left is expected again."""
FORECAST_GATE = 0.35
FORECAST_REACH = 4
WITHDRAWN_S = 0.09
"""A forecast that has not been renewed for this long is of a step that may no longer come."""
USUAL_LEAD_S, USUAL_STEPS = 0.2, 24
"""The usual doubt is that of forecasts made this far ahead, over this many steps."""


class PaceTracker:
    def __init__(self) -> None:
        self.pace = Pace()
        self.steps = 0
        """Every step of every walk so far, inferred ones included."""
        self._footfalls: deque[Footfall] = deque(maxlen=8)
        self._grid: StepGrid | None = None
        self._presence = Presence()
        self._forecasts: dict[Foot, Forecast] = {}
        self._recent: deque[tuple[int, float]] = deque(maxlen=CALM_STEPS + 1)
        self._paces: list[tuple[int, float]] = []
        self._stride = 1
        """Steps from one footfall to the next: two where only one foot is felt."""
        self._heard_s = 0.0
        self._lead_doubts_s: dict[int, float] = {}
        self._strays = 0
        self._dissent = 0
        self._usual_per_minute = 0.0
        self._hears_forecasts = self._stale = False

    def observe(self, observation: Observation) -> None:
        self._heard_s = observation.reported_s
        if isinstance(observation, Forecast):
            self._hears_forecasts = True
            self._forecasts[observation.foot] = observation
        elif isinstance(observation, Activity):
            self._presence.observe(observation)
        elif not self._footfalls or observation.time_s - self._footfalls[-1].time_s >= BOUNCE_S:
            self._footfalls.append(observation)
            self._step(observation)
        self._stale = True

    def advance(self, known_s: float) -> None:
        """Everything that arrived by `known_s` has been observed. This updates the forecasts."""
        if self._grid and self._stale:
            self._stale = False
            self._look_ahead(self._grid)
        if self._grid and self._presence.has_stopped(known_s, self._grid.period_s, self._stride):
            self._grid = None
            self._footfalls.clear()
            self.pace = self.pace._replace(walking=False, confidence=0.0, steadiness=0.0, trend=0.0)

    def _step(self, footfall: Footfall) -> None:
        footfalls = list(self._footfalls)
        feet = {each.foot for each in footfalls[-3:]}
        self._stride = 2 if len(feet) == 1 and "unknown" not in feet else 1
        rhythm, grid = find_rhythm(footfalls), self._grid
        if grid is None:
            if not rhythm and self.steps and footfall.time_s - self.pace.step_s < REMEMBERED_S:
                rhythm = resumed_rhythm(footfalls, 60 / self.pace.per_minute)
            if rhythm and not self._presence.wary:
                self._set_off(footfall, rhythm)
            return
        step, error_s = grid.locate(footfall.time_s, footfall.foot)
        gate = SHOE_GATE if self._is_sure(footfall.foot) else GATE
        fits = step > grid.step and abs(error_s) <= gate * grid.period_s + grid.scatter_s
        in_flux = False
        self._strays = 0 if fits else self._strays + 1
        if rhythm and self._overrules(rhythm, grid, footfall.foot):
            elapsed = round((footfall.time_s - grid.step_s) * 2 / (rhythm.period_s + grid.period_s))
            self._restart(grid.step + max(elapsed, 1), footfall, rhythm, grid.scatter_s)
        elif fits:
            in_flux = abs(error_s) > FLUX * grid.period_s + 2 * grid.scatter_s
            grid.correct(step, error_s, footfall.foot)
        else:
            grid.note_error(error_s)
            self._presence.stray(footfall)
            self.pace = self.pace._replace(in_flux=True, confidence=self.pace.confidence * 0.7)
            return
        self._landed(footfall, in_flux)

    def _is_sure(self, foot: Foot) -> bool:
        """A shoe's detector says which foot landed, and seldom invents a landing."""
        return self._hears_forecasts and foot != "unknown"

    def _overrules(self, rhythm: Rhythm, grid: StepGrid, foot: Foot) -> bool:
        change = abs(math.log(rhythm.period_s / grid.period_s))
        least = SHOE_NEW_PACE if self._is_sure(foot) else NEW_PACE
        differs = change > least + grid.scatter_s / grid.period_s
        self._dissent = self._dissent + 1 if differs else 0
        if change > math.log(OCTAVE):
            return self._dissent >= OCTAVE_PROOF
        return differs or self._strays >= 2

    def _set_off(self, footfall: Footfall, rhythm: Rhythm) -> None:
        step = self._restart(
            self.pace.step + rhythm.steps, footfall, rhythm, FIRST_SCATTER * rhythm.period_s
        )
        self._usual_per_minute, self._paces = 60 / rhythm.period_s, []
        self.pace = Pace(step=step - rhythm.steps, force=footfall.force)
        self._landed(footfall)

    def _restart(self, step: int, footfall: Footfall, rhythm: Rhythm, scatter_s: float) -> int:
        if footfall.foot != "unknown" and step % 2 != (footfall.foot == "other"):
            step += 1
        self._grid = StepGrid(step, footfall.time_s, rhythm, scatter_s)
        self._recent.clear()
        self._recent.append((step - 2, self._grid.step_s - 2 * rhythm.period_s))
        self._strays = self._dissent = 0
        return step

    def _landed(self, footfall: Footfall, in_flux: bool = False) -> None:
        grid, before = self._grid, self.pace
        assert grid
        self._presence.stepped(footfall)
        per_minute = self._calm_pace(grid)
        self._paces = [each for each in self._paces if each[0] > grid.step - WARM_STEPS]
        self._paces.append((grid.step, per_minute))
        held = [pace for step, pace in self._paces if step > grid.step - HELD_STEPS]
        taken = grid.step - before.step
        self.steps += taken
        forgotten = 1 - math.exp(-taken * grid.period_s / TREND_S)
        self._usual_per_minute += forgotten * (per_minute - self._usual_per_minute)
        steadiness = max(0.0, 1 - grid.scatter_s / grid.period_s / RAGGED_SCATTER)
        proof = min(1.0, 0.25 + (before.steps_walked + taken) / CALM_STEPS)
        self.pace = Pace(
            walking=True,
            step=grid.step,
            step_s=grid.step_s,
            period_s=grid.period_s,
            limp_s=grid.limp_s,
            per_minute=per_minute,
            slowest=min(held),
            fastest=max(held),
            steps_walked=before.steps_walked + taken,
            warming_up=before.warming_up and not self._has_warmed_up(before.steps_walked + taken),
            usual_doubt_s=self._usual_doubt_s(grid.step),
            in_flux=in_flux,
            scatter=grid.scatter_s / grid.period_s,
            confidence=proof * (1 - (1 - steadiness) ** 2),
            steadiness=steadiness,
            trend=per_minute / self._usual_per_minute - 1,
            force=before.force + 0.25 * (footfall.force - before.force),
            knows_feet=footfall.foot != "unknown",
        )

    def _has_warmed_up(self, steps_walked: int) -> bool:
        paces = [pace for _, pace in self._paces]
        is_level = max(paces) / min(paces) - 1 < WARM_SPREAD
        return steps_walked >= (SETTLING_STEPS if is_level else LONGEST_WARM_UP)

    def _calm_pace(self, grid: StepGrid) -> float:
        """The mean of the last steps, less any from before a change of pace."""
        self._recent.append((grid.step, grid.step_s))
        while True:
            first_step, first_s = self._recent[0]
            period_s = (grid.step_s - first_s) / (grid.step - first_step)
            lagging = abs(period_s / grid.period_s - 1) > MOST_LAG
            if len(self._recent) <= 3 or not (lagging or grid.step - first_step > CALM_STEPS):
                return 60 / period_s
            self._recent.popleft()

    def _look_ahead(self, grid: StepGrid) -> None:
        """Blend each forecast with the grid, weighing the two by their uncertainties."""
        errors: dict[int, tuple[float, Forecast]] = {}
        for forecast in self._forecasts.values():
            step, error_s = grid.locate(forecast.time_s, forecast.foot)
            gate = SHOE_GATE if self._is_sure(forecast.foot) else FORECAST_GATE
            if abs(error_s) < gate * grid.period_s and 0 < step - grid.step <= FORECAST_REACH:
                errors[step] = error_s, forecast
        wander = grid.wander_s**2
        shifts_s, doubts_s, shift_s, variance = [], [], 0.0, 0.0
        for step in range(grid.step + 1, max(errors, default=grid.step) + 1):
            variance += wander
            doubt_s = math.inf
            if step in errors:
                error_s, (time_s, reported_s, sigma_s, _) = errors[step]
                # A forecast far beyond both uncertainties has seen a stumble that the grid has not.
                variance = max(variance, (error_s - shift_s) ** 2 - sigma_s**2)
                gain = variance / (variance + sigma_s**2)
                shift_s += gain * (error_s - shift_s)
                variance *= 1 - gain
                if min(self._heard_s, time_s) - reported_s < WITHDRAWN_S:
                    doubt_s = sigma_s
                if time_s - reported_s > USUAL_LEAD_S:
                    self._lead_doubts_s[step] = sigma_s
            shifts_s.append(shift_s)
            doubts_s.append(doubt_s)
        hears = self._hears_forecasts
        self.pace = self.pace._replace(
            shifts_s=tuple(shifts_s),
            doubts_s=tuple(doubts_s) if hears else None,
            foreseen=grid.step + (len(shifts_s) if hears else self._stride + 1),
        )

    def _usual_doubt_s(self, step: int) -> float:
        doubts_s = self._lead_doubts_s = {
            each: doubt_s
            for each, doubt_s in self._lead_doubts_s.items()
            if each > step - USUAL_STEPS
        }
        return median(doubts_s.values()) if doubts_s else 0.0
