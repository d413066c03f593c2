"""M4A and the other formats that libsndfile lacks, through the user's ffmpeg."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from iola.arrays import Audio
from iola.core.errors import IolaError
from iola.sound_file import RATES_HZ, SoundInfo

CONTAINERS = "mov,aac,asf,matroska,amr,caf,ogg,wav,avi"
"""A file's content picks its reader, and ffmpeg's playlist readers would open other files."""


def probe(path: Path) -> SoundInfo:
    """The packets are counted, because the length in a header may be a guess."""
    header, end = "", 0
    with _output(path, "-c", "copy", "-f", "framecrc") as listing:
        for line in listing:
            if line.startswith(b"#"):
                header += line.decode(errors="replace")
            else:
                _, _, start, length, *_ = line.split(b",")
                end = int(start) + int(length)
    unit = re.search(r"^#tb 0: (\d+)/([1-9]\d*)", header, re.M)
    rate = re.search(r"^#sample_rate 0: (\d+)", header, re.M)
    if not unit or not rate or end <= 0 or not RATES_HZ[0] <= int(rate[1]) <= RATES_HZ[1]:
        raise _unreadable(path)
    frames = max(1, end * int(unit[1]) * int(rate[1]) // int(unit[2]))
    is_mono = re.search(r"^#channel_layout_name 0: (mono|1 channels)", header, re.M)
    return SoundInfo(frames, int(rate[1]), 1 if is_mono else 2)


def read_blocks(path: Path, info: SoundInfo, frames: int) -> Iterator[Audio]:
    """Surround sound is mixed down to stereo."""
    layout = ("-ar", str(info.rate_hz), "-ac", str(info.channels))
    frame_bytes = 4 * info.channels
    with _output(path, *layout, "-f", "f32le") as sound:
        while count := len(data := sound.read(frames * frame_bytes)) // frame_bytes:
            yield np.frombuffer(data, "<f4", count * info.channels).reshape(count, -1)


@contextmanager
def _output(path: Path, *options: str) -> Iterator[IO[bytes]]:
    if not (program := shutil.which("ffmpeg")):
        raise IolaError(
            f"{path} is in a format that Iola reads only through ffmpeg, which is not installed. "
            "Install ffmpeg, or convert the file to FLAC or MP3."
        )
    only_this_file = ("-protocol_whitelist", "file", "-format_whitelist", CONTAINERS)
    source = ("-i", f"file:{path.absolute()}", "-map", "0:a:0")
    try:
        process = subprocess.Popen(
            [program, "-nostdin", "-v", "quiet", *only_this_file, *source, *options, "pipe:1"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is Iola's to handle.
        )
    except OSError as error:
        raise IolaError(f"Cannot run {program} to read {path}: {error.strerror}.") from error
    with process:
        assert process.stdout
        try:
            yield process.stdout
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        raise _unreadable(path)


def _unreadable(path: Path) -> IolaError:
    return IolaError(
        f"ffmpeg cannot read {path}: it is damaged, is copy-protected or holds no sound."
    )
