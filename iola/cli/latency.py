import click

from iola.cli import options


@click.command()
@click.option("--device", metavar="D", help="A sound device from `iola devices`.")
@options.profile_option
def command(device: str | None, profile_name: str | None) -> None:
    """Measure your headphones' delay by tapping along.

    The result is remembered for the device, and `iola play` uses it.
    """
    from iola.live.session import Session
    from iola.live.terminal import measure_latency
    from iola.profile import DEFAULT_NAME, load_profile

    name = profile_name or DEFAULT_NAME
    session = Session(["tap"], device=device, profile=load_profile(name), profile_name=name)
    snapshot, path = measure_latency(session)
    click.echo(f"{snapshot.latency_ms:.0f} ms")
    click.echo(f"Saved for {snapshot.device} in {path}.", err=True)
