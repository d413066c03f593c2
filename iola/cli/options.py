"""Options that several commands share."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from iola.core.errors import IolaError

if TYPE_CHECKING:
    from iola.core.observations import Placement
    from iola.profile import Profile
    from iola.walks.walk import Walk

_Command = TypeVar("_Command", bound=Callable[..., Any])

BAD_INPUT = 2
FILE = click.Path(path_type=Path)


class Number(click.FloatRange):
    """A range that also refuses `nan`, which passes every comparison."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


def _together(*options: Callable[[_Command], _Command]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _parsed_unit(_: click.Context, __: click.Parameter, text: str | None) -> str | float | None:
    if text is None:
        return None
    from iola.walks.gravity import parse_unit

    try:
        return parse_unit(text)
    except IolaError as error:
        raise click.BadParameter(str(error)) from error


@dataclass(frozen=True)
class WalkReader:
    """Reads a walk as the flags ask, and tells the user what was assumed. It pickles."""

    rate_hz: float | None = None
    unit: str | float | None = None
    columns: str | None = None

    def __call__(self, path: Path) -> "Walk":
        from iola.walks.read import load_walk

        walk = load_walk(path, rate_hz=self.rate_hz, unit=self.unit, columns=self.columns)
        for note in walk.notes:
            click.echo(f"iola: {note}", err=True)
        return walk


def reader_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags that say how to read a walk, and passes them as one `read_walk`."""

    @functools.wraps(command)
    def gathered(
        rate_hz: float | None, unit: str | float | None, columns: str | None, **others: Any
    ) -> Any:
        return command(read_walk=WalkReader(rate_hz, unit, columns), **others)

    return _together(
        click.option(
            "--rate",
            "rate_hz",
            type=Number(10, 10_000),
            metavar="HZ",
            help="Samples a second, for a table that has no times.",
        ),
        click.option(
            "--unit",
            callback=_parsed_unit,
            metavar="g|mg|m/s2|COUNTS",
            help="The unit of acceleration, or the raw counts that make 1 g.",
        ),
        click.option(
            "--columns",
            metavar="TIME,X,Y,Z",
            help="Which columns to read, by name or number. X,Y,Z will do, or a list's TIME. "
            "TIME may end in its unit, as in 4:ms.",
        ),
    )(gathered)


def _found_model(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """A file of that name comes before a shipped model."""
    from iola.shipped import MODELS

    shipped = {Path(model.stem): model for model in MODELS.glob("*.npz")}
    return path if path is None or path.is_file() else shipped.get(path, path)


placement_option = click.option(
    "--placement",
    type=click.Choice(["auto", "shoe", "body"]),
    help="Where the sensor is worn.  [default: auto]",
)
profile_option = click.option(
    "--profile", "profile_name", metavar="NAME", help="A saved profile, by name or path."
)
model_option = click.option(
    "--model",
    type=FILE,
    callback=_found_model,
    metavar="FILE",
    help="Weights from `iola train` in place of Iola's own, or a shipped model such as canrun.",
)
latency_option = click.option(
    "--latency",
    "latency_ms",
    type=Number(0, 2000),
    metavar="MS",
    help="The delay from the engine to the ear.",
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    metavar="N",
    help="Makes every random choice repeatable.  [default: 0]",
)


def detector_options(command: _Command) -> _Command:
    """Adds `placement`, `profile_name` and `model`, for `chosen_profile`."""
    return _together(placement_option, profile_option, model_option)(command)


def chosen_profile(
    name: str | None,
    placement: "Placement | None",
    model: Path | None,
    fallback: "Profile | None" = None,
) -> "Profile":
    """The named profile, or else the fallback, with the flags that were given laid over it."""
    from iola.profile import Profile, load_profile

    profile = load_profile(name) if name else fallback or Profile()
    return replace(profile, placement=placement or profile.placement, model=model or profile.model)
