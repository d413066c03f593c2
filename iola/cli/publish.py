import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iola.cli import options
from iola.core.errors import IolaError

if TYPE_CHECKING:
    from iola.live.page.address import Door

EVERY_ADDRESS, TRIAL_PORT = "0.0.0.0", "8643"


@click.command()
@click.argument("song_names", metavar="SONG...", nargs=-1, required=True)
@click.option(
    "-o", "--output", required=True, type=options.FILE, metavar="FOLDER", help="The site's folder."
)
@click.option(
    "--pyodide", type=options.FILE, metavar="FOLDER", help="An unpacked Pyodide, in place of npm's."
)
@click.option(
    "--serve",
    is_flag=False,
    flag_value=TRIAL_PORT,
    metavar="[[HOST:]PORT]",
    help="Then serve it over HTTPS, for a phone on the same network.",
)
def command(
    song_names: tuple[str, ...], output: Path, pyodide: Path | None, serve: str | None
) -> None:
    """Write a static site that plays songs on a phone.

    SONG is as for `iola play`. The listener opens the link, taps Start and walks, with no install
    and no network.
    """
    from iola.phone.site import publish
    from iola.song.playlist import read_playlist

    playlist = read_playlist(song_names, _say)
    with nullcontext() if serve is None else _door(serve) as door:
        site = publish(playlist, output, pyodide, _say)
        songs = site.titles[0] if len(site.titles) == 1 else f"{len(site.titles)} songs"
        click.echo(
            f"Wrote {output}: {songs}, {site.whole_bytes / 1e6:.1f} MB, of which a phone needs "
            f"{site.first_bytes / 1e6:.1f} MB to start.",
            err=True,
        )
        if door:
            _try_out(output, door)
        else:
            click.echo("Put it on any HTTPS host, or add --serve to try it at home.", err=True)


def _say(line: str) -> None:
    click.echo(f"iola: {line}", err=True)


@contextmanager
def _door(address: str) -> Iterator["Door"]:
    from iola.live.page.address import open_door, parse_address

    try:
        parse_address(whole := address if ":" in address else f"{EVERY_ADDRESS}:{address}")
    except IolaError:
        raise IolaError(f"--serve {address} is not [HOST:]PORT with a port up to 65535.") from None
    with open_door(whole) as door:
        yield replace(door, links=[link.replace("http:", "https:", 1) for link in door.links])


def _try_out(site: Path, door: "Door") -> None:
    from iola.live.page.address import invitation
    from iola.phone.trial import serve

    words = invitation(door, sys.stderr.encoding, colour=sys.stderr.isatty()) + (
        "The phone will warn that the certificate is unknown, since this computer made it. "
        "Choose to go on. Ctrl-C stops."
    )
    serve(site, door.listener, door.gate.token, lambda: click.echo(words, err=True))
