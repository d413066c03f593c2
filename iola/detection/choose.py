"""Which detector a profile asks for, and running it over a whole walk."""

from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from iola.core.errors import IolaError
from iola.core.observations import Footfall, Observation
from iola.core.sensing.fusion import SensorFusion
from iola.detection.detector import Detector
from iola.detection.gate import GateDetector
from iola.detection.microphone import MicrophoneDetector
from iola.detection.motion import MotionDetector
from iola.detection.weights import Weights, load_weights
from iola.profile import Profile
from iola.readings import Reading, Samples, Sound
from iola.shipped import MODELS
from iola.walks.walk import Walk

SensorKind: TypeAlias = Literal["motion", "sound"]
Models: TypeAlias = Mapping[SensorKind, Weights | IolaError]
"""A fault waits until its kind of sensor is used: a list of footfalls needs no model at all."""

MOTION_KINDS = ("footfall", "conv-lstm")
SOUND_KINDS = ("microphone",)


def load_models(profile: Profile) -> Models:
    models: dict[SensorKind, Weights | IolaError] = {}
    for kind in get_args(SensorKind):
        try:
            models[kind] = motion_weights(profile) if kind == "motion" else sound_weights(profile)
        except IolaError as fault:
            models[kind] = fault
    return models


class Detectors(dict[int, Detector[Any]]):
    """A detector for each sensor, by its number. Only making this reads files."""

    def __init__(self, profile: Profile, models: Models | None = None) -> None:
        self._profile, self._models = profile, models or load_models(profile)

    def prepare(self, kind: SensorKind, sensor: int = 0) -> Detector[Any]:
        if sensor not in self:
            weights = self._models[kind]
            if isinstance(weights, IolaError):
                raise weights
            if kind == "sound":
                self[sensor] = MicrophoneDetector(weights)
            elif weights.kind == "conv-lstm":
                self[sensor] = GateDetector(weights)
            else:
                self[sensor] = MotionDetector(weights, self._profile.placement)
            apply_settings(self[sensor], self._profile.detector)
        return self[sensor]

    def of(self, reading: Samples | Sound) -> Detector[Any]:
        return self.prepare("motion" if isinstance(reading, Samples) else "sound", reading.sensor)

    def observe(self, reading: Reading) -> list[tuple[int, Observation]]:
        """What the reading reveals, each with its sensor, whose own foot is `same`."""
        if isinstance(reading, Footfall):
            return [(0, reading)]
        return [(reading.sensor, seen) for seen in self.of(reading).feed(reading)]


def motion_detector(profile: Profile) -> Detector[Samples]:
    return Detectors(profile, {"motion": motion_weights(profile)}).prepare("motion")


def sound_detector(profile: Profile) -> Detector[Sound]:
    return Detectors(profile, {"sound": sound_weights(profile)}).prepare("sound")


def observe(walk: Walk, profile: Profile) -> Iterator[tuple[int, Observation]]:
    return chain.from_iterable(map(Detectors(profile).observe, walk.readings()))


def detect(walk: Walk, profile: Profile) -> Iterator[Footfall]:
    """Each footfall once, in order of `reported_s`, however many sensors felt it."""
    fusion = SensorFusion()
    felt = [(sensor, seen) for sensor, seen in observe(walk, profile) if isinstance(seen, Footfall)]
    for sensor, footfall in sorted(felt, key=lambda pair: pair[1].reported_s):
        if isinstance(admitted := fusion.admit(sensor, footfall), Footfall):
            yield admitted


def motion_weights(profile: Profile) -> Weights:
    return _weights(profile.model, MOTION_KINDS, "footfall.npz")


def sound_weights(profile: Profile) -> Weights:
    return _weights(profile.model, SOUND_KINDS, "microphone.npz")


def _weights(path: Path | None, kinds: tuple[str, ...], shipped: str) -> Weights:
    """A model for the other sort of sensor is passed over, so that one profile serves both."""
    if path:
        weights = load_weights(path)
        if weights.kind in kinds:
            return weights
        if weights.kind not in MOTION_KINDS + SOUND_KINDS:
            raise IolaError(
                f"{path} is a {weights.kind} model, which cannot find footfalls as they happen. "
                f"Give a {' or '.join(kinds)} model."
            )
    return load_weights(MODELS / shipped)


def apply_settings(detector: Detector[Any], values: Mapping[str, float]) -> None:
    """Stored values are held to their range, and names that the detector lacks are passed over."""
    for name, setting in detector.settings.items():
        if name in values:
            detector.tune(name, min(max(values[name], setting.low), setting.high))
