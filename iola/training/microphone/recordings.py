"""Real sound with its steps: from a steps file, or from a shoe sensor recorded with it."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from iola.analysis.contact import running_contacts_s
from iola.arrays import Times
from iola.core.errors import IolaError
from iola.detection.choose import detect
from iola.detection.spectrum import Spectra, spectrogram_of
from iola.profile import Profile
from iola.training.corpus import VALIDATION_SHARE, split_by_person
from iola.training.index import Recording
from iola.training.microphone.alignment import aligned, both_feet
from iola.training.microphone.tracks import Track
from iola.training.scoring import nearest
from iola.walks.labels import has_labels, load_labels
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk, SoundWalk

LONGEST_SILENCE_S = 0.5
"""While a shoe's link is down for longer, the sound may hold steps that it did not feel."""
MARGIN_S = 1.0
"""Either side of such a silence, while the shoe's detector finds its feet."""


def shoe_path(sound: Path) -> Path:
    """Where `iola record` puts the motion that it took with this sound."""
    return sound.with_suffix(".csv")


def labelled_track(walk: SoundWalk, profile: Profile | None = None) -> Track | None:
    """None if there is neither a steps file nor a shoe. An empty steps file means no steps."""
    if not has_labels(walk) and not shoe_path(walk.path).is_file():
        return None
    power = spectrogram_of(walk.readings())
    if not has_labels(walk):
        return _labelled_by_shoe(power, shoe_path(walk.path), profile or Profile())
    labels = load_labels(walk)
    spans_s = labels.spans_s if len(labels.spans_s) else np.array([[0, walk.duration_s]])
    if labels.ends_s is not None and np.isfinite(labels.ends_s).any():
        return Track(power, labels.times_s, labels.ends_s, spans_s)
    one_foot = len(set(labels.feet)) == 1 and labels.feet[0] != "unknown"
    return Track(power, (both_feet if one_foot else aligned)(power, labels.times_s), None, spans_s)


def load_tracks(recordings: Sequence[Recording]) -> list[tuple[Recording, Track]]:
    """The labelled sound among these recordings."""
    found, bare = [], []
    paths = {recording.path for recording in recordings}
    shoes = {shoe_path(path) for path in paths if shoe_path(path) != path}
    for recording in recordings:
        if recording.path in shoes:
            continue
        walk = load_walk(recording.path)
        if isinstance(walk, SoundWalk) and (track := labelled_track(walk)):
            found.append((recording, track))
        else:
            bare.append(recording.path)
    named = f"{bare[0]}{f' and {len(bare) - 1} more' if len(bare) > 1 else ''}" if bare else ""
    if bare and not found:
        raise IolaError(
            f"There is no labelled sound in {named}. List the steps of NAME.wav in NAME.steps.csv, "
            "or record it with a shoe sensor: iola record --sensor mic --sensor metawear."
        )
    if bare:
        print(f"Leaving out {named}: not sound with labels.", file=sys.stderr)
    return found


def split_tracks(
    labelled: Sequence[tuple[Recording, Track]], seed: int
) -> tuple[list[Track], list[Track]]:
    """Training and validation tracks, by person. A lone recording gives up its last fifth."""
    if len(labelled) == 1:
        first, last = divided(labelled[0][1], 1 - VALIDATION_SHARE)
        return [first], [last]
    return split_by_person([track for _, track in labelled], [each for each, _ in labelled], seed)


def divided(track: Track, share: float) -> tuple[Track, Track]:
    """Two tracks that are labelled before and after this share of the steps."""
    spans_s = track.known_s
    cut_s = np.quantile(track.steps_s if len(track.steps_s) > 1 else spans_s, share)
    before, after = spans_s.clip(None, cut_s), spans_s.clip(cut_s, None)
    return (
        replace(track, spans_s=before[before[:, 1] > before[:, 0]]),
        replace(track, spans_s=after[after[:, 1] > after[:, 0]]),
    )


def _labelled_by_shoe(power: Spectra, path: Path, profile: Profile) -> Track:
    shoe = load_walk(path)
    if isinstance(shoe, SoundWalk):
        raise IolaError(f"{path} should hold the motion that was recorded with the sound.")
    footfalls = list(detect(shoe, profile))
    if not footfalls:
        raise IolaError(f"{path} shows no steps, so it cannot label the sound beside it.")
    each_s = np.sort([each.time_s for each in footfalls])
    if not isinstance(shoe, MotionWalk):
        return Track(power, aligned(power, each_s))
    own_s = np.sort([each.time_s for each in footfalls if each.foot == "same"])
    one_foot = len(shoe.sensors) == 1 and len(own_s) > len(footfalls) / 3
    steps_s = both_feet(power, own_s) if one_foot else aligned(power, each_s)
    ends_s = None
    if len(runs := running_contacts_s(shoe.sensors[0], footfalls)):
        # The other foot is taken to stay down as long as the sensor's foot did next to it.
        landed_s, contacts_s = runs[nearest(runs[:, 0], steps_s)].T
        ends_s = np.where(np.abs(steps_s - landed_s) < 0.5, steps_s + contacts_s, np.nan)
    return Track(power, steps_s, ends_s, _heard_from_s(shoe))


def _heard_from_s(shoe: MotionWalk) -> Times:
    arrival_s = shoe.sensors[0].arrival_s
    gaps = np.flatnonzero(np.diff(arrival_s) > LONGEST_SILENCE_S)
    spans_s = np.column_stack([arrival_s[[0, *gaps + 1]], arrival_s[[*gaps, -1]]])
    spans_s += (MARGIN_S, -MARGIN_S)
    return spans_s[spans_s[:, 1] > spans_s[:, 0]]
