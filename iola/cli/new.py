"""`iola new`."""

from pathlib import Path

import click

from iola.cli.options import FILE


@click.command("new")
@click.argument("folder", type=FILE)
def command(folder: Path) -> None:
    """Write a song.yaml for a folder of stems.

    Name each file for its section, its tempo and, if there are several, its stem:
    "Verse 112bpm Drums.wav" or verse_112.flac. Files named fill and crash become fills.
    A song.yaml that is already there is never replaced.
    """
    from iola.song.new.scaffold import write_song

    path, notes = write_song(folder)
    for note in notes:
        click.echo(f"iola: {note}", err=True)
    place = f'"{folder}"' if " " in str(folder) else folder
    click.echo(f"Wrote {path}. Next: iola check {place}")
