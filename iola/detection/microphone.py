"""Footfalls from a microphone, as they happen."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from iola.arrays import Audio, Times
from iola.core.errors import IolaError, did_you_mean
from iola.core.observations import Activity, Footfall, Observation
from iola.core.sensing.tuning import Setting, TracePoint
from iola.detection.expectation import Belief, Expectation
from iola.detection.gaps import GapFiller
from iola.detection.microphone_network import (
    CONTACT,
    CONTACT_UNIT_S,
    HOP_FRAMES,
    HOP_S,
    LAG_S,
    OUTPUTS,
    STEP,
    USUAL_CONTACT_S,
    WALKING,
    MicrophoneNetwork,
)
from iola.detection.recurrent import sigmoid
from iola.detection.spectrum import FRAME_HZ, Framer, Spectra, band_power
from iola.detection.weights import Weights
from iola.readings import Sound

THRESHOLDS = (0.05, 0.95)
SHORTEST_STEP_S = 0.23
"""260 steps a minute. Anything sooner is the toe of the same foot."""
RHYTHM_SHARE = 0.7
"""In a steady walk, this much of a peak's confidence comes from whether a step was due."""
_NO_RHYTHM, _NOTHING = Belief(), np.full(OUTPUTS, -20, np.float32)
ACTIVITY_HOPS = 5
SURE, SURE_S = 0.9, 1.5
"""The music starts once walking has been this likely for this long. Claps seldom are."""
SLIP_S = 0.002
"""A reading that starts further than this from where the last one ended moves the clock."""
IMPACT_HOPS = round(LAG_S / HOP_S) + 2
FORCE_STEPS = 20
"""Force is loudness against about this many steps, since a microphone's gain is unknown."""
FORCE_RANGE_DB = 24.0
DIES_AWAY_DB = 8.0
"""More than steady noise wavers."""


class PeakPicker:
    """Turns the confidence of each hop into the times of steps, one hop after each peak."""

    def __init__(self, threshold: float) -> None:
        self.threshold = threshold
        self.judged = 0.0
        """What the hop before the last was held against the threshold as."""
        self._hops = 0
        self._before = self._top = 0.0
        self._last_s = -np.inf

    def __call__(self, confidence: float, belief: Belief = _NO_RHYTHM) -> float | None:
        before, top = self._before, self._top
        self._before, self._top = top, confidence
        self._hops += 1
        self.judged = (1 - RHYTHM_SHARE) * top
        if top < THRESHOLDS[0] or top <= before or top < confidence:
            return None
        self.judged += RHYTHM_SHARE * (belief.landed + belief.idle * top)
        between_hops = (before - confidence) / (2 * (before - 2 * top + confidence))
        time_s = (self._hops - 1 + between_hops) * HOP_S - LAG_S
        if self.judged < self.threshold or time_s < 0 or time_s - self._last_s < SHORTEST_STEP_S:
            return None
        self._last_s = time_s
        return time_s


def pick_steps(confidences: Audio, threshold: float) -> Times:
    """The steps in a whole recording's confidences, as the detector would find them."""
    peaks = map(PeakPicker(threshold), confidences.tolist())
    return np.array([time_s for time_s in peaks if time_s is not None])


