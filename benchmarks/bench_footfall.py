"""The shipped footfall model on the `test` walks: causal, with default settings."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.clicks import Studio
from benchmarks.figure import Figure, data_folder
from benchmarks.footfall_measures import (
    TOLERANCE_S,
    Heard,
    count_accuracy,
    forecast_errors_s,
    in_a_browser,
    stride_ratios,
    without_gravity,
)
from iola.detection.choose import motion_detector
from iola.offline.perform import perform
from iola.profile import Profile
from iola.readings import Samples
from iola.training.corpus import Example, load_examples
from iola.training.footfall.calibrate import calibrate_motion
from iola.training.index import find_recordings
from iola.training.scoring import BIAS_REACH_S, Score, median, median_offset_s, score, total
from iola.walks.setup import Setup
from iola.walks.walk import MotionWalk

PRESS_TOLERANCE_S = 0.075
F1_TARGETS = {
    "`hugadb_walk` shin": 0.95,
    "`movingreality_body` shin": 0.95,
    "`insapp` foot run": 0.93,
    "`insapp` foot stairs": 0.93,
}
COSTED_S = 20.0
COUNTED_STEPS = 40
"""Shorter walks are miscounted only at their ends, and are too short to fit."""


def measure(profile: Profile | None = None) -> Iterator[Figure]:
    profile = profile or Profile()
    recordings = find_recordings([data_folder() / "walks"], "test")
    heard = [Heard.of(each, profile) for each in load_examples(recordings, unlabelled=True)]

    def of(name: str, activity: str = "") -> list[Heard]:
        return [h for h in heard if h.recording.set == name and activity in h.recording.activity]

    healthy, captured = of("truong", "healthy"), of("gaitmap_example")
    patients = [each for each in of("truong") if each not in healthy]
    yield from _shoes(healthy, captured, patients, of("movingreality"))
    yield from _placements(heard)
    yield from _browser(of("simul_hand") + of("movingreality_body") + healthy, profile)
    yield from _forecasts("motion-capture walk", captured)
    yield from _forecasts("healthy `truong`", healthy)
    thighs = [each for each in of("hugadb_walk") if each.recording.limb == "thigh"]
    for name, group in (
        ("thighs", thighs),
        ("hands", of("simul_hand")),
        ("pockets", of("weallwalk_raw")),
    ):
        yield from _forecasts(name, group, ("unknown",))
    yield from _papers_walk(of("iolawalker")[0], profile)
    yield from _runner(of("adept_running"))
    yield from _counts(of("oxford_phone"), healthy, profile)
    yield _false_steps("Sitting and standing", of("motionsense", "sit") + of("motionsense", "stand")
                       + of("hugadb", "sit"), 1)  # fmt: skip
    yield from _watch(of("bangle", "walk"))
    for name, activity in (("Driving", "drive"), ("Desk work", "desk")):
        yield _false_steps(name, of("bangle", activity), 1)
    yield _false_steps("Cycling, on a shoe", of("hugadb", "cycling"), 3)
    for activity in ("cycling", "rowing"):
        yield _false_steps(f"{activity.title()}, on the body", of("dsads", activity), 3)
    yield _music_starts([each for each in heard if each.recording.stepless], profile)
    yield _by_count(of("truong") + of("oxford_phone"), profile)
    placed = [each for each in heard if each.footfalls and not each.recording.stepless]
    right = sum(each.placement == each.recording.placement for each in placed)
    yield Figure("`--placement auto` is right", f"{right} of {len(placed)} walks")
    yield from _cost(captured[0].example, profile)


def _shoes(
    healthy: list[Heard], captured: list[Heard], patients: list[Heard], stroke: list[Heard]
) -> Iterator[Figure]:
    well, exact = (total(each.score("same") for each in group) for group in (healthy, captured))
    yield Figure("Healthy `truong`, F1 at 50 ms", _timed(well), ">= 0.97", well.f1 >= 0.97)
    for name, group in (("`truong` patients", patients), ("After a stroke", stroke)):
        yield Figure(f"{name}, F1 at 50 ms", _timed(total(each.score("same") for each in group)))
    met = exact.f1 >= 0.98 and exact.median_error_s <= 0.008
    yield Figure("Motion-capture walk, F1 at 50 ms", _timed(exact), ">= 0.98, <= 8 ms", met)
    other = total(each.score("other") for each in healthy)
    yield Figure("Healthy `truong`, the foot without the sensor", _timed(other))
    delay_ms = 1000 * total([well, exact]).median_delay_s
    yield Figure("Known after, median, on shoes", f"{delay_ms:.0f} ms", "<= 50 ms", delay_ms <= 50)


def _placements(heard: Sequence[Heard]) -> Iterator[Figure]:
    """Each set's limbs, wherever the labels tell when a foot landed."""
    groups = defaultdict(list)
    for each in heard:
        recording = each.recording
        if len(each.example.times_s) and not each.example.trailing:
            activity = f" {recording.activity}" if recording.set == "insapp" else ""
            groups[f"`{recording.set}` {recording.limb}{activity}"].append(each)
    for name, group in sorted(groups.items()):
        f1, (bias_ms, error_ms) = total(each.steps() for each in group).f1, _errors_ms(group)
        yield Figure(
            f"{name}, F1 at 50 ms",
            f"{f1:.3f}, median error {error_ms:.1f} ms",
            *((f">= {F1_TARGETS[name]}", f1 >= F1_TARGETS[name]) if name in F1_TARGETS else ()),
        )
        exact = group[0].recording.label_kind.startswith("gyro") or "truong" in name
        target = ("within 10 ms", abs(bias_ms) <= 10) if exact else ()
        yield Figure(f"{name}, bias", f"{bias_ms:+.1f} ms", *target)


