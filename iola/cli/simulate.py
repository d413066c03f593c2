"""`iola simulate`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iola.cli.options import FILE, Number, seed_option

if TYPE_CHECKING:
    from iola.core.observations import Placement


@click.command("simulate")
@click.argument("words", metavar="PLAN", nargs=-1, required=True)
@click.option(
    "-o", "--output", type=FILE, metavar="OUT.csv", help="Write a file instead of printing."
)
@click.option(
    "--placement",
    type=click.Choice(["shoe", "body"]),
    help="Make the signal of an accelerometer worn here, with the true steps in OUT.steps.csv.",
)
@click.option(
    "--rate",
    "rate_hz",
    type=Number(50, 400),
    metavar="HZ",
    help="The signal's samples a second.  [default: 100]",
)
@click.option(
    "--variability",
    type=Number(0, 20),
    default=2,
    show_default=True,
    metavar="PERCENT",
    help="How much step times vary. 0 is perfectly even.",
)
@seed_option
def command(
    words: tuple[str, ...],
    output: Path | None,
    placement: "Placement | None",
    rate_hz: float | None,
    variability: float,
    seed: int | None,
) -> None:
    """Make a walk from a plan of paces, ramps and stops.

    \b
    iola simulate "100 for 20s, to 125 over 5s, stop for 8s, 90 for 1min" -o walk.csv

    Paces are in steps a minute. The walk is a list of footfalls, or with --placement a sensor's
    signal. Only a file that was simulated is ever replaced.
    """
    from iola.simulation import files
    from iola.simulation.pace_plan import parse_plan
    from iola.simulation.walker import simulate_footfalls

    if rate_hz and not placement:
        raise click.UsageError("--rate is for a sensor's signal. Add --placement shoe or body.")
    plan, seed = parse_plan(" ".join(words)), seed or 0
    footfalls = simulate_footfalls(plan, seed=seed, variability=variability / 100)
    steps = files.footfall_lines(footfalls)
    if placement:
        walk = files.signal_lines(footfalls, placement, plan.duration_s, rate_hz or 100, seed)
    elif footfalls:
        walk = steps
    else:
        raise click.UsageError("The plan has no steps. Add a leg such as `110 for 20s`.")
    if output is None:
        sys.stdout.writelines(walk)
        return
    files.save(output, walk, labels=steps if placement else None)
    click.echo(f"Wrote {output}: {len(footfalls)} steps in {plan.duration_s:g} s.", err=True)
    if not placement and not plan.legs[-1].to_pace:
        click.echo(
            "A list of footfalls ends with its last step. To keep the final stop, add --placement.",
            err=True,
        )
