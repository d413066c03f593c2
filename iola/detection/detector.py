"""What every detector offers."""

from collections.abc import Mapping
from typing import Protocol, TypeVar

from iola.core.observations import Observation
from iola.core.sensing.tuning import Setting, TracePoint
from iola.readings import Samples, Sound

_Input_contra = TypeVar("_Input_contra", Samples, Sound, contravariant=True)


class Detector(Protocol[_Input_contra]):
    trace: list[TracePoint] | None
    """Set this to a list and the detector appends to it."""

    def feed(self, reading: _Input_contra) -> list[Observation]:
        """What these readings reveal, in order of `reported_s`.

        `reported_s` is the arrival of the newest reading that an observation depends on. However
        a walk is divided into calls, the observations are exactly the same.
        """

    @property
    def settings(self) -> Mapping[str, Setting]: ...

    def tune(self, name: str, value: float) -> None:
        """Change one of `settings`, from the next reading on."""
