"""`iola calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from iola.cli.options import (
    FILE,
    WalkReader,
    model_option,
    placement_option,
    reader_options,
    seed_option,
)

if TYPE_CHECKING:
    from iola.core.observations import Placement


@click.command()
@click.argument("path", metavar="WALK", type=FILE)
@click.option(
    "--steps",
    type=click.IntRange(1, 1_000_000),
    metavar="N",
    help="The steps that you counted, of both feet, in place of presses or labels.",
)
@click.option(
    "--profile",
    "-o",
    "name",
    default="default",
    show_default=True,
    metavar="NAME",
    help="The profile to save, by name or path.",
)
@placement_option
@model_option
@reader_options
@seed_option
def command(
    path: Path,
    steps: int | None,
    name: str,
    placement: "Placement | None",
    model: Path | None,
    read_walk: WalkReader,
    seed: int | None,
) -> None:
    """Fit the detector to one walker, and save a profile.

    WALK is a minute or more of walking, with button presses, a NAME.steps.csv beside it, or
    --steps. The fitted model is kept only if it does better.
    """
    from iola.profile import profile_path
    from iola.training.calibrate import calibrate

    walk = read_walk(path)
    verdict = calibrate(walk, name, placement=placement, model=model, steps=steps, seed=seed or 0)
    click.echo(f"{verdict.measure}: {verdict.before:.3f} before, {verdict.after:.3f} after.")
    click.echo(
        "The fitted model is kept." if verdict.kept else "No better, so the model is unchanged."
    )
    click.echo(f"Saved {profile_path(name)}. Use it with --profile {name}")
