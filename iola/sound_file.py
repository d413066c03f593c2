"""What a sound file holds, found without decoding it. Walks and songs both ask."""

from dataclasses import dataclass
from pathlib import Path

from iola.core.errors import IolaError

SUFFIXES = frozenset(
    (".wav", ".wave", ".aif", ".aiff", ".aifc", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".caf")
)
SUFFIXES_TO_CONVERT = frozenset((".m4a", ".mp4", ".aac", ".mov", ".3gp", ".wma", ".webm", ".amr"))
RATES_HZ = (4_000, 384_000)
"""Half the lowest rate in use, and twice the highest."""

_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM\0", b"fLaC", b"OggS", b"caff", b".snd")
_UNKNOWN_LENGTH = 2**62
"""libsndfile gives the largest 64-bit number for a stream that does not state its length."""
_HEAD_BYTES = 64
_FASTEST_SENSOR_HZ = 1600
_CAF_CODECS = {
    b"alac": "Apple Lossless (ALAC)", b"aac ": "AAC", b"ima4": "IMA4", b"opus": "Opus-in-CAF",
    b"flac": "FLAC-in-CAF",
}  # fmt: skip
_OGG_CODECS = {b"\x7fFLAC": "Ogg FLAC", b"Speex ": "Speex", b"\x80theora": "Ogg video's"}
_WAV_CODECS = {0xFF: "AAC", 0x161: "WMA", 0x2000: "AC-3", 0xF1AC: "FLAC-in-WAV"}
_OTHER_RIFFS = {b"WEBP": "a WebP picture", b"RMID": "a MIDI file", b"sfbk": "a SoundFont"}


class ForeignSound(IolaError):
    """Sound in good order, in a format that needs ffmpeg."""


@dataclass(frozen=True, slots=True)
class SoundInfo:
    frames: int
    rate_hz: int
    channels: int

    @property
    def duration_s(self) -> float:
        return self.frames / self.rate_hz


def is_sound(start: bytes) -> bool:
    """Whether a file that starts so is sound, in a format that Iola reads or not."""
    tagged = start[:3] == b"ID3" and start[3:4] < b"\x09"
    mp3_frame = start[:1] == b"\xff" and start[1:2] in (b"\xfb", b"\xfa", b"\xf3", b"\xf2", b"\xe3")
    aiff = start[:4] == b"FORM" and start[8:11] == b"AIF"
    return (
        start.startswith(_SIGNATURES) or tagged or mp3_frame or aiff or bool(foreign_format(start))
    )


def foreign_format(start: bytes) -> str | None:
    """The name of a common format that libsndfile does not read."""
    if start[4:8] == b"ftyp":
        return "M4A"
    names = {b"\xff\xf1": "AAC", b"\xff\xf9": "AAC", b"\x1aE\xdf\xa3": "WebM", b"#!AMR": "AMR"}
    names[b"0&\xb2u"] = "WMA"
    return next((name for mark, name in names.items() if start.startswith(mark)), None)


def _needs_converting(path: Path, kind: str) -> ForeignSound:
    return ForeignSound(
        f"{path} is {kind} sound, which Iola cannot read. Convert it to WAV or FLAC in an "
        f'audio editor, or with: ffmpeg -i "{path.name}" "{path.stem}.flac"'
    )


def _foreign_codec(start: bytes) -> str | None:
    """The coding inside a container that libsndfile knows, once it has failed on the file."""
    if start.startswith(b"caff"):
        return _CAF_CODECS.get(start[28:32])
    if start.startswith(b"OggS"):
        return next((name for mark, name in _OGG_CODECS.items() if mark in start), None)
    if start.startswith(b"RIFF") and start[8:16] == b"WAVEfmt ":
        return _WAV_CODECS.get(int.from_bytes(start[20:22], "little"))
    return "AVI" if start.startswith(b"RIFF") and start[8:12] == b"AVI " else None


def probe(path: Path) -> SoundInfo:
    import soundfile

    try:
        with path.open("rb") as file:
            start = file.read(_HEAD_BYTES)
    except OSError as error:
        raise IolaError(f"Cannot read {path}: {error.strerror or error}.") from error
    if kind := foreign_format(start):
        raise _needs_converting(path, kind)
    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            info = SoundInfo(sound.frames, sound.samplerate, sound.channels)
    except (RuntimeError, TypeError, ValueError) as error:
        if kind := _foreign_codec(start):
            raise _needs_converting(path, kind) from error
        if start.startswith(b"RIFF") and (other := _OTHER_RIFFS.get(start[8:12])):
            raise IolaError(f"{path} is {other}, not sound.") from error
        raise IolaError(
            f"{path} is damaged, or is not WAV, AIFF, FLAC, Ogg or MP3 sound. Export it again."
        ) from error
    if info.frames <= 0:
        raise IolaError(f"{path} holds no sound. Export it again.")
    if info.frames >= _UNKNOWN_LENGTH:
        raise IolaError(f"{path} is cut short or does not state its length. Export it again.")
    if info.rate_hz < RATES_HZ[0] and (info.channels > 2 or info.rate_hz <= _FASTEST_SENSOR_HZ):
        raise IolaError(
            f"{path} has only {info.rate_hz} samples a second, so it is a sensor's recording and "
            "not sound. Export it as CSV from the sensor's software."
        )
    if not RATES_HZ[0] <= info.rate_hz <= RATES_HZ[1]:
        raise IolaError(
            f"{path} has a sample rate of {info.rate_hz} Hz. Export it at 8 to 192 kHz."
        )
    return info
