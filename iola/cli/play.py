from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iola.cli import options

if TYPE_CHECKING:
    from iola.core.observations import Placement

_OFFSET = options.Number(-1000, 1000)


@click.command()
@click.argument("song_name", metavar="[SONG]", required=False)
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
@options.walk_options
def command(
    song_name: str | None,
    page: str | None,
    profile_name: str | None,
    placement: "Placement | None",
    model: Path | None,
    **given: Any,
) -> None:
    """Play SONG to a walker's feet, live.

    With no SONG, footfalls only go to MIDI, OSC and the page.
    """
    from iola.live.session import NO_DEVICE, Session
    from iola.live.terminal import perform
    from iola.profile import DEFAULT_NAME

    song = None
    if song_name:
        from iola.song.load import load_song

        song = load_song(song_name)
    elif not (given["ding"] or given["device"] or page is not None):
        given["device"] = NO_DEVICE
    profile_name = profile_name or DEFAULT_NAME
    session = Session(
        song=song,
        profile=options.chosen_profile(profile_name, placement, model),
        profile_name=profile_name,
        **{name: value for name, value in given.items() if value is not None},
    )
    perform(session, page)
