"""The published site beside the computer's engine. `phone_long` has the long walk.

IOLA_PHONE_PARTS chooses among warp, decisions, start, beats, resuming and firefox.
"""

import json
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import bench_warp, phone_firefox
from benchmarks.figure import Figure, data_folder
from benchmarks.phone_browser import SONG, Visit, published, simulated, visiting
from benchmarks.phone_timing import Beats, beats_heard
from iola.arrays import Audio, Times
from iola.audio.clip import Clip
from iola.core.cue import Cue
from iola.core.performer import Performer
from iola.detection.choose import Detectors
from iola.readings import Samples
from iola.song.load import load_song
from iola.walks.read import load_walk
from iola.walks.setup import load_setup
from iola.walks.walk import MotionWalk
from tests.phone import twins
from tests.phone.visitor import Earful

THIGH = "walk_10_00_rt"
WARM_STARTS = 5
BEFORE_S, UPSET_S, RECOVERY_S, JUDGED_S = 20.0, 4.0, 5.0, 8.0
IN_STEP_MS = 30.0


def thigh(name: str = THIGH) -> Samples:
    walk = load_walk(data_folder() / "walks" / "hugadb_walk" / f"{name}.csv.gz")
    assert isinstance(walk, MotionWalk)
    return walk.sensors[0]


def in_javascript(sound: Audio, speeds: Times) -> Audio:
    places = zip(bench_warp.positions_s(speeds).tolist(), speeds.tolist(), strict=False)
    ticks = [[Cue(0, Path(), "", position_s, speed)] for position_s, speed in places]
    clip = Clip.of(sound.T, bench_warp.RATE_HZ, compact=True)
    warped: Audio = twins.mixed_in_node({Path(): clip}, ticks)
    return warped


def warp(_: object) -> Iterator[Figure]:
    def figures(stretch: bench_warp.Stretch) -> tuple[str, str]:
        _, errors_ms, lost, doubled = bench_warp.on_loops(stretch, loops)
        errors = ", ".join(f"{ms:.1f}" for ms in np.percentile(errors_ms, (50, 95, 100)))
        shares = (bench_warp.purity(stretch, tone) for tone in bench_warp.TONES_HZ.values())
        return f"{errors} ms; {lost}, {doubled}", ", ".join(f"{share:.1%}" for share in shares)

    loops = bench_warp.read_loops()
    names = (
        "onset error on the loops (median, 95th percentile, worst); onsets lost, doubled",
        "purity of a tone, a bass and a chord",
    )
    for name, ours, theirs in zip(
        names, figures(in_javascript), figures(bench_warp.iola), strict=True
    ):
        yield Figure(f"The JavaScript warp: {name}", ours, f"Python's: {theirs}", ours == theirs)


class CueLog:
    def __init__(self) -> None:
        self.ticks: list[list[Cue]] = []

    def play(self, cues: Any) -> None:
        self.ticks.append(cues)


def decisions(site: Path) -> Iterator[Figure]:
    """Each section, take, fill and crash is a voice of its own, so equal cues are equal choices."""
    programme, code, weights = twins.site_files(site)
    song, same, crashes, worst_s, names = load_song(SONG), 0, 0, 0.0, ("04_00", "10_00", "18_03")
    for name in names:
        given = {
            "programme": programme.decode(),
            "wakes": twins.motion_wakes(thigh(f"walk_{name}_rt")),
        }
        numbers, messages = twins.in_node("engine", given, np.float64, code=code, weights=weights)
        with tempfile.TemporaryDirectory() as folder:
            path = twins.save_recording(messages, Path(folder))
            walk, setup = load_walk(path), load_setup(path)
        assert setup
        performer, detectors = Performer(song, log := CueLog()), Detectors(setup.profile)
        performer.latency_ms = setup.latency_ms
        for reading in walk.readings():
            for sensor, observation in detectors.observe(reading):
                performer.observe(sensor, observation)
        phones = twins.unpack(numbers)[: int(100 * walk.duration_s)]
        crashes += sum(event.type == "crash" for _ in phones for event in performer.tick())
        pairs = [
            pair
            for ticks in zip(phones, log.ticks, strict=True)
            for pair in zip(*ticks, strict=False)
        ]
        sounds = {(row[0], row[1], cue.voice, cue.path) for row, cue in pairs}
        same += (
            len({(row[0], row[1]) for tick in phones for row in tick}) == len(sounds)
            and len({cue.voice for tick in log.ticks for cue in tick}) == len(sounds)
            and len({sound[1::2] for sound in sounds}) == len({sound[1] for sound in sounds})
            and len({sound[1::2] for sound in sounds}) == len({sound[3] for sound in sounds})
        )
        worst_s = max(worst_s, *(abs(row[3] - cue.position_s) for row, cue in pairs))
    yield Figure(
        f"Real thigh walks on which Pyodide and CPython play the same sounds ({crashes} crashes); "
        "the most that any stem's place differs",
        f"{same} of {len(names)}; {1000 * worst_s:.3f} ms",
        "all",
        same == len(names),
    )