def _errors_ms(group: Iterable[Heard]) -> tuple[float, float]:
    """The median error, with its sign and without."""
    near = total(each.steps(BIAS_REACH_S) for each in group)
    return 1000 * median(near.errors_s), 1000 * near.median_error_s


def _browser(heard: Sequence[Heard], profile: Profile) -> Iterator[Figure]:
    for limb in sorted({each.recording.limb for each in heard}):
        clean = [each for each in heard if each.recording.limb == limb]
        rough = (Heard.of(in_a_browser(each.example), profile) for each in clean)
        changes_ms = np.subtract(_errors_ms(rough), _errors_ms(clean))
        yield Figure(
            f"A browser's signal, {limb}: change in bias and in median error",
            "{:+.1f} ms and {:+.1f} ms".format(*changes_ms),
            "within 2 ms",
            bool(np.abs(changes_ms).max() <= 2),
        )


def _watch(walks: Sequence[Heard]) -> Iterator[Figure]:
    for heard in walks:
        counted, true = heard.count, heard.recording.steps
        assert true
        met = abs(counted / true - 1) <= 0.05
        yield Figure(f"A watch's count of {true:.0f} steps", str(counted), "within 5 %", met)


def _timed(result: Score) -> str:
    return f"{result.f1:.3f}, median error {1000 * result.median_error_s:.1f} ms"


def _forecasts(
    name: str, group: Sequence[Heard], feet: Sequence[str] = ("same", "other")
) -> Iterator[Figure]:
    for foot in feet:
        errors_s = np.concatenate([forecast_errors_s(each, foot) for each in group])
        ours_ms, sigma_ms, *peers_ms = 1000 * np.median(np.abs(errors_s), axis=0)
        inside = np.mean(np.abs(errors_s[:, 0]) < errors_s[:, 1])
        wide = np.abs(errors_s[:, 0]) > TOLERANCE_S
        sigmas_s = np.where(np.isfinite(errors_s[:, 0]), errors_s[:, 1], np.inf)
        surest = np.argsort(sigmas_s)[: 3 * len(wide) // 4]
        yield Figure(
            f"Forecast 300 ms ahead, {name}, {foot} foot",
            f"{ours_ms:.1f} ms, against {min(peers_ms):.1f} ms by extrapolating; "
            f"{inside:.0%} within its sigma, whose median is {sigma_ms:.0f} ms; "
            f"{wide.mean():.0%} miss by 50 ms, and "
            f"{wide[surest].mean():.0%} of the surest three quarters",
            "at most half" if foot == "same" else "",
            bool(ours_ms <= min(peers_ms) / 2) if foot == "same" else None,
        )


def _papers_walk(heard: Heard, profile: Profile) -> Iterator[Figure]:
    walk = heard.example.walk
    assert isinstance(walk, MotionWalk)
    half_s = walk.duration_s / 2

    def f1(found: Heard, from_s: float) -> float:
        found_s, presses_s = found.times_s("same"), walk.presses_s
        offset_s = median_offset_s(found_s, presses_s[presses_s > from_s])
        spans_s = found.example.spans_s.clip(min=from_s)
        return score(found_s - offset_s, presses_s, PRESS_TOLERANCE_S, spans_s=spans_s).f1

    whole = f1(heard, 0)
    yield Figure("The paper's walk, F1 at 75 ms", f"{whole:.3f}", ">= 0.90", whole >= 0.9)
    (samples,) = walk.sensors
    first = samples.part(slice(int(np.searchsorted(samples.arrival_s, half_s))))
    with tempfile.TemporaryDirectory() as folder:
        model, start_s = Path(folder, "fitted.npz"), time.process_time()
        half = MotionWalk(None, (first,), walk.presses_s[walk.presses_s < half_s])
        kept = calibrate_motion(half, profile, model).kept
        took_s = time.process_time() - start_s
        after = f1(
            Heard.of(heard.example, replace(profile, model=model)) if kept else heard, half_s
        )
    yield Figure(
        "Its second half, after `calibrate` on its first",
        f"{after:.3f} ({f1(heard, half_s):.3f} before; fit {'' if kept else 'not '}kept; "
        f"{took_s:.0f} s of CPU)",
        "> 0.933",
        after > 0.933,
    )


def _runner(group: Sequence[Heard]) -> Iterator[Figure]:
    for heard in group:
        ratios = stride_ratios(heard)
        close, wild = np.abs(ratios - 1) <= 0.02, np.abs(ratios - 1) > 0.25
        yield Figure(
            f"The runner, {heard.recording.placement}: strides against the signal's period",
            f"{np.mean(ratios):.3f}; {close.sum()} of {len(ratios)} windows within 2 %, "
            f"{wild.sum()} near half or double",
            "within 2 %, never half or double",
            bool(abs(np.mean(ratios) - 1) <= 0.02 and not wild.any()),
        )


def _counts(phones: list[Heard], healthy: list[Heard], profile: Profile) -> Iterator[Figure]:
    each = [count_accuracy(heard) for heard in phones]
    mean = float(np.mean(each))
    yield Figure(
        "Phones, count accuracy", f"{mean:.1%}, worst {min(each):.1%}", ">= 98.7 %", mean >= 0.987
    )
    bare = [count_accuracy(Heard.of(without_gravity(heard.example), profile)) for heard in phones]
    yield Figure("The same with gravity filtered out", f"{np.mean(bare):.1%}")
    shoes = total(Heard.of(without_gravity(h.example), profile).score("same") for h in healthy)
    yield Figure("Healthy `truong` with gravity filtered out, F1 at 50 ms", _timed(shoes))


def _by_count(heard: Sequence[Heard], profile: Profile) -> Figure:
    """The walk that is counted worst, then the same walker's others, which the fit never saw."""
    counted = [
        each
        for each in heard
        if len(each.example.times_s) >= COUNTED_STEPS and set(each.example.feet) != {"same"}
    ]
    worst = min(counted, key=count_accuracy)
    walk, steps = worst.example.walk, len(worst.example.times_s)
    assert isinstance(walk, MotionWalk)
    others = [h for h in heard if h.recording.person == worst.recording.person and h is not worst]
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "fitted.npz")
        verdict = calibrate_motion(walk, profile, model, steps=steps)
        fitted = replace(profile, model=model) if verdict.kept else profile
        again = [Heard.of(each.example, fitted) for each in others]
    before, after = (np.mean([count_accuracy(each) for each in group]) for group in (others, again))
    return Figure(
        f"`calibrate --steps {steps}` on the worst count ({worst.recording.person})",
        f"{verdict.before:.1%} to {verdict.after:.1%}, {'' if verdict.kept else 'not '}kept; "
        f"their other {len(others)} recordings {before:.1%} to {after:.1%}",
    )


