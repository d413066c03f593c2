"""Scoring any model on labelled walks, for `iola evaluate`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tqdm import tqdm

from iola.analysis import counter
from iola.core.errors import IolaError
from iola.detection.choose import MOTION_KINDS, SOUND_KINDS
from iola.detection.weights import Weights, load_weights
from iola.profile import Profile
from iola.shipped import MODELS
from iola.training.corpus import Example, load_example
from iola.training.findings import Findings, Trial, stream
from iola.training.index import Recording, find_recordings
from iola.training.microphone.evaluate import evaluate as evaluate_sound
from iola.training.microphone.library import is_library
from iola.training.papers.counting.measures import score_counts
from iola.training.papers.counting.signals import load_signals, true_count
from iola.training.run import PAPER_KINDS
from iola.training.scoring import total
from iola.training.tables import count_table, group_table, stepless_table, sweep_table, table

CLIP_KINDS = ("triage", "gait", "canrun")


@dataclass(frozen=True, slots=True)
class Evaluation:
    text: str
    trials: Sequence[Trial] = ()
    """Those with labelled footfalls, for the plot."""


def evaluate(sources: Sequence[Path], profile: Profile, *, gate: bool = False) -> Evaluation:
    """The paper's models are tested on whole windows, unless `gate` asks for the engine's way."""
    weights = load_weights(profile.model) if profile.model else None
    kind = weights.kind if weights else ""
    if gate and kind != "conv-lstm":
        raise IolaError("--gate needs --model with the weights of a conv-lstm.")
    if weights and kind == counter.KIND:
        return Evaluation(_counter_text(weights, sources))
    if kind in CLIP_KINDS or (kind in ("", *SOUND_KINDS) and any(map(is_library, sources))):
        return Evaluation(_listened(weights, sources))
    recordings = find_recordings(sources, "test")
    if tables := [each.path for each in recordings if each.path.suffix.lower() == ".npz"]:
        raise IolaError(f"{tables[0]} is no walk. A table of signals needs --model with a counter.")
    find: Callable[[Example], Findings] = partial(stream, profile=profile)
    if weights:
        recordings = _suited(recordings, weights)
        if kind in PAPER_KINDS and not gate:
            find = window_tester(weights)
    sounds = [recording.path for recording in recordings if recording.is_sound]
    trials = list(_trials(recordings, find))
    walked = [trial for trial in trials if trial.example.labelled and len(trial.true_s)]
    sections = list(_sections(trials, walked))
    # Sound can also be labelled by a shoe that was recorded beside it.
    if sounds and (not trials or any(trial.example.recording.is_sound for trial in walked)):
        sections.append(_listened(weights, sounds))
    if not sections:
        raise IolaError(
            f"Nothing in {', '.join(map(str, sources))} has labels or a count. Mark footfalls "
            "while recording, or list them in NAME.steps.csv beside each recording."
        )
    return Evaluation("\n\n".join(sections), walked)


def _trials(recordings: list[Recording], find: Callable[[Example], Findings]) -> Iterator[Trial]:
    """One for each recording that has labels or a count."""
    wanted = [recording for recording in recordings if recording.label_kind != "unlabelled"]
    for example in map(load_example, tqdm(wanted, "scoring", leave=False, disable=None)):
        if example.labelled or example.recording.steps is not None:
            yield Trial(example, find(example))


def window_tester(weights: Weights) -> Callable[[Example], Findings]:
    try:
        from iola.training.papers.tester import WindowTester
    except ImportError as error:
        raise IolaError(
            f"Testing a {weights.kind} model needs torch: pip install 'iola[train]'."
        ) from error
    return WindowTester(weights)


def _listened(weights: Weights | None, sources: Sequence[Path]) -> str:
    return evaluate_sound(weights or load_weights(MODELS / "microphone.npz"), sources)


def _suited(recordings: Sequence[Recording], weights: Weights) -> list[Recording]:
    """Those that this model can read. On any other, a shipped model would be scored in its name."""
    if weights.kind not in MOTION_KINDS + SOUND_KINDS + PAPER_KINDS:
        raise IolaError(f"{weights.source} is a {weights.kind}. Give the run's model.npz.")
    listens = weights.kind in SOUND_KINDS
    suited = [recording for recording in recordings if recording.is_sound == listens]
    needs = "sound" if listens else "accelerometer"
    if weights.kind in PAPER_KINDS:
        suited, needs = [each for each in suited if each.limb in ("", "foot")], "shoe"
    if not suited:
        raise IolaError(f"{weights.source} is a {weights.kind} model: give it {needs} recordings.")
    return suited


def _sections(trials: Sequence[Trial], walked: Sequence[Trial]) -> Iterator[str]:
    if walked:
        yield sweep_table(walked)
        yield group_table(_grouped(walked))
    if any(trial.findings.windows for trial in walked):
        yield f"Does a window hold a footfall? F1 {total(each.windows() for each in walked).f1:.3f}"
    counted = [trial for trial in trials if true_count(trial.example)]
    if counted:
        yield count_table(_grouped(counted))
    if stepless := [trial for trial in trials if trial.example.labelled and not len(trial.true_s)]:
        yield stepless_table(_grouped(stepless))


def _grouped(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        recording = trial.example.recording
        named = f"{recording.set} {recording.activity}".strip(), recording.site
        groups[", ".join(filter(None, named)) or recording.group].append(trial)
    return dict(sorted(groups.items()))


def _counter_text(weights: Weights, sources: Sequence[Path]) -> str:
    count, groups = counter.Counter(weights), defaultdict(list)
    counted_signals = [each for each in load_signals(sources, "test") if each.steps]
    if not counted_signals:
        raise IolaError("None of the walks has a step to count.")
    for each in tqdm(counted_signals, "counting", unit="walk", leave=False, disable=None):
        groups[each.recording.group].append((count(each.signal), each.steps))
    rows = [
        {"group": name, **score_counts(*zip(*pairs, strict=True)).cells()}
        for name, pairs in sorted(groups.items())
    ]
    return table("Step counts", rows)