def start(site: Path) -> Iterator[Figure]:
    """The first download is taken with all other sounds refused, so none of them can be needed."""
    catalogue = json.loads(next(site.glob("site-*")).read_text())
    sounds = list(catalogue["sounds"])
    opening = {Path(sounds[number]).stem for number in catalogue["songs"][0]["opening"]}
    with visiting(site) as visit:
        visit.server.withheld = {Path(name).stem for name in sounds} - opening
        phone = visit.phone(listening=False)
        phone.open(visit.server.url)
        first_s = phone.page.evaluate("performance.now()") / 1000
        asked = [site.parent / path.lstrip("/") for path in visit.server.asked]
        size = sum(
            (path / "index.html" if path.is_dir() else path).stat().st_size
            for path in asked
            if path.exists()
        )
        visit.server.withheld = set()
        phone.shows("#loading", "Saved")
        warm_s = []
        for _ in range(WARM_STARTS):
            phone.page.close()
            phone = visit.phone(listening=False)
            phone.open(visit.server.url)
            warm_s.append(phone.page.evaluate("performance.now()") / 1000)
    yield Figure(
        "Sent by a plain file server before Start is ready",
        f"{size / 1e6:.1f} MB",
        "10 MB",
        size < 1e7,
    )
    yield Figure("Start is ready on a first visit, over loopback", f"{first_s:.1f} s")
    yield Figure(
        f"Start is ready from a warm cache: median and worst of {WARM_STARTS}",
        f"{np.median(warm_s):.1f} s, {max(warm_s):.1f} s",
        "3 s",
        max(warm_s) < 3,
    )


def against_render(browser: str, heard: Beats) -> Figure:
    found_ms = np.abs(heard.late_ms[np.isfinite(heard.late_ms)])
    median_ms, most_ms = np.percentile(found_ms, (50, 95))
    return Figure(
        f"{browser}: a real thigh walk's beats at the sound card, against a render of the page's "
        "recording: median, 95th percentile; beats found",
        f"{median_ms:.1f} ms, {most_ms:.1f} ms; {len(found_ms)} of {len(heard.late_ms)}",
        "5 ms",
        bool(median_ms <= 5 and len(found_ms) > 0.9 * len(heard.late_ms)),
    )


def finished(phone: Any, readings: str = "ear.motions") -> Beats:
    phone.finish()
    readings_s = np.array(phone.page.evaluate(readings))
    with tempfile.TemporaryDirectory() as folder:
        return beats_heard(load_song(SONG), phone.download(Path(folder)), phone.heard(), readings_s)


def saved(visit: Visit, phone: Any) -> Any:
    phone.open(visit.server.url)
    phone.shows("#loading", "Saved")
    return phone


def beats(site: Path) -> Iterator[Figure]:
    samples = thigh()
    with visiting(site) as visit:
        phone = saved(visit, visit.phone())
        phone.start(record=True)
        phone.carry(samples, float(samples.arrival_s[-1]))
        yield against_render("Chromium", finished(phone))


