"""Renders one walk to files, all of them whole or none at all."""

import os
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol, TypeAlias

from iola.atomic import making_folder, refuse_clashes, writing
from iola.audio.block import Block
from iola.core.song import Song
from iola.engine import DEFAULT_RATE_HZ
from iola.offline.perform import perform
from iola.outputs.audio_file import AudioFile, check_audio_name
from iola.outputs.event_log import EventLog
from iola.outputs.stem_files import StemFiles, stem_paths
from iola.profile import Profile
from iola.song.load import load_song
from iola.walks.labels import label_path
from iola.walks.read import load_walk
from iola.walks.setup import Setup, load_setup, recording_parts, setup_path
from iola.walks.walk import Walk

PathLike: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, slots=True)
class Summary:
    """How a render went. The counters say how often each section and take was reached."""

    duration_s: float
    footfalls: int
    crashes: int
    sections: Counter[str]
    takes: Counter[tuple[str, int]]
    """By section, and the take's place in that section's list."""


class _Output(Protocol):
    def write(self, block: Block) -> None: ...


def render(
    song: Song | PathLike,
    walk: Walk | PathLike,
    output: PathLike,
    *,
    midi: PathLike | None = None,
    events: PathLike | None = None,
    report: PathLike | None = None,
    stems: PathLike | None = None,
    latency_ms: float | None = None,
    profile: Profile | None = None,
    seed: int | None = None,
    ding: bool | None = None,
    progress: Callable[[float], object] | None = None,
) -> Summary:
    """Write what the walker would have heard to `output`: .wav, .flac, .ogg or .mp3.

    `stems` is a folder. Settings that are left out are those that the walk was recorded with, if
    `iola play` recorded it. `progress` is called with the seconds rendered so far.
    """
    output = Path(output)
    check_audio_name(output)
    song = song if isinstance(song, Song) else load_song(song)
    walk = walk if isinstance(walk, Walk) else load_walk(walk)
    setup = _setup(walk, latency_ms, profile, seed, ding)
    midi, events, report = (Path(path) if path else None for path in (midi, events, report))
    extra = ["ding"] if setup.ding else []
    stem_files = stem_paths(song, Path(stems), output.suffix, *extra) if stems else {}
    refuse_clashes(
        (output, midi, events, report, *stem_files.values()),
        (*song.files, *walk_files(walk.path), setup.profile.model),
    )
    # Every writer is closed before any file takes its place, so a failure leaves none of them.
    with ExitStack() as placed, ExitStack() as written:

        def scratch(path: Path) -> Path:
            return placed.enter_context(writing(path))

        sound = AudioFile(scratch(output), DEFAULT_RATE_HZ, walk_s=walk.duration_s)
        outputs: list[_Output] = [written.enter_context(sound)]
        if events:
            outputs.append(written.enter_context(EventLog(scratch(events))))
        if midi:
            from iola.outputs.midi_file import MidiFile

            outputs.append(written.enter_context(MidiFile(scratch(midi))))
        if report:
            from iola.report.page import Report

            walk_name = walk.path.name if walk.path else "a simulated walk"
            page = Report(scratch(report), song, walk_name, DEFAULT_RATE_HZ)
            outputs.append(written.enter_context(page))
        if stems:
            placed.enter_context(making_folder(Path(stems)))
            paths = {name: scratch(path) for name, path in stem_files.items()}
            outputs.append(
                written.enter_context(StemFiles(paths, DEFAULT_RATE_HZ, walk.duration_s))
            )
        return _run(song, walk, setup, outputs, bool(stems), progress)


def walk_files(path: Path | None) -> list[Path]:
    """A walk and all that belongs with it."""
    if path is None:
        return []
    labels = label_path(path, "steps"), label_path(path, "spans")
    return [file for file in (*recording_parts(path), setup_path(path), *labels) if file.exists()]


def recorded_setup(walk: Walk) -> Setup:
    return (load_setup(walk.path) if walk.path else None) or Setup()


def _setup(
    walk: Walk,
    latency_ms: float | None,
    profile: Profile | None,
    seed: int | None,
    ding: bool | None,
) -> Setup:
    recorded = recorded_setup(walk)
    setup = replace(
        recorded,
        latency_ms=recorded.latency_ms if latency_ms is None else latency_ms,
        profile=profile or recorded.profile,
        seed=recorded.seed if seed is None else seed,
        ding=recorded.ding if ding is None else ding,
    )
    # What is set now overrules what was changed during the walk, too.
    kept = (
        change
        for change in recorded.changes
        if (
            latency_ms is None if change.name == "latency_ms" else setup.profile == recorded.profile
        )
    )
    return replace(setup, changes=tuple(kept))


def _run(
    song: Song,
    walk: Walk,
    setup: Setup,
    outputs: list[_Output],
    stems: bool,
    progress: Callable[[float], object] | None,
) -> Summary:
    kinds: Counter[str] = Counter()
    sections: Counter[str] = Counter()
    takes: Counter[tuple[str, int]] = Counter()
    done_s = 0.0
    for block in perform(song, walk, setup, stems=stems):
        for output in outputs:
            output.write(block)
        for event in block.events:
            kinds[event.type] += 1
            if event.type == "section":
                sections[event.details["name"]] += 1
            elif event.type == "take":
                takes[event.details["section"], event.details["index"]] += 1
        done_s = block.time_s + len(block.audio) / DEFAULT_RATE_HZ
        if progress:
            progress(done_s)
    return Summary(done_s, kinds["footfall"], kinds["crash"], sections, takes)
