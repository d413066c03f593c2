"""`iola evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from iola.cli.options import FILE, chosen_profile, detector_options

if TYPE_CHECKING:
    from iola.core.observations import Placement

PLOT_ENDINGS = (".png", ".svg", ".pdf")


@click.command()
@click.argument("sources", metavar="DATA...", nargs=-1, required=True, type=FILE)
@detector_options
@click.option("--gate", is_flag=True, help="Run a conv-lstm as the engine does, behind its gate.")
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the results (.png, .svg or .pdf).")
def command(
    sources: tuple[Path, ...],
    placement: "Placement | None",
    profile_name: str | None,
    model: Path | None,
    gate: bool,
    plot: Path | None,
) -> None:
    """Score a model on labelled walks.

    DATA is recordings, folders of them, or an index.csv, whose `test` rows are used.
    """
    from iola.atomic import refuse_clashes
    from iola.core.errors import IolaError
    from iola.training.evaluation import evaluate
    from iola.training.plot import plot_trials

    if plot and plot.suffix.lower() not in PLOT_ENDINGS:
        raise IolaError(f"The name of the plot, {plot}, must end in {', '.join(PLOT_ENDINGS)}.")
    if plot and not plot.parent.is_dir():
        raise IolaError(f"Cannot write {plot}: there is no folder {plot.parent}.")
    refuse_clashes([plot], [*sources, model])
    evaluation = evaluate(sources, chosen_profile(profile_name, placement, model), gate=gate)
    click.echo(evaluation.text)
    if plot:
        plot_trials(evaluation.trials, plot)
