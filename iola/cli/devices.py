import click

from iola.cli import options


@click.command()
@click.option(
    "--scan",
    "scan_s",
    type=options.Number(0.1, 60),
    default=4.0,
    metavar="SECONDS",
    show_default=True,
    help="How long to look for sensors.",
)
def command(scan_s: float) -> None:
    """List sound devices, microphones, MIDI ports and sensors nearby."""
    from iola.live.devices import listing

    for line in listing(scan_s):
        click.echo(line)
