"""`iola render`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iola.cli import options
from iola.cli.options import FILE

if TYPE_CHECKING:
    from iola.core.observations import Placement
    from iola.core.song import Song
    from iola.offline.render import Summary
    from iola.song.playlist import Playlist
    from iola.walks.walk import Walk

EXTRAS = {"midi": ".mid", "events": ".jsonl", "report": ".html", "stems": "-stems"}


@click.command("render")
@click.argument("song_names", metavar="SONG...", nargs=-1)
@click.argument("walk", type=FILE)
@click.option(
    "-o",
    "--output",
    type=FILE,
    required=True,
    metavar="OUT",
    help="A .wav, .flac, .ogg or .mp3 file.",
)
@click.option(
    "--midi", type=FILE, metavar="F", help="Also write a MIDI file that lines up with it."
)
@click.option("--events", type=FILE, metavar="F", help="Also write every event, as JSON Lines.")
@click.option("--report", type=FILE, metavar="F.html", help="Also write a page that explains it.")
@click.option(
    "--stems",
    is_flag=False,
    flag_value="",
    metavar="[FOLDER]",
    help="Also write each stem apart.  [default: OUT-stems]",
)
@click.option(
    "--format",
    "suffix",
    type=click.Choice(["flac", "wav", "ogg", "mp3"]),
    help="The sound format, for a folder of walks.  [default: flac]",
)
@click.option(
    "--shuffle/--no-shuffle",
    default=None,
    help="Play the songs in a random order, or in their own.  [default: as recorded]",
)
@click.option("--ding/--no-ding", default=None, help="Sound each footfall.")
@options.latency_option
@options.seed_option
@options.detector_options
@options.reader_options
def command(
    song_names: tuple[str, ...],
    walk: Path,
    output: Path,
    stems: str | None,
    suffix: str | None,
    **given: Any,
) -> int:
    """Render songs to a recorded walk, or to a folder of them.

    SONG is a YAML file, its folder, the name of a shipped song, a finished track, an M3U playlist,
    or a folder of songs and tracks. WALK is an accelerometer table, a sound file of footsteps or a
    list of footfalls. If WALK is a folder, so are OUT and the other outputs.
    """
    from iola.profile import profile_path
    from iola.song.load import load_song
    from iola.song.playlist import read_playlist

    if not song_names:
        raise click.UsageError("Give a SONG and then a WALK.")
    extras = {kind: given.pop(kind) for kind in ("midi", "events", "report")}
    playlist = read_playlist(song_names, say)
    songs = load_song(playlist.entries[0].path) if len(playlist.entries) == 1 else playlist
    inputs = [*playlist.m3u_files, *map(Path, song_names)]
    inputs += [profile_path(given["profile_name"])] if given["profile_name"] else []
    job = _Job(songs, tuple(path for path in inputs if path.is_file()), **given)
    if walk.is_dir():
        extras["stems"] = None if stems is None else Path(stems or output)
        return _render_folder(_FolderJob(job, output, f".{suffix or 'flac'}", extras), walk)
    if suffix and output.suffix.lower() != f".{suffix}":
        raise click.UsageError(
            "--format is for a folder of walks. One walk's format is OUT's ending."
        )
    beside = output.parent / f"{output.stem}{EXTRAS['stems']}"
    extras["stems"] = None if stems is None else Path(stems or beside)
    loaded = job.read_walk(walk)
    with seconds_bar(loaded.duration_s) as show:
        summary = job.render(loaded, output, extras, show)
    click.echo(describe(summary, output), err=True)
    return 0


def say(text: str) -> None:
    """Names of files are other people's text, and must not steer the terminal."""
    from tqdm import tqdm

    shown = "".join(character if character.isprintable() else " " for character in text)
    tqdm.write(f"iola: {shown}", file=sys.stderr)


@contextmanager
def _reading_bar() -> Iterator[Callable[[int, int], object]]:
    from tqdm import tqdm

    with tqdm(desc="Reading", unit="song", disable=None, leave=False, delay=0.5) as bar:

        def show(done: int, count: int) -> None:
            bar.total = count
            bar.update(done - bar.n)
            if done == count:
                bar.close()

        yield show


