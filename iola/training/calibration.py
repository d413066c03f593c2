"""What calibrating to one walker came to."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Verdict:
    """The `measure` before and after fitting, and whether the fitted model was written."""

    before: float
    after: float
    measure: str
    kept: bool
