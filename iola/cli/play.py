import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iola.cli import options
from iola.cli.render import say

if TYPE_CHECKING:
    from iola.core.observations import Placement

_OFFSET = options.Number(-1000, 1000)


@click.command()
@click.argument("song_names", metavar="[SONG]...", nargs=-1)
@click.option(
    "--sensor",
    "sensors",
    multiple=True,
    default=["tap"],
    metavar="SENSOR",
    help="metawear[:NAME], witmotion[:NAME], phyphox:URL, mic[:DEVICE], tap, sim[:PACE], or a walk "
    "to replay. Twice for two shoes.  [default: tap]",
)
@click.option("--device", metavar="D", help="A sound device from `iola devices`, or `none`.")
@click.option(
    "--latency",
    "latency_ms",
    type=options.Number(0, 2000),
    metavar="MS",
    help="The headphones' delay, on top of the device's.  [default: from `iola latency`]",
)
@click.option(
    "--buffer",
    "buffer_ms",
    type=options.Number(5, 500),
    metavar="MS",
    help="How far ahead sound is made. Raise it if there are dropouts.  [default: 18]",
)
@click.option("--shuffle", is_flag=True, help="Play the songs in a random order.")
@click.option("--ding", is_flag=True, help="Sound each footfall.")
@click.option("--midi-out", metavar="PORT", help="A MIDI port, or a name for a new one.")
@click.option(
    "--midi-offset", "midi_offset_ms", type=_OFFSET, metavar="MS", help="Send MIDI this much later."
)
@click.option("--osc", metavar="HOST:PORT", help="Where to send OSC.")
@click.option(
    "--osc-offset", "osc_offset_ms", type=_OFFSET, metavar="MS", help="Send OSC this much later."
)
@click.option(
    "--record", type=options.FILE, metavar="FILE", help="Record the walk to a file, or in a folder."
)
@click.option(
    "--page", is_flag=False, flag_value="", metavar="[[HOST:]PORT]", help="Serve the live page."
)
@options.detector_options
@options.seed_option
@options.reader_options
def command(
    song_names: tuple[str, ...],
    page: str | None,
    profile_name: str | None,
    placement: "Placement | None",
    model: Path | None,
    **given: Any,
) -> None:
    """Play songs to a walker's feet, live.

    SONG is a song, a finished track, an M3U playlist, or a folder of songs and tracks. With no
     SONG, footfalls only go to MIDI, OSC and the page.
    """
    from iola.live.session import NO_DEVICE, Session
    from iola.live.terminal import perform
    from iola.profile import DEFAULT_NAME

    song = playlist = None
    if names := list(filter(None, song_names)):
        from iola.song.load import load_song
        from iola.song.playlist import read_playlist

        playlist = read_playlist(names, say)
        if len(playlist.entries) == 1:
            song, playlist = load_song(playlist.entries[0].path), None
    elif not (given["ding"] or given["device"] or page is not None):
        given["device"] = NO_DEVICE
    profile_name = profile_name or DEFAULT_NAME
    session = Session(
        song=song,
        playlist=playlist,
        shuffle_seed=secrets.randbits(32) if given["seed"] is None else given["seed"],
        profile=options.chosen_profile(profile_name, placement, model),
        profile_name=profile_name,
        **{name: value for name, value in given.items() if value is not None},
    )
    perform(session, page)