def in_step(what: str, heard: Beats, steps_s: Times, ended_s: float) -> Figure:
    """Beats that were not found in the sound count as out of step."""
    off_ms = 1000 * np.abs(heard.heard_s[:, None] - steps_s).min(axis=1)
    off_ms[np.isnan(heard.late_ms)] = np.inf
    after_s = heard.heard_s - ended_s - RECOVERY_S
    judged_ms = off_ms[(after_s > 0) & (after_s < JUDGED_S)]
    median_ms = float(np.median(judged_ms)) if len(judged_ms) else np.inf
    return Figure(
        f"Median from beat to simulated step, {RECOVERY_S:g} to {RECOVERY_S + JUDGED_S:g} s {what}",
        f"{median_ms:.0f} ms",
        f"in step: {IN_STEP_MS:g} ms",
        median_ms <= IN_STEP_MS,
    )


def resuming(site: Path) -> Iterator[Figure]:
    samples, steps_s = simulated("110 for 150s", "body", 60)
    with visiting(site) as visit:
        phone = saved(visit, visit.phone(moves=False))
        visit.server.online = False
        tools = phone.tools = visit.bare_tools(phone)
        phone.fit_sensors()
        phone.open(visit.server.url)
        phone.start(record=True)

        def page_s() -> float:
            return float(tools.evaluate("performance.now()")) / 1000

        def recover(name: str) -> None:
            ends_s[f"after {name}"] = page_s()
            phone.carry(samples, RECOVERY_S + JUDGED_S + 1, began_s)

        with visit.unwatched(phone):
            ahead_s = max(page_s() - time.monotonic() for _ in range(20))
            began_s = phone.carry(samples, BEFORE_S)
            ends_s = {"into a walk with no network": began_s + ahead_s}
            # During a call, a phone refuses to resume.
            tools.evaluate("ear.context.resume = async () => {}; ear.context.suspend()")
            phone.carry(samples, UPSET_S, began_s)
            tools.evaluate("delete ear.context.resume")
            recover("a suspended audio context")
            tools.send("Target.createTarget", {"url": "about:blank"})
            phone.carry(samples, UPSET_S, began_s)
            assert tools.evaluate("document.hidden")
            tools.send("Page.bringToFront")
            recover("a hidden page")
        heard = finished(phone)
        for name, ended_s in ends_s.items():
            yield in_step(name, heard, np.array(steps_s) + began_s + ahead_s, ended_s)
        tools.close()
        phone.page.close()
        yield lost_link(visit)


def lost_link(visit: Visit) -> Figure:
    samples, steps_s = simulated("110 for 60s", "shoe", 100)
    phone = visit.phone(moves=False)
    phone.offer_witmotion(samples)
    phone.open(visit.server.url)
    phone.start("witmotion", record=True)
    time.sleep(BEFORE_S)
    phone.page.evaluate("board.inRange = false")
    time.sleep(UPSET_S)
    ended_s = phone.page.evaluate("board.inRange = true, performance.now()") / 1000
    time.sleep(RECOVERY_S + JUDGED_S + 1)
    began_ms = phone.page.evaluate("board.began_ms")
    # The first sample's time only says where to look for each beat, which the card then times.
    heard = finished(phone, "[board.set_up_ms / 1000 + 0.1]")
    return in_step("after a lost link", heard, np.array(steps_s) + began_ms / 1000, ended_s)


def firefox(site: Path) -> Iterator[Figure]:
    result = phone_firefox.stroll(site, thigh(), 45)
    browser = result["agent"].split()[-1].replace("/", " ")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in result["files"].items():
            Path(folder, name).write_text(text)
        heard, readings_s = (
            Earful.of(result["sound"], result["stamps"]),
            np.array(result["motions"]),
        )
        recording = next(Path(folder).glob("*.csv"))
        yield against_render(browser, beats_heard(load_song(SONG), recording, heard, readings_s))
    ready_s = result["ready_s"]
    yield Figure(
        f"{browser}: Start is ready from a warm cache", f"{ready_s:.1f} s", "3 s", ready_s < 3
    )


def measure() -> Iterator[Figure]:
    parts = {part.__name__: part for part in (warp, decisions, start, beats, resuming, firefox)}
    chosen = os.environ.get("IOLA_PHONE_PARTS", " ".join(parts)).replace(",", " ").split()
    with published() as site:
        for name in chosen:
            yield from parts[name](site)
