"""`iola count`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iola.cli.options import FILE, WalkReader, chosen_profile, detector_options, reader_options

if TYPE_CHECKING:
    from iola.core.observations import Placement


@click.command()
@click.argument("path", metavar="WALK", type=FILE)
@click.option("--json", "as_json", is_flag=True, help="Print an object with steps and cadence.")
@detector_options
@reader_options
def command(
    path: Path,
    as_json: bool,
    placement: "Placement | None",
    profile_name: str | None,
    model: Path | None,
    read_walk: WalkReader,
) -> None:
    """Count a walk's steps, of both feet, and give its cadence in steps a minute.

    A run with the sensor on a shoe also gets its ground contact time.
    """
    from iola.analysis.step_count import count

    profile = chosen_profile(profile_name, placement, model)
    found = count(read_walk(path), profile)
    contact_s = found.contact_s
    if as_json:
        extra = {} if contact_s is None else {"contact_s": round(contact_s, 3)}
        click.echo(json.dumps({"steps": found.steps, "cadence": round(found.cadence, 1), **extra}))
    else:
        pace = f", {found.cadence:.1f} a minute" if found.cadence else ""
        contact = "" if contact_s is None else f", {1000 * contact_s:.0f} ms on the ground"
        click.echo(f"{found.steps} step{'' if found.steps == 1 else 's'}{pace}{contact}")
