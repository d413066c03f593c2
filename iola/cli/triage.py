"""`iola triage`."""

import importlib.util
from contextlib import ExitStack
from pathlib import Path

import click

from iola.cli.options import FILE


@click.command()
@click.argument("folder", type=FILE)
@click.option(
    "-o", "--output", type=FILE, default="triage.csv", show_default=True, metavar="FILE.csv",
    help="The ranking, with each clip's features and where its walking is.",
)  # fmt: skip
@click.option(
    "--sheet", type=FILE, metavar="FILE.png", help="The spectrograms.  [default: beside the CSV]"
)
@click.option(
    "--model", "models", type=FILE, multiple=True, metavar="FILE",
    help="Triage or gait weights from `iola train`, in place of Iola's own.",
)  # fmt: skip
def command(folder: Path, output: Path, sheet: Path | None, models: tuple[Path, ...]) -> None:
    """Rank sound clips as good or bad to train on.

    Finds the walking in each sound file in and under FOLDER, or in one long recording, and judges
    how clear its steps are. Nothing is moved or deleted.
    """
    from iola.atomic import refuse_clashes, writing
    from iola.core.errors import IolaError
    from iola.training.microphone.recordings import shoe_path
    from iola.training.microphone.thumbnails import draw_thumbnails
    from iola.training.microphone.triage import Triage, printable, ranked, sound_files, write_table
    from iola.walks.labels import label_path

    for path, suffix in ((output, ".csv"), (sheet, ".png")):
        if path and path.suffix.lower() != suffix:
            raise IolaError(f"{path} should be a file name that ends in {suffix}.")
    if importlib.util.find_spec("matplotlib"):
        sheet = sheet or output.with_suffix(".png")
    else:
        click.echo("No contact sheet: it needs `pip install 'iola[plot]'`.", err=True)
        sheet = None
    files = sound_files(folder)
    beside = [folder / "index.csv"]
    for file in files:
        beside += [shoe_path(file), label_path(file), label_path(file, "spans")]
    refuse_clashes([output, sheet], [*files, *models, *filter(Path.is_file, beside)])
    triage = Triage(models)
    with ExitStack() as outputs:
        table = outputs.enter_context(writing(output))
        picture = sheet and outputs.enter_context(writing(sheet))
        ranking = ranked(triage, folder, files)
        if ranking[0][1].verdict == "unreadable":
            raise IolaError(f"No clip in {folder} can be read. {printable(ranking[0][1].note)}")
        write_table(table, ranking)
        if picture:
            draw_thumbnails(picture, ranking)
    for name, rating in ranking:
        note = f"  ({rating.note})" if rating.note else ""
        click.echo(printable(f"{rating.verdict:<10} {rating.score:.2f}  {name}{note}"))
    good = sum(rating.verdict == "good" for _, rating in ranking)
    written = f"{output} and {sheet}" if sheet else output
    click.echo(f"Good clips: {good} of {len(ranking)}. Wrote {written}.", err=True)
