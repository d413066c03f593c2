"""A walk as `iola play --record` writes it: rows, and the setup that `iola render` replays."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from iola.core.observations import Footfall
from iola.core.play_order import SongAction
from iola.core.song import Song

MOTION_HEADER = "timestamp,accelerationX,accelerationY,accelerationZ,sequenceNumber,eventType"
FOOTFALL_HEADER = "time_s,reported_s,foot,force"
MOST_NOTES = 1000
"""Of each kind. It keeps the setup small enough to be read back."""


class PhoneRecording:
    def __init__(self, epoch_ms: int, origin_s: float, setup: Mapping[str, Any]) -> None:
        """`epoch_ms` is the walk's time 0 since 1970. This begins `origin_s` into the walk."""
        self.began_ms = epoch_ms + round(1000 * origin_s)
        self._epoch_ms, self._origin_s, self._setup = epoch_ms, origin_s, setup
        self._notes: dict[str, list[dict[str, Any]]] = {"changes": [], "songs": []}
        self._end_s: float | None = None
        self._rows: list[str] = []
        self._count = 0
        self._last_s = origin_s

    def add_sample(self, arrival_s: float, accel_g: Sequence[float], age_ms: float | None) -> None:
        if not self._count:
            self._rows.append(MOTION_HEADER + ",ageMs" * (age_ms is not None))
            self._origin_s = arrival_s
        x, y, z = accel_g
        stamp_ms = self._epoch_ms + round(1000 * arrival_s)
        age = "" if age_ms is None else f",{age_ms}"
        self._add(arrival_s, f"{stamp_ms},{x:.9g},{y:.9g},{z:.9g},{self._count},sample{age}")

    def add_footfall(self, footfall: Footfall) -> None:
        time_s, reported_s = footfall.time_s - self._origin_s, footfall.reported_s - self._origin_s
        if time_s >= 0:
            if not self._count:
                self._rows.append(FOOTFALL_HEADER)
            row = f"{time_s!r},{reported_s!r},{footfall.foot},{footfall.force!r}"
            self._add(footfall.reported_s, row)

    def add_change(self, time_s: float, name: str, value: float) -> None:
        self._note("changes", time_s, name=name, value=value)

    def add_song(self, time_s: float, action: SongAction, song: Song | None) -> None:
        named = {"path": song.path.as_posix(), "gain": song.gain} if song else {}
        self._note("songs", time_s, action=action, **named)

    def end(self, time_s: float) -> None:
        self._end_s = max(round(time_s - self._origin_s, 6), 0.0)

    def take(self) -> dict[str, Any] | None:
        """The rows since the last call, for the page to store."""
        rows, self._rows = self._rows, []
        if not self._count:
            return None
        setup = {"iola_recording": 1, **self._setup, **self._notes, "end_s": self._end_s}
        return {
            "began_ms": self.began_ms,
            "duration_s": self._last_s - self._origin_s,
            "rows": "".join(f"{row}\n" for row in rows),
            "setup": json.dumps(setup),
        }

    def _note(self, kind: str, time_s: float, **details: object) -> None:
        if len(self._notes[kind]) < MOST_NOTES:
            self._notes[kind].append({"time_s": round(time_s - self._origin_s, 6), **details})

    def _add(self, time_s: float, row: str) -> None:
        self._rows.append(row)
        self._count += 1
        self._last_s = time_s
