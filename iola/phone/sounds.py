"""Sounds as a phone gets them: Ogg Vorbis, beside all that would be slow to work out there."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from iola.audio.clip import INT16_STEP, Clip
from iola.audio.decode import decode_clip
from iola.phone.onboard.clock import RATE_HZ

FOLDER = "sounds"
COMPRESSION = 0.4
"""About 190 kbit/s in stereo."""
BLOCK_FRAMES = 2**14
"""libsndfile's Vorbis encoder overruns its stack if it is given much at once."""
LANDMARK_FRAMES = 48
LANDMARK_WITHIN_FRAMES = 20 * RATE_HZ


@dataclass(frozen=True, slots=True)
class PublishedSound:
    name: str
    """Its address in the site, which changes only when it does."""
    decoded_bytes: int

    @property
    def files(self) -> tuple[str, str]:
        return self.name, self.name.removesuffix(".ogg") + ".json"


def publish_sound(source: Path, site: Path) -> PublishedSound:
    """Ogg Vorbis at the phone's rate is copied, so that it loses nothing more."""
    clip = decode_clip(source, RATE_HZ)
    channels, frames = clip.samples.shape
    # The encoder's bytes differ from run to run, so a sound is named by what went in.
    digest = hashlib.sha256(np.ascontiguousarray(clip.samples).data)
    digest.update(repr((clip.scale, channels, clip.onsets, COMPRESSION)).encode())
    sound = PublishedSound(f"{FOLDER}/{digest.hexdigest()[:16]}.ogg", 2 * channels * frames)
    encoded, facts = (site / name for name in sound.files)
    encoded.parent.mkdir(exist_ok=True)
    try:
        encoded.touch(exist_ok=False)
    except FileExistsError:  # Another file holds the same sound.
        return sound
    if _is_fit(source):
        shutil.copyfile(source, encoded)
    else:
        _encode(clip, encoded)
    facts.write_text(json.dumps(_facts(clip, encoded), separators=(",", ":")), encoding="utf-8")
    return sound


def _is_fit(path: Path) -> bool:
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
            return (file.subtype, file.samplerate) == ("VORBIS", RATE_HZ)
    except soundfile.SoundFileError:
        return False


def _encode(clip: Clip, path: Path) -> None:
    channels, frames = clip.samples.shape
    with soundfile.SoundFile(
        path, "w", RATE_HZ, channels, "VORBIS", format="OGG", compression_level=COMPRESSION
    ) as file:
        for start in range(0, frames, BLOCK_FRAMES):
            file.write(clip.cut(start, min(BLOCK_FRAMES, frames - start)).T * clip.scale)


def _facts(clip: Clip, encoded: Path) -> dict[str, Any]:
    """The landmark is the steepest place, by which the page finds any shift in its decoder."""
    channels, frames = clip.samples.shape
    start = soundfile.read(encoded, LANDMARK_WITHIN_FRAMES, dtype="float32", always_2d=True)[0][
        :, 0
    ]
    at = max(int(np.abs(np.diff(start, prepend=0)).argmax()) - LANDMARK_FRAMES // 2, 0)
    peak = clip.scale * max(float(clip.samples.max()), -float(clip.samples.min()))
    return {
        "frames": frames,
        "channels": channels,
        # Room for the encoder's overshoot.
        "scale": INT16_STEP * max(1.0, 1.25 * peak),
        "onsets": [(onset.frame, onset.accent, int(onset.masks)) for onset in clip.onsets],
        "landmark": {
            "at": at,
            "samples": [round(x, 7) for x in start[at:][:LANDMARK_FRAMES].tolist()],
        },
    }
