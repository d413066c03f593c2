"""Which detector a profile asks for, and running it over a whole walk."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from iola.detection.detector import Detector
from iola.detection.weights import Weights, load_weights
from iola.errors import IolaError
from iola.events import Footfall, Observation, Samples, Sound
from iola.profile import Profile
from iola.shipped import MODELS
from iola.walks.walk import Walk
from iola.walks.witnesses import Witnesses

MOTION_KINDS = ("footfall", "conv-lstm")
SOUND_KINDS = ("microphone",)


def motion_detector(profile: Profile) -> Detector[Samples]:
    weights = motion_weights(profile)
    detector: Detector[Samples]
    if weights.kind == "conv-lstm":
        from iola.detection.gate import GateDetector

        detector = GateDetector(weights)
    else:
        from iola.detection.motion import MotionDetector

        detector = MotionDetector(weights, profile.placement)
    apply_settings(detector, profile.detector)
    return detector


def sound_detector(profile: Profile) -> Detector[Sound]:
    from iola.detection.microphone import MicrophoneDetector

    detector: Detector[Sound] = MicrophoneDetector(sound_weights(profile))
    apply_settings(detector, profile.detector)
    return detector


def observe(walk: Walk, profile: Profile) -> Iterator[tuple[int, Observation]]:
    """All that the walk reveals, each with its sensor, whose own foot is `same`."""
    detectors: dict[int, Detector[Any]] = {}
    for reading in walk.readings():
        if isinstance(reading, Footfall):
            yield 0, reading
            continue
        if reading.sensor not in detectors:
            make = motion_detector if isinstance(reading, Samples) else sound_detector
            detectors[reading.sensor] = make(profile)
        for observation in detectors[reading.sensor].feed(reading):
            yield reading.sensor, observation


def detect(walk: Walk, profile: Profile) -> Iterator[Footfall]:
    """Each footfall once, in order of `reported_s`, however many sensors felt it."""
    witnesses = Witnesses()
    felt = [(sensor, seen) for sensor, seen in observe(walk, profile) if isinstance(seen, Footfall)]
    for sensor, footfall in sorted(felt, key=lambda pair: pair[1].reported_s):
        if isinstance(admitted := witnesses.admit(sensor, footfall), Footfall):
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
