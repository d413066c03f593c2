"""`iola train`."""

from pathlib import Path

import click

from iola.cli.options import FILE, seed_option

MODELS = (
    "iola", "logistic", "cnn", "conv-lstm", "counter", "plain-counter",
    "microphone", "canrun", "triage", "gait",
)  # fmt: skip


@click.command()
@click.argument("sources", metavar="DATA...", nargs=-1, required=True, type=FILE)
@click.option("--model", type=click.Choice(MODELS), default="iola", show_default=True)
@click.option(
    "-o",
    "--output",
    "folder",
    type=FILE,
    metavar="FOLDER",
    help="For the weights, checkpoint and log.  [default: runs/MODEL]",
)
@click.option(
    "--epochs", type=click.IntRange(1), metavar="N", help="In all.  [default: the model's own]"
)
@seed_option
@click.option("--resume", is_flag=True, help="Carry on from the checkpoint in the folder.")
@click.option("--bf16", is_flag=True, help="Use 16-bit arithmetic: faster if the CPU has it.")
@click.option("--triage", is_flag=True, help="Leave out sound clips that triage ranks as bad.")
@click.option(
    "--quick", is_flag=True, help="Train a counter on stretched crops, not as the paper does."
)
@click.option("--as-published", is_flag=True, help="Train a cnn or conv-lstm as the paper does.")
@click.option(
    "--start-from",
    type=FILE,
    metavar="MODEL",
    help="Go on from this footfall model, and let it time the steps that have no exact labels.",
)
def command(
    sources: tuple[Path, ...],
    model: str,
    folder: Path | None,
    epochs: int | None,
    seed: int | None,
    resume: bool,
    bf16: bool,
    triage: bool,
    quick: bool,
    as_published: bool,
    start_from: Path | None,
) -> None:
    """Train a model on labelled walks.

    DATA is recordings, folders of them, or an index.csv, whose `train` rows are used. A fifth of
    the people are held out to choose the best epoch and the threshold.
    """
    from iola.training.run import Run, train

    run = Run(
        model,
        sources,
        folder or Path("runs", model),
        seed or 0,
        epochs,
        resume,
        bf16,
        triage,
        quick,
        start_from,
        as_published,
    )
    train(run)
    click.echo(run.weights)
