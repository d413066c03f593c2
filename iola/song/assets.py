"""The files that a song names: found as they would be on the composer's computer, and measured."""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from iola.audio.stream import probe_sound
from iola.core.errors import IolaError, did_you_mean
from iola.core.song import Song, Stem
from iola.song.document import Text
from iola.song.faults import Faults
from iola.song.midi import MidiTake, read_midi
from iola.sound_file import SoundInfo

MAX_FILES = 5000
MAX_FILE_S = 30 * 60
MAX_DECODED_S = 3 * 3600
"""Of single channels at 48 kHz, so 90 minutes of stereo. It all has to fit in memory."""

_DECODED_RATE_HZ = 48_000
_CODE_PAGES = (
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "mac_roman",
    "cp850",
    "cp932",
    "gbk",
    "cp949",
)


def _composed(name: str) -> str:
    """macOS stores an accent apart from its letter, and other systems store them as one."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="surrogateescape"))


def _readings(written: str) -> Iterator[str]:
    """The name; then what it would be if the song was saved in another code page than Western."""
    yield written
    for page in () if written.isascii() else _CODE_PAGES:
        with suppress(UnicodeError):
            raw = b"".join(
                char.encode("cp1252", "ignore") or char.encode("latin-1") for char in written
            )
            yield raw.decode(page)


def admit(info: SoundInfo, name: str) -> SoundInfo:
    """Refuse a sound that cannot be a stem."""
    if info.channels > 2:
        raise IolaError(f"{name} has {info.channels} channels. Export it as mono or stereo.")
    limit_s = MAX_FILE_S * min(1, _DECODED_RATE_HZ / info.rate_hz)
    if info.duration_s > limit_s:
        raise IolaError(
            f"{name} lasts {info.duration_s / 60:.0f} minutes, and the limit at its sample rate is "
            f"{limit_s / 60:.3g}. Cut it into sections."
        )
    return info


def outside_files(song: Song) -> list[Path]:
    """The song's sounds and MIDI files that are not in its folder, once links are followed.

    A song from someone else could name a private recording, which a report or a site would carry.
    """
    folder = song.path.parent.resolve()
    named = dict.fromkeys((*song.files, *(stem.path for stem in song.stems())))
    return [
        path for path in named if path != song.path and not path.resolve().is_relative_to(folder)
    ]


class Assets:
    def __init__(self, folder: Path, faults: Faults) -> None:
        self._folder, self._faults = folder, faults
        self._listings: dict[Path, dict[str, str]] = {}
        self._scores: dict[Path, MidiTake] = {}
        self._decoded_s = 0.0
        self.sounds: dict[Path, SoundInfo] = {}
        self.lines: dict[Path, int] = {}
        """Every file that was found, and the line that first names it."""

    def stem(self, name: str, written: Text, gain_db: float = 0.0) -> Stem | None:
        """None if it cannot be played, which is then noted as a fault."""
        if not (path := self._find(written)):
            return None
        if path not in self.sounds:
            try:
                self.sounds[path] = info = admit(probe_sound(path), written)
            except IolaError as error:
                self._faults.error(written.line, str(error).replace(str(path), written))
                return None
            self._decoded_s += info.duration_s * info.channels
            if self._decoded_s > MAX_DECODED_S or len(self.sounds) > MAX_FILES:
                raise self._faults.fatal(
                    written.line,
                    f"With {written}, the song is over the limit of {MAX_DECODED_S // 120} minutes "
                    f"of stereo sound or {MAX_FILES:,} files. Use fewer or shorter stems.",
                )
        return Stem(str(name), path, self.sounds[path].duration_s, 10 ** (gain_db / 20))

    def score(self, written: Text) -> MidiTake | None:
        if not (path := self._find(written)):
            return None
        if path not in self._scores:
            try:
                self._scores[path] = read_midi(path)
            except IolaError as error:
                self._faults.error(written.line, f"{written} {error}")
                return None
        return self._scores[path]

    def _find(self, written: Text) -> Path | None:
        for reading in _readings(written):
            path, missing, same_case = self._follow(reading)
            if not missing and os.path.isfile(path):  # noqa: PTH113 (false for any OSError)
                if not same_case:
                    self._faults.warn(
                        written.line,
                        f"The letter case of {written} is not that of the file. "
                        f"Write {self._relative(path)}.",
                    )
                self.lines.setdefault(path, written.line)
                return path
        self._faults.error(written.line, f"There is no file {written}.{self._advice(written)}")
        return None

    def _follow(self, written: str) -> tuple[Path, str, bool]:
        """As far as a path leads; the name that is missing there; and whether the case matched."""
        relative = Path(os.path.expanduser(written.replace("\\", "/")))  # noqa: PTH111 (never raises)
        path, same_case = self._folder, True
        for part in relative.parts:
            names = self._listing(path)
            alike = (
                [name for name in names if name.casefold() == part.casefold()]
                if part not in names
                else []
            )
            if part in names:
                path /= names[part]
            elif len(alike) == 1:
                path, same_case = path / names[alike[0]], False
            elif part in ("..", relative.anchor) or os.path.exists(path / part):  # noqa: PTH110
                path /= part
            else:
                return path, part, same_case
        return path, "", same_case

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            self._listings[folder] = {}
            with suppress(OSError):
                self._listings[folder] = {
                    _composed(item.name): item.name for item in folder.iterdir()
                }
        return self._listings[folder]

    def _advice(self, written: str) -> str:
        reached, missing, _ = self._follow(written)
        if not missing:
            return " That is a folder or a device: name a file."
        name = PureWindowsPath(written).name
        for folder in (
            self._folder,
            *(self._folder / each for each in self._listing(self._folder)),
        ):
            if name in self._listing(folder):
                return f" Did you mean {self._relative(folder / name)}?"
        return (
            did_you_mean(missing, self._listing(reached)) or " Paths start from the song's folder."
        )

    def _relative(self, path: Path) -> str:
        inside = path.is_relative_to(self._folder)
        return (path.relative_to(self._folder) if inside else path).as_posix()