@contextmanager
def seconds_bar(total_s: float) -> Iterator[Callable[[float], object]]:
    from tqdm import tqdm

    layout = "{percentage:3.0f}% {bar} {n:.0f} of {total:.0f} s"
    with tqdm(total=max(total_s, 1.0), bar_format=layout, disable=None, leave=False) as bar:
        yield lambda done_s: bar.update(min(done_s, total_s) - bar.n)


def describe(summary: "Summary", output: Path) -> str:
    minutes, seconds = divmod(round(summary.duration_s), 60)
    wrote = f"Wrote {output}: {minutes}:{seconds:02d}, {summary.footfalls} footfalls"
    if not summary.sections:
        return (
            f"{wrote}. It has no music, because the walk never had four steady steps."
            " `iola detect` lists what was found."
        )
    crashes = f"{summary.crashes} crash{'' if summary.crashes == 1 else 'es'}"
    return f"{wrote}, {crashes}, through {', '.join(summary.songs or summary.sections)}."


@dataclass(frozen=True)
class _Job:
    song: "Song | Playlist"
    inputs: tuple[Path, ...]
    shuffle: bool | None
    ding: bool | None
    latency_ms: float | None
    seed: int | None
    placement: "Placement | None"
    profile_name: str | None
    model: Path | None
    read_walk: options.WalkReader

    def render(
        self, walk: "Walk", output: Path, extras: dict[str, Any], progress: Any = None
    ) -> "Summary":
        from iola.offline.render import Caller, recorded_setup, render

        recorded = recorded_setup(walk).profile
        profile = options.chosen_profile(self.profile_name, self.placement, self.model, recorded)
        with _reading_bar() as reading:
            return render(
                self.song,
                walk,
                output,
                latency_ms=self.latency_ms,
                profile=profile,
                seed=self.seed,
                ding=self.ding,
                shuffle=self.shuffle,
                progress=progress,
                _caller=Caller(say, reading, self.inputs),
                **extras,
            )


@dataclass(frozen=True)
class _FolderJob:
    job: _Job
    folder: Path
    suffix: str
    extra_folders: dict[str, Path | None]

    def outputs(self, name: str) -> tuple[Path, dict[str, Path]]:
        folders = self.extra_folders.items()
        extras = {kind: folder / f"{name}{EXTRAS[kind]}" for kind, folder in folders if folder}
        return self.folder / f"{name}{self.suffix}", extras

    def __call__(self, path: Path, name: str) -> "Summary":
        return self.job.render(self.job.read_walk(path), *self.outputs(name))


def _render_folder(job: _FolderJob, source: Path) -> int:
    from tqdm import tqdm

    from iola.atomic import making_folder, refuse_clashes
    from iola.core.errors import IolaError
    from iola.core.song import Song
    from iola.offline.batch import find_walks, reach_table, render_all
    from iola.offline.render import walk_files

    walks = find_walks(source)
    if job.folder.resolve() == source.resolve():
        raise IolaError(f"Renders in {source} would be taken for walks. Give -o another folder.")
    # One walk's output must not replace another's input, either.
    inputs = (*job.job.inputs, *(file for path in walks.values() for file in walk_files(path)))
    job = replace(job, job=replace(job.job, inputs=inputs))
    refuse_clashes((job.outputs(name)[0] for name in walks), inputs)
    options.chosen_profile(job.job.profile_name, None, None)  # One message, not one for each walk.
    summaries = []
    with ExitStack() as folders:
        for folder in filter(None, (job.folder, *job.extra_folders.values())):
            folders.enter_context(making_folder(folder))
        bar = folders.enter_context(tqdm(total=len(walks), unit="walk", disable=None, leave=False))
        for outcome in render_all(walks, job):
            bar.update()
            if outcome.summary:
                summaries.append(outcome.summary)
            else:
                bar.write(f"iola: skipped {outcome.walk.name}: {outcome.fault}", file=sys.stderr)
    if summaries and isinstance(job.job.song, Song):
        click.echo(reach_table(job.job.song, summaries))
    click.echo(f"Rendered {len(summaries)} of {len(walks)} walks into {job.folder}.", err=True)
    return 0 if len(summaries) == len(walks) else options.BAD_INPUT
