from pathlib import Path

import click

from iola.cli import options


@click.command()
@click.argument("place", metavar="[FILE]", type=options.FILE, required=False)
@click.option(
    "--sensor",
    "sensors",
    multiple=True,
    required=True,
    metavar="SENSOR",
    help="As for `iola play`. Twice for two shoes, or for a microphone and a shoe.",
)
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="The same as FILE.")
def command(place: Path | None, sensors: tuple[str, ...], output: Path | None) -> None:
    """Record a walk, with no music, until Ctrl-C.

    It goes to FILE, or to a file named by the time if FILE is a folder or is left out. No file is
    ever overwritten. The space bar or the sensor's button marks a footfall.
    """
    from iola.live.session import NO_DEVICE, Session
    from iola.live.terminal import perform

    if place and output:
        raise click.UsageError("Give either FILE or --output.")
    record = place or output or Path()
    for path in perform(Session(sensors, device=NO_DEVICE, record=record, only_records=True)):
        click.echo(path)
