"""Simulated walks as CSV files, which are never written over a recording."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.core.observations import Footfall, Placement
from iola.simulation.gait import sensor_signal
from iola.walks.labels import label_path

_FOOTFALL_HEADER = "time_s,foot,force\n"
_SIGNAL_HEADER = "time_s,x_g,y_g,z_g\n"
"""No recording of Iola's has either header, so they also mark a file as safe to replace."""
LONGEST_SIGNAL_S = 3600
"""A signal is made in memory, all at once."""


def footfall_lines(footfalls: Iterable[Footfall]) -> Iterator[str]:
    yield _FOOTFALL_HEADER
    yield from (f"{step.time_s:.6f},{step.foot},{step.force:.2f}\n" for step in footfalls)


def signal_lines(
    footfalls: Sequence[Footfall], placement: Placement, length_s: float, rate_hz: float, seed: int
) -> Iterator[str]:
    if length_s > LONGEST_SIGNAL_S:
        raise IolaError(
            f"A sensor's signal can last {LONGEST_SIGNAL_S // 60} minutes at most."
            " Shorten the plan, or leave out --placement to get a list of footfalls."
        )
    signal = sensor_signal(footfalls, placement, rate_hz=rate_hz, duration_s=length_s, seed=seed)
    samples = zip(signal.arrival_s, signal.accel_g, strict=True)
    rows = (f"{time_s:.6f},{x:.4f},{y:.4f},{z:.4f}\n" for time_s, (x, y, z) in samples)
    return chain([_SIGNAL_HEADER], rows)


def save(path: Path, walk: Iterable[str], labels: Iterable[str] | None = None) -> None:
    """Write the walk, and its labels beside it: both or neither."""
    if path.suffix.lower() != ".csv":
        raise IolaError(f"A walk is written as CSV, so give {path} a name that ends in .csv.")
    tables = {path: walk} if labels is None else {path: walk, label_path(path): labels}
    for place in tables:
        _refuse_recording(place)
    with ExitStack() as placed:
        for place, lines in tables.items():
            scratch = placed.enter_context(writing(place))
            with scratch.open("w", encoding="ascii", newline="") as file:
                file.writelines(lines)


def _refuse_recording(path: Path) -> None:
    if path.is_file():
        with path.open(encoding="ascii", errors="replace") as file:
            if file.readline(100) not in ("", _FOOTFALL_HEADER, _SIGNAL_HEADER):
                raise IolaError(f"{path} exists and was not simulated. Choose another name.")
