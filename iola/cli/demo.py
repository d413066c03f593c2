"""`iola demo`."""

from itertools import chain, count
from pathlib import Path

import click

from iola.cli.options import FILE
from iola.cli.render import describe, seconds_bar

SONG = "crosswalk"
PLAN = (
    "stop for 1s, 97 for 17s, to 121 over 4s, 121 for 11s, to 96 over 4s, 96 for 24s, stop for 13s"
)
STORY = "sets off at 97 steps a minute, speeds up to 121, slows to 96 and stops"


@click.command("demo")
@click.option(
    "-o", "--output", type=FILE, metavar="OUT", help="Write a sound file instead of playing."
)
def command(output: Path | None) -> None:
    """Play a shipped song to a simulated walk."""
    from iola.offline.render import render
    from iola.simulation.gait import sensor_signal
    from iola.simulation.pace_plan import parse_plan
    from iola.simulation.walker import simulate_footfalls
    from iola.song.load import load_song
    from iola.walks.walk import MotionWalk

    song, plan = load_song(SONG), parse_plan(PLAN)
    signal = sensor_signal(simulate_footfalls(plan), "shoe", duration_s=plan.duration_s)
    walk = MotionWalk(None, (signal,))
    click.echo(f"{song.title}, for a simulated walker who {STORY}.", err=True)
    if output is None:
        from iola.host.portaudio import NoSoundDevice
        from iola.live.session import Session
        from iola.live.terminal import perform

        try:
            perform(Session([walk], song))
            return
        except NoSoundDevice as error:
            names = chain(["iola-demo.flac"], (f"iola-demo-{number}.flac" for number in count(2)))
            output = next(path for path in map(Path, names) if not path.exists())
            click.echo(f"{error}\nWriting a file instead.", err=True)
    with seconds_bar(walk.duration_s) as show:
        summary = render(song, walk, output, progress=show)
    click.echo(describe(summary, output), err=True)
