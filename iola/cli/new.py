"""`iola new`."""

from pathlib import Path

import click

from iola.cli.options import FILE


@click.command("new")
@click.argument("folder", type=FILE)
def command(folder: Path) -> None:
    """Write a song.yaml for a folder of stems, or for a finished track.

    Name each file for its section, its tempo and, if there are several, its stem:
    "Verse 112bpm Drums.wav" or verse_112.flac. Files named fill and crash become fills. One long
    WAV is cut into sections at its markers or regions. FOLDER may also be one sound file, whose
    beats are then found and written out. A song.yaml that is already there is never replaced.
    """
    from iola.song.new.scaffold import write_song
    from iola.song.track.scaffold import write_track_song
    from iola.song.track.song import is_track

    is_one_file = is_track(folder) and not folder.is_dir()
    path, notes = write_track_song(folder) if is_one_file else write_song(folder)
    for note in notes:
        click.echo(f"iola: {note}", err=True)
    song = path if is_one_file else folder
    place = f'"{song}"' if " " in str(song) else song
    click.echo(f"Wrote {path}. Next: iola check {place}")
