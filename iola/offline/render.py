"""Renders one walk to files, all of them whole or none at all."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol, TypeAlias, cast

from iola.atomic import making_folder, refuse_clashes, writing
from iola.audio.block import Block
from iola.core.errors import IolaError
from iola.core.song import Song
from iola.engine import DEFAULT_RATE_HZ
from iola.offline.perform import SongSupply, perform, walk_end_s
from iola.offline.supply import Chosen, as_recorded
from iola.outputs.audio_file import AudioFile, check_audio_name
from iola.outputs.event_log import EventLog
from iola.outputs.stem_files import StemFiles, stem_paths
from iola.profile import Profile
from iola.shipped import MODELS
from iola.song.load import load_song
from iola.song.playlist import Playlist, Skip, read_playlist
from iola.song.takes import MAIN_STEM
from iola.song.track.song import remark
from iola.walks.labels import label_path
from iola.walks.read import load_walk
from iola.walks.setup import Setup, load_setup, recording_parts, setup_path
from iola.walks.walk import Walk

PathLike: TypeAlias = str | os.PathLike[str]
_NO_SONG = Song("", Path(), "", {})


@dataclass(frozen=True, slots=True)
class Summary:
    """How a render went. The counters say how often each section and take was reached."""

    duration_s: float
    footfalls: int
    crashes: int
    sections: Counter[str]
    takes: Counter[tuple[str, int]]
    """By section, and the take's place in that section's list."""
    songs: tuple[str, ...] = ()
    """The titles that were heard, if there were several to choose from."""


@dataclass(frozen=True, slots=True)
class Caller:
    """What the command line adds to a render."""

    say: Skip = warnings.warn
    reading: Callable[[int, int], object] = lambda _done, _count: None
    """Is told how many of a folder's songs have been read."""
    inputs: tuple[Path, ...] = ()
    """Further files that no output may replace."""


class _Output(Protocol):
    def write(self, block: Block) -> None: ...


def render(
    song: Song | Playlist | PathLike | Sequence[PathLike],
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
    shuffle: bool | None = None,
    _caller: Caller | None = None,
) -> Summary:
    """Write what the walker would have heard to `output`: .wav, .flac, .ogg or .mp3.

    `song` may also be an M3U playlist, a folder or a list of paths; a file among them that cannot
    be played is skipped with a warning. `stems` is a folder. Settings that are left out, and the
    order of the songs, are those that the walk was recorded with, if `iola play` recorded it.
    `progress` is called with the seconds rendered so far.
    """
    output, caller = Path(output), _caller or Caller()
    check_audio_name(output)
    playlist = _playlist(song, caller.say)
    alone = song if isinstance(song, Song) else None
    if not alone and len(playlist.entries) == 1:
        alone = load_song(playlist.entries[0].path)
    if report and not alone:
        raise IolaError("A report explains one song. Render the songs one at a time for it.")
    walk = walk if isinstance(walk, Walk) else load_walk(walk)
    setup = _setup(walk, latency_ms, profile, seed, ding)
    midi, events, report = (Path(path) if path else None for path in (midi, events, report))
    song_files, stem_names = _contents(playlist, alone)
    stem_names += ["ding"] if setup.ding else []
    stem_files = stem_paths(_NO_SONG, Path(stems), output.suffix, *stem_names) if stems else {}
    refuse_clashes(
        (output, midi, events, report, *stem_files.values()),
        (*song_files, *walk_files(walk.path), *model_files(setup.profile), *caller.inputs),
    )
    if alone and (words := remark(alone)) and _caller:
        caller.say(words)
    supply: SongSupply | None = None
    if shuffle is None and seed is None and (supply := as_recorded(setup.songs, playlist)):
        if _caller:
            caller.say("The songs change as they did on the walk. --no-shuffle plays them afresh.")
    elif not alone:
        supply = chosen = Chosen(playlist, caller.say, bool(shuffle), setup.seed)
        chosen.read_all(caller.reading)
    walk_s = walk_end_s(walk, setup)
    # Every writer is closed before any file takes its place, so a failure leaves none of them.
    with ExitStack() as placed, ExitStack() as written:

        def scratch(path: Path) -> Path:
            return placed.enter_context(writing(path))

        sound = AudioFile(scratch(output), DEFAULT_RATE_HZ, walk_s=walk_s)
        outputs: list[_Output] = [written.enter_context(sound)]
        if events:
            outputs.append(written.enter_context(EventLog(scratch(events))))
        if midi:
            from iola.outputs.midi_file import MidiFile

            outputs.append(written.enter_context(MidiFile(scratch(midi))))
        if report and alone:
            from iola.report.page import Report

            walk_name = walk.path.name if walk.path else "a simulated walk"
            page = Report(scratch(report), alone, walk_name, DEFAULT_RATE_HZ)
            outputs.append(written.enter_context(page))
        if stems:
            placed.enter_context(making_folder(Path(stems)))
            paths = {name: scratch(path) for name, path in stem_files.items()}
            outputs.append(written.enter_context(StemFiles(paths, DEFAULT_RATE_HZ, walk_s)))
        blocks = perform(None if supply else alone, walk, setup, stems=bool(stems), supply=supply)
        return _run(blocks, outputs, progress)


def _playlist(song: Song | Playlist | PathLike | Sequence[PathLike], say: Skip) -> Playlist:
    if isinstance(song, Song | Playlist):
        return Playlist.of(song) if isinstance(song, Song) else song
    names = song if isinstance(song, list | tuple) else [song]
    if not (names and all(isinstance(name, str | os.PathLike) for name in names)):
        raise IolaError(f"Give a song from `load_song`, a path or a list of paths, not {song!r}.")
    return read_playlist(cast(Sequence[PathLike], names), say)


def _contents(playlist: Playlist, alone: Song | None) -> tuple[list[Path], list[str]]:
    """Every file that may be read, and the name of every stem. No track is opened."""
    files = [*playlist.m3u_files, *(entry.path for entry in playlist.entries)]
    songs, names = [alone] if alone else [], []
    for entry in () if alone else playlist.entries:
        if entry.is_track:
            names.append(MAIN_STEM)
        else:
            with suppress(IolaError):  # It is named when its turn comes.
                songs.append(load_song(entry.path))
    files += (file for song in songs for file in song.files)
    return files, [*names, *(stem.name for song in songs for stem in song.stems())]


def model_files(profile: Profile) -> list[Path | None]:
    return [profile.model, *MODELS.glob("*.npz")]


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
    blocks: Iterable[Block],
    outputs: list[_Output],
    progress: Callable[[float], object] | None,
) -> Summary:
    kinds: Counter[str] = Counter()
    sections: Counter[str] = Counter()
    takes: Counter[tuple[str, int]] = Counter()
    done_s, titles = 0.0, []
    for block in blocks:
        for output in outputs:
            output.write(block)
        for event in block.events:
            kinds[event.type] += 1
            if event.type == "section":
                sections[event.details["name"]] += 1
            elif event.type == "song":
                titles.append(event.details["title"])
            elif event.type == "take":
                takes[event.details["section"], event.details["index"]] += 1
        done_s = block.time_s + len(block.audio) / DEFAULT_RATE_HZ
        if progress:
            progress(done_s)
    return Summary(done_s, kinds["footfall"], kinds["crash"], sections, takes, tuple(titles))
