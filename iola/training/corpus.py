"""Labelled recordings, and their division into a part to learn from and a part to choose by."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.training.index import Recording
from iola.walks.labels import load_labels
from iola.walks.read import load_walk
from iola.walks.walk import FootfallWalk, MotionWalk, SoundWalk

VALIDATION_SHARE = 0.2

_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True, eq=False)
class Example:
    """A walk with its footfalls, every one of which is known inside `spans_s` (n, 2)."""

    recording: Recording
    walk: MotionWalk | SoundWalk
    times_s: Times
    feet: NDArray[np.str_]
    spans_s: Times
    ends_s: Times | None = None

    @property
    def labelled(self) -> bool:
        return len(self.spans_s) > 0

    @property
    def own_s(self) -> Times:
        """The footfalls that this sensor is to report: a shoe answers only for its own foot."""
        return self.times_s[self.feet == "same"] if self.on_shoe else self.times_s

    @property
    def on_shoe(self) -> bool:
        if isinstance(self.walk, SoundWalk) or self.recording.placement == "body":
            return False
        return bool((self.feet == "same").any())

    @property
    def trailing(self) -> bool:
        """Whether the labels come from a button or a switch, and so run late."""
        pressed = isinstance(self.walk, MotionWalk) and len(self.walk.presses_s) > 0
        return pressed or self.recording.label_kind.startswith(("button", "footswitch"))

    def between(self, from_s: float, to_s: float) -> "Example":
        """The same walk, with its spans cut down to this stretch."""
        spans_s = self.spans_s.clip(from_s, to_s)
        return replace(self, spans_s=spans_s[spans_s[:, 1] > spans_s[:, 0]])


def load_example(recording: Recording) -> Example:
    """A recording without labels has no spans."""
    walk = load_walk(recording.path)
    if isinstance(walk, FootfallWalk):
        raise IolaError(f"{recording.path} is a list of footfalls, with no signal to learn from.")
    labels = load_labels(walk)
    times_s = np.asarray(labels.times_s, float)
    if len(labels.spans_s):
        spans_s = np.array(labels.spans_s, float)
    elif len(times_s) or recording.stepless:
        spans_s = np.clip(recording.span_s, 0, walk.duration_s)
    else:
        spans_s = np.empty(0)
    feet = np.array(labels.feet, str)
    return Example(recording, walk, times_s, feet, spans_s.reshape(-1, 2), labels.ends_s)


def load_examples(recordings: Sequence[Recording], *, unlabelled: bool = False) -> list[Example]:
    """Those with labels, unless `unlabelled` asks for the others too."""
    wanted = [each for each in recordings if unlabelled or each.label_kind != "unlabelled"]
    progress = tqdm(wanted, "reading", unit="walk", leave=False, disable=None)
    examples = [load_example(recording) for recording in progress]
    if unlabelled:
        return examples
    labelled = [example for example in examples if example.labelled]
    if not labelled:
        raise IolaError(
            f"No labelled footfalls were found in {_named(recordings)}. Mark them while recording, "
            "or list them in NAME.steps.csv beside each recording."
        )
    if bare := [example.recording for example in examples if not example.labelled]:
        print(f"Leaving out {_named(bare)}: no labels.", file=sys.stderr)
    return labelled


def split(examples: Sequence[Example], seed: int) -> tuple[list[Example], list[Example]]:
    """Training and validation examples, which share no person.

    One person's walks are split by recording. A lone recording gives up its last fifth, by way of
    its spans.
    """
    if len(examples) > 1:
        return split_by_person(examples, [example.recording for example in examples], seed)
    (only,) = examples
    from_s, to_s = only.spans_s.min(), only.spans_s.max()
    cut_s = to_s - VALIDATION_SHARE * (to_s - from_s)
    print(f"With one recording, validation is its part from {cut_s:.0f} s on.", file=sys.stderr)
    return [only.between(from_s, cut_s)], [only.between(cut_s, to_s)]


def split_by_person(
    items: Sequence[_Item], recordings: Sequence[Recording], seed: int
) -> tuple[list[_Item], list[_Item]]:
    """Holds out a fifth of the people of each set, so that validation sees every kind of sensor."""
    if len(items) < 2:
        raise IolaError("Training needs two recordings or more: one is held out to validate.")
    keys = [recording.person for recording in recordings]
    if len(set(keys)) == 1:
        keys = [str(index) for index in range(len(items))]
    home = {key: recording.set for key, recording in zip(keys, recordings, strict=True)}
    sets = defaultdict(list)
    for key in sorted(home):
        sets[home[key]].append(key)
    rng = np.random.default_rng(seed)
    groups = [sets[name] for name in sorted(sets) if len(sets[name]) > 1] or [sorted(home)]
    held = {key for group in groups for key in _a_fifth(group, rng)}
    pairs = list(zip(keys, items, strict=True))
    return (
        [item for key, item in pairs if key not in held],
        [item for key, item in pairs if key in held],
    )


def _a_fifth(keys: Sequence[str], rng: np.random.Generator) -> Iterable[str]:
    count = max(1, round(VALIDATION_SHARE * len(keys)))
    return (keys[index] for index in rng.permutation(len(keys))[:count])


def _named(recordings: Sequence[Recording]) -> str:
    if not recordings:
        return "the recordings that suit this model"
    others = len(recordings) - 1
    return f"{recordings[0].path}{f' and {others} more' if others else ''}"
