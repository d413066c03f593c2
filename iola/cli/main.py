"""The `iola` command."""

import atexit
import gc
import importlib
import os
import signal

import click

from iola.cli.options import BAD_INPUT
from iola.core.errors import IolaError
from iola.host.console import escape_unprintable

COMMANDS = (
    "demo", "play", "render", "publish", "detect", "count", "record", "devices", "latency",
    "new", "check", "schema", "simulate", "train", "evaluate", "calibrate", "triage",
)  # fmt: skip
INTERRUPTED = 130


class _Commands(click.Group):
    """Each command is the `command` of the module with its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"iola.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="iola")
def iola() -> None:
    """Iola plays composed music to a walker's feet. Start with `iola demo`."""


def main(arguments: list[str] | None = None) -> int:
    escape_unprintable()
    # Iola's matrices are tiny: a pool of BLAS threads only spins, and slows start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Or pydantic searches every installed package for them.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Iola makes little cyclic garbage, and by default the collector walks every module as it loads.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # Being told to end unwinds as Ctrl-C does, so that scratch files go and notes are released.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(iola.main(arguments, prog_name="iola", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except IolaError as error:
        click.echo(f"iola: {error}", err=True)
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        click.echo(f"iola: {place}{error.strerror or error}", err=True)
        return BAD_INPUT
    except click.Abort:
        return INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, previous)
