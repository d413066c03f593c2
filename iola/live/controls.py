"""All that a key or a page may see of, and do to, a live performance."""

import threading
from dataclasses import replace
from pathlib import Path
from typing import Literal

from iola.audio.clips import Clips
from iola.core.errors import IolaError, did_you_mean
from iola.core.pace.limits import BOUNCE_S, FASTEST_PACE, SLOWEST_PACE
from iola.core.song import Song
from iola.core.tap_along import Measurement, TapAlong
from iola.host.clock import host_s
from iola.live.player import Player
from iola.live.recording import RecordingSwitch
from iola.live.supply import Supply
from iola.live.view import News, Snapshot
from iola.profile import MAX_LATENCY_MS, Profile, save_profile
from iola.sensors.tap import Tap

TRACE_S = 5.0
"""Detectors keep a trace for this long after someone last asked for news."""
OLDEST_TAP_S = 1.0


class Controls:
    """Any thread may call any method, and only `save` waits. A refusal raises IolaError."""

    def __init__(
        self,
        player: Player,
        recording: RecordingSwitch,
        supply: Supply | None,
        device: str | None,
        profile: Profile,
        profile_name: str | Path,
    ) -> None:
        self.player, self.recording, self.rate_hz = player, recording, player.rate_hz
        self._supply, self._device, self._profile_name = supply, device, profile_name
        self._lock = threading.Lock()
        self._inlets = player.inbox.inlets
        sensor = self._inlets[0].sensor
        self._tap = sensor if isinstance(sensor, Tap) else None
        self._profile = profile
        self._saved = (profile, player.headphones_ms)
        self._first_settings = player.settings
        self._measurement: Measurement | None = None
        self._tapped_s = -OLDEST_TAP_S

    @property
    def song(self) -> Song | None:
        return self.player.song

    def now_s(self) -> float:
        return self.player.inbox.clock.now_s()

    def snapshot(self) -> Snapshot:
        player, song = self.player, self.song
        return Snapshot(
            time_s=self.now_s(),
            status=player.status,
            links=tuple(inlet.link() for inlet in self._inlets),
            device=self._device,
            dropouts=player.playhead.dropouts if player.playhead else 0,
            recording=self.recording.name,
            paused=player.paused,
            volume=player.volume,
            latency_ms=player.headphones_ms,
            total_latency_ms=player.latency_ms,
            tightness=self._profile.tightness,
            detector=player.settings,
            can_tap=bool(self._tap or player.tap_along),
            simulated_pace=self._tap.pace if self._tap else None,
            measurement=self._measurement,
            ending=player.ending,
            title=song.title if song else None,
            playlist=self._supply.jukebox.status(song) if self._supply else None,
        )

    def news(self, cursor: int = 0) -> News:
        self.player.trace_until_s = host_s() + TRACE_S
        return self.player.feed.after(cursor)

    def pause(self, paused: bool) -> None:
        """Sound, MIDI and OSC fall silent. The song keeps following the feet, to return in step."""
        self.player.paused = paused

    def set_volume(self, volume: float) -> None:
        self.player.volume = _within("The volume", volume, 0, 1)

    def set_latency(self, latency_ms: float) -> None:
        self.player.headphones_ms = _within("The latency", latency_ms, 0, MAX_LATENCY_MS)

    def set_tightness(self, tightness: float) -> None:
        def apply() -> None:
            self.player.engine.tightness = tightness
            self.player.changed("tightness", tightness)

        with self._lock:
            self._profile = replace(self._profile, tightness=_within("Tightness", tightness, 0, 1))
            self.player.post(apply)

    def tune(self, name: str, value: float) -> None:
        def apply() -> None:
            for detector in self.player.engine.detectors.values():
                detector.tune(name, value)
            self.player.changed(f"detector.{name}", value)

        settings = self.player.settings
        if name not in settings:
            raise IolaError(f"The detector has no setting {name}.{did_you_mean(name, settings)}")
        value = _within(settings[name].label, value, settings[name].low, settings[name].high)
        with self._lock:
            self._profile = replace(self._profile, detector={**self._profile.detector, name: value})
            self.player.post(apply)

    def set_simulated_pace(self, pace: float) -> None:
        """At 0 the simulated walker stands."""
        if not self._tap:
            raise IolaError("The simulated walker needs --sensor sim or --sensor tap.")
        self._tap.pace = pace and _within("The pace", pace, SLOWEST_PACE, FASTEST_PACE)

    def change_song(self, song: Song, clips: Clips) -> None:
        """In the same place, from the next bar. A song that is only reloaded keeps its level."""
        if (playing := self.song) and playing.path == song.path:
            song = replace(song, gain=playing.gain)
        self.player.tell("play", song, clips)

    def go_to(self, which: Literal["next", "previous"]) -> None:
        """A song that plays alone can be heard again once it is over."""
        supply = self._supply
        if not supply or not (supply.jukebox.status().count > 1 or self.player.status.song_over):
            raise IolaError("There is no other song in the list.")
        supply.jukebox.ask_for(which)
        supply.wake.set()

    def shuffle(self, on: bool) -> None:
        if self._supply:
            self._supply.jukebox.shuffle(on)
            self._supply.wake.set()

    def record(self, on: bool) -> None:
        self.recording.switch(on, self._profile)

    def mark(self, at_s: float | None = None) -> None:
        """Note in the recording that a foot landed. It does not move the music."""
        self._inlets[0].mark(self._recent_s(at_s))

    def tap(self, at_s: float | None = None) -> None:
        """A step; or, while latency is being measured, a tap to a click."""
        at_s = self._recent_s(at_s)
        with self._lock:
            tap_along = self.player.tap_along
            if not (tap_along or self._tap):
                raise IolaError("Taps are steps only with --sensor tap.")
            last_s, self._tapped_s = self._tapped_s, at_s
            if at_s - last_s < BOUNCE_S:
                return
            if not tap_along:
                return self._inlets[0].footfall(at_s)
            tap_along.tap(at_s)
            self._measurement = measurement = tap_along.measurement
            if not measurement.running:
                self.player.tap_along = None
            if measurement.latency_ms is not None:
                self.set_latency(measurement.latency_ms)

    def measure_latency(self, on: bool) -> None:
        """Clicks take the place of the music until enough taps have set the latency."""
        if on and not self.player.playhead:
            raise IolaError("Measuring latency needs a sound device.")
        with self._lock:
            self.player.tap_along = tap_along = TapAlong(self.player.headphones_ms) if on else None
            self._measurement = tap_along.measurement if tap_along else None

    def save(self) -> Path:
        """Write the tuning, and this device's latency, to the profile."""
        profile, latency_ms = self._profile, self.player.headphones_ms
        if self._device:
            profile = replace(profile, latency_ms={**profile.latency_ms, self._device: latency_ms})
        path = save_profile(profile, self._profile_name)
        self._saved = (profile, latency_ms)
        return path

    def reset(self) -> None:
        """Back to the tuning that was last saved, or else that the walk began with."""
        profile, latency_ms = self._saved
        self.set_latency(latency_ms)
        self.set_tightness(profile.tightness)
        for name, first in self._first_settings.items():
            self.tune(
                name, min(max(profile.detector.get(name, first.value), first.low), first.high)
            )
        self._profile = profile

    def finish(self) -> None:
        """End the walk here: the song's ending, or a fade, follows."""
        self.player.post(lambda: self.player.finish(self.now_s()))

    def _recent_s(self, at_s: float | None) -> float:
        now_s = self.now_s()
        if at_s is None:
            return now_s
        return min(max(_within("The time", at_s, -1e12, 1e12), now_s - OLDEST_TAP_S), now_s)


def _within(what: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise IolaError(f"{what} must be from {low:g} to {high:g}.")
    return float(value)
