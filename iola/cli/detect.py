"""`iola detect`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from iola.cli.options import FILE, WalkReader, chosen_profile, detector_options, reader_options

if TYPE_CHECKING:
    from iola.core.observations import Placement


@click.command()
@click.argument("path", metavar="WALK", type=FILE)
@detector_options
@reader_options
def command(
    path: Path,
    placement: "Placement | None",
    profile_name: str | None,
    model: Path | None,
    read_walk: WalkReader,
) -> None:
    """Print a walk's footfalls as CSV.

    time_s is when the foot landed, and reported_s when the detector knew. foot is `same` for the
    shoe that wears the sensor, `other` for the other one, and `unknown` for a phone or microphone.
    """
    from iola.analysis import canrun
    from iola.core.observations import Footfall
    from iola.detection.choose import detect
    from iola.detection.weights import load_weights

    profile, walk = chosen_profile(profile_name, placement, model), read_walk(path)
    if profile.model and (weights := load_weights(profile.model)).kind == canrun.KIND:
        footfalls = [Footfall(each, canrun.known_s(each)) for each in canrun.steps_s(weights, walk)]
    else:
        footfalls = list(detect(walk, profile))
    rows = (f"{step.time_s:.4f},{step.reported_s:.4f},{step.foot}" for step in footfalls)
    click.echo("\n".join(["time_s,reported_s,foot", *rows]))
    if not footfalls:
        click.echo(f"No footfalls were found in {path}.", err=True)
