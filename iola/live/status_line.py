"""One quiet line that says how a performance stands."""

import shutil
import sys
from contextlib import suppress

from iola.live.view import LinkStatus, Snapshot

LOG_EVERY_S = 10.0
"""Where the line cannot be redrawn, as in a log file."""


def describe(snapshot: Snapshot) -> str:
    status, playlist = snapshot.status, snapshot.playlist
    if (measurement := snapshot.measurement) and measurement.running:
        return f"tap {measurement.taps} of {measurement.taps_needed}"
    state = "locked" if status.locked else "finding" if status.walking else "still"
    state = "song over" if status.song_over else state
    parts = [
        f"pace {status.pace:.0f}" if status.pace and status.walking else "pace -",
        "paused" if snapshot.paused else state,
        status.section and status.section + (f" {status.take_bpm:.4g}" if status.take_bpm else ""),
        "loading" if playlist and playlist.changing else None,
        f"read {playlist.count - playlist.unread}/{playlist.count}"
        if playlist and playlist.unread
        else None,
        f"{status.steps} steps",
        *map(_describe_link, snapshot.links),
        snapshot.device and f"{snapshot.dropouts} dropouts",
        snapshot.recording and "rec",
        "shuffle" if playlist and playlist.shuffle else None,
    ]
    return " | ".join(filter(None, parts))


def song_news(snapshot: Snapshot) -> str | None:
    """What to say, once, of the song that plays or has ended."""
    playlist, title = snapshot.playlist, snapshot.title
    if not (playlist and title) or snapshot.ending:
        return None
    several = playlist.count > 1 and playlist.place
    if not snapshot.status.song_over:
        return f"Song {playlist.place} of {playlist.count}: {playlist.title}" if several else None
    if playlist.count == 1:
        return f"{title} is over. Keys: n play it again, q end."
    if playlist.more:
        return None
    return "That was the last song. Keys: n start again, b back, q end."


def _describe_link(link: LinkStatus) -> str:
    if not link.connected:
        return "link lost"
    parts = (
        link.quality is not None and f"link {link.quality:.0%}",
        link.battery_percent is not None and f"battery {link.battery_percent}%",
    )
    return " ".join(part for part in parts if part)


def _fitted(line: str, width: int) -> str:
    for long, short in ((" | ", "  "), ("battery", "bat"), ("dropouts", "drops"), ("  ", " ")):
        if len(line) > width:
            line = line.replace(long, short)
    return line[:width]


def printable(text: str) -> str:
    """Names come from song files and from radios nearby, and must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


class StatusLine:
    """Writes to standard error. A terminal that has gone does not end the walk."""

    def __init__(self) -> None:
        self.redraws = sys.stderr.isatty()
        self._shown = ""
        self._log_at_s = LOG_EVERY_S

    def show(self, snapshot: Snapshot) -> None:
        if self.redraws:
            line = _fitted(printable(describe(snapshot)), shutil.get_terminal_size().columns - 1)
            if line != self._shown:
                self._write(f"\r{line:{len(self._shown)}}")
                self._shown = line
        elif snapshot.time_s >= self._log_at_s:
            self._log_at_s = snapshot.time_s + LOG_EVERY_S
            self.say(describe(snapshot))

    def say(self, text: str) -> None:
        """A line that stays."""
        self.clear()
        self._write(f"{printable(text)}\n")

    def clear(self) -> None:
        if self._shown:
            self._write(f"\r{'':{len(self._shown)}}\r")
            self._shown = ""

    def _write(self, text: str) -> None:
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()
