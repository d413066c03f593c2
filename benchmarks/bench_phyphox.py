"""An hour of real pocket walks, end to end, through the driver and a simulated phyphox."""

import csv
from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure, data_folder
from iola.arrays import Times
from iola.detection.choose import detect
from iola.profile import Profile
from iola.readings import Samples
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk
from tests.rigs.phone import Android, SimulatedWalk

HOUR_S, STRETCH_S = 3600, 300
ONE_WAY_S = 0.01
SAME_STEP_S, NEAR_S = 0.15, 1.0


def measure() -> Iterator[Figure]:
    pocket = _an_hour_in_pockets()
    walk = SimulatedWalk(Android(pocket), ONE_WAY_S)
    delivered = walk.run(HOUR_S)
    polls_s, copied = np.array(walk.app.copied).T
    held_s = copied * np.diff(pocket.arrival_s)[np.searchsorted(pocket.arrival_s, polls_s)]
    first_s, last_s = (
        held_s[at].mean() for at in (polls_s < STRETCH_S, polls_s > HOUR_S - STRETCH_S)
    )
    yield Figure(
        "samples that the phone copies for a poll, in the first and last 5 minutes",
        f"{first_s:.1f} s of them, {last_s:.1f} s",
        "no more",
        last_s < 1.05 * first_s,
    )
    clears_s = polls_s[1:][np.diff(copied) < 0]
    whole_s, got_s = _steps_s(pocket), _steps_s(delivered)
    whole_s = whole_s[(whole_s > got_s[0]) & (whole_s < got_s[-1])]
    lost = _apart_s(whole_s, got_s) > SAME_STEP_S
    near = _apart_s(whole_s, clears_s) < NEAR_S
    yield Figure(
        f"steps of the unbroken recording that are lost within a second of {len(clears_s)} clears",
        f"{lost[near].sum()} of {near.sum()} (elsewhere, {lost[~near].sum()} of {(~near).sum()})",
        "0",
        not lost[near].any(),
    )


def _an_hour_in_pockets() -> Samples:
    folder, times_s, accel_g, end_s = data_folder() / "walks", [], [], 0.0
    with (folder / "index.csv").open(encoding="utf-8") as index:
        rows = [row for row in csv.DictReader(index) if row["use"] == "train"]
    for row in rows:
        if (
            "pocket" in row["placement"]
            and row["activity"].startswith("walk")
            and end_s < HOUR_S + 1
        ):
            walk = load_walk(folder / row["set"] / f"{row['recording']}.csv.gz")
            assert isinstance(walk, MotionWalk)
            times_s.append(walk.sensors[0].arrival_s + end_s)
            accel_g.append(walk.sensors[0].accel_g)
            end_s = times_s[-1][-1] + 0.01
    time_s = np.concatenate(times_s)
    return Samples(time_s, np.concatenate(accel_g), 0, time_s)


def _steps_s(samples: Samples) -> Times:
    return np.sort([step.time_s for step in detect(MotionWalk(None, (samples,)), Profile())])


def _apart_s(times_s: Times, others_s: Times) -> Times:
    after = np.searchsorted(others_s, times_s).clip(1, len(others_s) - 1)
    apart_s: Times = np.abs(others_s[[after - 1, after]] - times_s).min(axis=0)
    return apart_s
