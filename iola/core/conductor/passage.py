"""The pieces that a performance is planned in."""

from collections import Counter
from dataclasses import dataclass, field

from iola.core.conductor.form import EPSILON, Form
from iola.core.conductor.part import Part
from iola.core.conductor.takes import Fit
from iola.core.events import Event
from iola.core.song import Fill, Rule, Section


@dataclass(eq=False)
class Branch:
    """A decision to leave a section at `beat`."""

    beat: float
    to: Section
    rule: Rule
    reason: str
    fill: Fill | None = None
    fill_part: Part | None = None
    fill_begun: bool = False
    crash_decided: bool = False
    replaces: frozenset[str] = frozenset()
    replaces_from: float = 0.0


@dataclass(frozen=True, slots=True)
class Bookmark:
    """Where a section was left, for `back` to carry on from."""

    section: str
    bars: int
    """How many had been played, through all its repeats."""
    came_from: str | None


@dataclass(eq=False)
class Visit:
    """One stay in a section. Its beats are counted on through the repeats."""

    section: Section
    form: Form
    number: int
    trail: tuple[Bookmark, ...] = ()
    """The sections that led here, latest last. `back` retraces them."""
    came_from: str | None = None
    entries: Counter[str] = field(default_factory=Counter)
    """How often each section has been entered, up to and including this visit."""
    resumed: bool = False
    entry_pace: float | None = None
    branch: Branch | None = None
    is_last: bool = False
    resting: bool = False
    """It was reached by a rule for `stopped`, so it plays on for a walker who stands."""
    waited_at: float | None = None
    doubted_at: float | None = None
    """The first exit that was passed over because the steps were in doubt."""
    next_look_s: dict[Rule, float] = field(default_factory=dict)
    """When each rule whose exit was still far off is worth weighing again."""


@dataclass(eq=False)
class Passage:
    """One take, from the visit's beat `start` to `end`, which is None until it is decided."""

    visit: Visit
    fit: Fit
    part: Part
    origin: float
    """The visit's beat on which the take's beat 0 falls."""
    start: float
    phase: float = 0.0
    """How far past a step `start` is: not 0 where a hemiola or an odd bar has shifted it."""
    end: float | None = None
    news: list[Event] = field(default_factory=list)
    """Told when the passage starts."""

    @property
    def beat(self) -> float:
        return self.origin + self.part.beat

    @property
    def last_beat(self) -> float:
        return self.origin + self.visit.form.length

    def seconds_to(self, beat: float, rate: float) -> float:
        return self.part.seconds_to(beat - self.origin, rate)

    def beat_in(self, seconds: float, rate: float) -> float:
        return self.origin + self.part.beat_in(seconds, rate)

    def steps_at(self, beat: float) -> float:
        return self.phase + (beat - self.start) * self.fit.steps_per_beat

    def on_step(self, beat: float) -> bool:
        steps = self.steps_at(beat)
        return abs(steps - round(steps)) < 100 * EPSILON
