"""What is wrong with a song, gathered so that all of it can be told at once."""

from dataclasses import dataclass, field
from pathlib import Path

from iola.core.errors import IolaError

MAX_FAULTS = 200
"""Nobody reads more, and finding a suggestion for each takes time."""


@dataclass(frozen=True, slots=True, order=True)
class Fault:
    """An error stops the song from playing. A warning does not."""

    line: int
    message: str
    is_error: bool = True


class Unreadable(IolaError):
    """The last fault that was noted leaves nothing more to examine."""


@dataclass(slots=True)
class Faults:
    path: Path
    found: set[Fault] = field(default_factory=set)
    error_count: int = 0
    """Counts repeats too, so that a caller can tell whether a step of its own added any."""

    def error(self, line: int, message: str) -> None:
        self.found.add(Fault(line, message))
        self.error_count += 1
        if self.error_count >= MAX_FAULTS:
            raise self.fatal(line, f"Stopped after {MAX_FAULTS} errors. Correct those first.")

    def warn(self, line: int, message: str) -> None:
        self.found.add(Fault(line, message, is_error=False))

    def fatal(self, line: int, message: str) -> Unreadable:
        self.found.add(Fault(line, message))
        return Unreadable(message)

    @property
    def errors(self) -> list[Fault]:
        return sorted(fault for fault in self.found if fault.is_error)

    def describe(self, fault: Fault) -> str:
        """In the form that editors and terminals turn into a link."""
        kind = "error" if fault.is_error else "warning"
        return f"{self.path}:{fault.line}: {kind}: {fault.message}"