def _false_steps(name: str, group: Sequence[Heard], most: float) -> Figure:
    minutes = sum(heard.example.walk.duration_s for heard in group) / 60
    rate = sum(len(heard.footfalls) for heard in group) / minutes
    measured = f"{rate:.2f} a minute, in {minutes:.0f} minutes"
    return Figure(f"{name}, false steps", measured, f"< {most:g}", rate < most)


def _music_starts(stepless: Sequence[Heard], profile: Profile) -> Figure:
    with tempfile.TemporaryDirectory() as folder:
        studio, setup = Studio(Path(folder)), Setup(profile=profile)
        song = studio.song({"a": studio.section(4, {70: 1000, 110: 2000, 170: 3000})})
        started = [
            each.recording.activity
            for each in stepless
            if each.footfalls
            and any(block.audio.any() for block in perform(song, each.example.walk, setup))
        ]
    measured = f"{len(started)} of {len(stepless)} {', '.join(started)}"
    return Figure("Recordings without steps in which music starts", measured, "none", not started)


def _cost(example: Example, profile: Profile) -> Iterator[Figure]:
    from benchmarks.paper_cost import paper_loop_cpu_s

    assert isinstance(example.walk, MotionWalk)
    samples = example.walk.sensors[0]
    paper_ms = 1000 * paper_loop_cpu_s(COSTED_S) / COSTED_S
    for name, chunk_s in (("offline, 2 s at a time", 2.0), ("live, 20 times a second", 0.05)):
        edges = np.searchsorted(samples.arrival_s, np.arange(0, COSTED_S + 1e-6, chunk_s))
        parts = [samples.part(slice(*pair)) for pair in pairwise(edges)]
        ours_ms = 1000 * _feeding_cpu_s(parts, profile) / COSTED_S
        yield Figure(
            f"CPU for a second at 205 Hz, {name}",
            f"{ours_ms:.1f} ms, against {paper_ms:.0f} ms for the paper's loop",
            "at most a tenth",
            ours_ms <= paper_ms / 10,
        )


def _feeding_cpu_s(parts: Sequence[Samples], profile: Profile) -> float:
    detector, start_s = motion_detector(profile), time.process_time()
    for part in parts:
        detector.feed(part)
    return time.process_time() - start_s