class MicrophoneDetector:
    """Takes sound at any rate and level. A microphone cannot tell which foot landed."""

    def __init__(self, weights: Weights) -> None:
        self.trace: list[TracePoint] | None = None
        self.contact_s: float | None = None
        """Ground contact time as of the last step, from a model that has learnt it."""
        self._knows_contact = weights.meta.get("contact") is True
        self._network = MicrophoneNetwork(weights)
        self._picker = PeakPicker(weights.number("threshold", 0, 1))
        self._fill_gap, self._expect = GapFiller(), Expectation()
        self._framer: Framer | None = None
        self._framer_start_s = 0.0
        self._waiting: list[Spectra] = []
        self._frames = self._hops = self._heard_hops = 0
        self._levels_db: deque[float] = deque(maxlen=IMPACT_HOPS)
        self._walking: deque[float] = deque(maxlen=round(SURE_S / HOP_S))
        self._usual_db, self._steps = 0.0, 0

    @property
    def settings(self) -> Mapping[str, Setting]:
        return {"threshold": Setting("Step threshold", self._picker.threshold, *THRESHOLDS, 0.01)}

    def tune(self, name: str, value: float) -> None:
        if name not in self.settings:
            hint = did_you_mean(name, self.settings)
            raise IolaError(f"The microphone detector has no setting {name}.{hint}")
        if not THRESHOLDS[0] <= value <= THRESHOLDS[1]:
            raise IolaError(f"threshold must be from {THRESHOLDS[0]} to {THRESHOLDS[1]}.")
        self._picker.threshold = value

    def feed(self, reading: Sound) -> list[Observation]:
        rate_hz, observations = reading.rate_hz, []
        for window in self._framer_for(reading).feed(reading.frames):
            # One window at a time, so that rounding cannot depend on how many came together.
            self._waiting.append(self._fill_gap(window, band_power(window, rate_hz)))
            self._frames += 1
            if len(self._waiting) == HOP_FRAMES:
                samples = -(-self._frames * rate_hz // FRAME_HZ)
                now_s = self._framer_start_s + samples / rate_hz
                observations += self._hop(np.array(self._waiting), now_s)
                self._waiting.clear()
        return observations

    def _framer_for(self, reading: Sound) -> Framer:
        """The same one, unless sound was lost or the device has changed."""
        framer = self._framer
        if framer is None or (
            framer.rate_hz != reading.rate_hz
            or abs(self._framer_start_s + framer.samples / framer.rate_hz - reading.start_s)
            > SLIP_S
        ):
            framer = self._framer = Framer(reading.rate_hz)
            self._framer_start_s, self._frames = reading.start_s, 0
        return framer

    def _hop(self, power: Spectra, now_s: float) -> list[Observation]:
        self._heard_hops += bool(self._heard_hops or power.any())
        # Silence would linger in the network's running means, and make all that follows seem loud.
        outputs = self._network.head(self._network(power))[0] if self._heard_hops else _NOTHING
        chances = sigmoid(outputs).tolist()
        self._hops += 1
        self._levels_db.append(10 * float(np.log10(power.sum() + 1e-20)))
        observations: list[Observation] = []
        belief = self._expect(power, chances[STEP], float(outputs[WALKING]))
        step_s = self._picker(chances[STEP], belief)
        if step_s is not None and not self._only_switched_on():
            ago_s = self._hops * HOP_S - step_s
            observations.append(Footfall(now_s - ago_s, now_s, force=self._force()))
            if self._knows_contact:
                self.contact_s = USUAL_CONTACT_S + CONTACT_UNIT_S * float(outputs[CONTACT])
        self._walking.append(chances[WALKING])
        if self._hops % ACTIVITY_HOPS == 0:
            wary = sum(self._walking) < SURE * len(self._walking)
            observations.append(Activity(now_s, chances[WALKING], wary))
        if self.trace is not None and self._hops > 1:
            then_db = self._levels_db[0]
            usual_db = self._usual_db if self._steps else max(self._levels_db)
            size = min(10 ** ((then_db - usual_db) / 20), 4.0)
            self.trace.append(TracePoint(now_s - LAG_S - HOP_S, size, self._picker.judged))
        return observations

    def _only_switched_on(self) -> bool:
        """The first sound of all is a step only if it dies away."""
        fallen_db = max(self._levels_db) - self._levels_db[-1]
        return self._heard_hops <= IMPACT_HOPS + 2 and fallen_db < DIES_AWAY_DB

    def _force(self) -> float:
        level_db = max(self._levels_db)
        self._steps += 1
        self._usual_db += (level_db - self._usual_db) / min(self._steps, FORCE_STEPS)
        return min(max(0.5 + (level_db - self._usual_db) / FORCE_RANGE_DB, 0.0), 1.0)
