"""Which detector a profile asks for, and running it over a whole walk."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from iola.detection.detector import Detector
from iola.detection.weights import Weights, load_weights
from iola.errors import IolaError
from iola.events import Foot, Footfall, Observation, Samples, Sound
from iola.profile import Profile
from iola.shipped import MODELS
from iola.walks.walk import Walk

MOTION_KINDS = ("footfall", "conv-lstm")
SOUND_KINDS = ("microphone",)
_OPPOSITE: dict[Foot, Foot] = {"same": "other", "other": "same", "unknown": "unknown"}


def motion_detector(profile: Profile) -> Detector[Samples]:
    weights = _weights(profile.model, MOTION_KINDS, "footfall.npz")
    detector: Detector[Samples]
    if weights.kind == "conv-lstm":
        from iola.detection.gate import GateDetector

        detector = GateDetector(weights)
    else:
        from iola.detection.motion import MotionDetector

        detector = MotionDetector(weights, profile.placement)
    _tune(detector, profile)
    return detector


def sound_detector(profile: Profile) -> Detector[Sound]:
    from iola.detection.microphone import MicrophoneDetector

    detector: Detector[Sound] = MicrophoneDetector(
        _weights(profile.model, SOUND_KINDS, "microphone.npz")
    )
    _tune(detector, profile)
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
    """Each footfall once, in order of `reported_s`. Of two shoes, each speaks for itself."""
    found = observe(walk, profile)
    footfalls = [(sensor, step) for sensor, step in found if isinstance(step, Footfall)]
    shoes = {sensor for sensor, step in footfalls if step.foot == "same"}
    if len(shoes) > 1:
        footfalls = [(sensor, step) for sensor, step in footfalls if step.foot == "same"]
    elif footfalls:
        witness = min(shoes or {sensor for sensor, _ in footfalls})
        footfalls = [(sensor, step) for sensor, step in footfalls if sensor == witness]
    named = (
        replace(step, foot=_OPPOSITE[step.foot]) if sensor else step for sensor, step in footfalls
    )
    return iter(sorted(named, key=lambda step: step.reported_s))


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


def _tune(detector: Detector[Any], profile: Profile) -> None:
    for name, setting in detector.settings.items():
        if name in profile.detector:
            detector.tune(name, min(max(profile.detector[name], setting.low), setting.high))
