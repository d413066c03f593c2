"""How the fake boards behave. It shares no constant with the drivers that it tests."""

import numpy as np


class Sampler:
    """Reads the walk at a board's rate, by a crystal that is a little off."""

    def __init__(self, walk, plan):
        self._walk, self._drift = walk, plan["drift"]
        self._began_s = self._next_s = None
        self._noise = np.random.default_rng(0)

    def rest(self):
        self._next_s = None

    def counts(self, now_s, rate_hz, per_packet, counts_per_g):
        """The packets' worth that have been taken since the last call."""
        self._began_s = self._began_s or now_s
        self._next_s = self._next_s or now_s
        period_s = 1 / (rate_hz * (1 + self._drift))
        count = max(int((now_s - self._next_s) / period_s + 1), 0) // per_packet * per_packet
        times_s = (self._next_s - self._began_s + np.arange(count) * period_s) % self._walk[-1, 0]
        self._next_s += count * period_s
        near = self._walk[slice(*np.searchsorted(self._walk[:, 0], self._span(times_s)))]
        accel_g = np.stack([np.interp(times_s, near[:, 0], near[:, axis]) for axis in (1, 2, 3)], 1)
        noisy = accel_g * counts_per_g + self._noise.normal(0, 2, accel_g.shape)
        counts = np.clip(np.rint(noisy), -32768, 32767).astype("<i2")
        return [packet.tobytes() for packet in counts.reshape(-1, 3 * per_packet)]

    @staticmethod
    def _span(times_s):
        return (times_s.min() - 0.1, times_s.max() + 0.1) if len(times_s) else (0, 0.1)


class MetaWear:
    service, commands, notifications = (f"326a900{n}-85cb-9195-d9dd-464cfbbae75a" for n in "016")

    def __init__(self, walk, plan):
        self.advertised = [self.service]
        self._sampler, self._chip = Sampler(walk, plan), bytes(plan["chip"])
        is_bmi270 = plan["chip"][:1] == [4]
        self._packed = 0x05 if is_bmi270 else 0x1C
        self._ranges_g = {0: 2, 1: 4, 2: 8, 3: 16} if is_bmi270 else {3: 2, 5: 4, 8: 8, 12: 16}
        self._rate_hz, self._range_g = 100, 2
        self._on = {1, 2, self._packed} if plan["left_streaming"] else set()
        self._button, self.interval_ms = False, 30.0

    def obey(self, command):
        match tuple(command):
            case (0x03, 0x80):
                return command + self._chip
            case (0x11, 0x80):
                return command + b"\x00\x03"
            case (0x11, 0x8C):
                return command + b"\x57\x34\x10"
            case (0x11, 0x09, *_):
                self._negotiate(*np.frombuffer(command[2:], "<u2") * (1.25, 1.25, 1, 10))
            case (0x01, 0x01, on):
                self._button = bool(on)
            case (0x03, 0x03, rate, span):
                self._rate_hz, self._range_g = 100 * 2 ** ((rate & 15) - 8), self._ranges_g[span]
            case (0x03, register, on, *_):
                self._on = self._on | {register} if on else self._on - {register}
        return None

    def _negotiate(self, shortest_ms, longest_ms, skips, timeout_ms):
        """By Apple's rules, which are the strictest. A request that breaks one changes nothing."""
        wide_enough = longest_ms >= shortest_ms + 15 or shortest_ms == longest_ms == 15
        if (
            shortest_ms % 15 == 0
            and wide_enough
            and 3 * longest_ms * (skips + 1) < timeout_ms <= 6000
        ):
            self.interval_ms = longest_ms

    def press(self):
        return b"\x01\x01\x01" if self._button else None

    def packets(self, now_s):
        register = next(iter(self._on & {0x04, self._packed}), None)
        if not (register and self._on >= {1, 2}):
            self._sampler.rest()
            return []
        size = 1 if register == 0x04 else 3
        payloads = self._sampler.counts(now_s, self._rate_hz, size, 32768 / self._range_g)
        return [bytes([0x03, register]) + payload for payload in payloads]


class WitMotion:
    service, commands, notifications = (f"0000ffe{n}-0000-1000-8000-00805f9a34fb" for n in "594")

    def __init__(self, walk, plan):
        self.advertised, self._frame_bytes = [], plan["frame_bytes"]
        self._sampler, self._rate_hz, self._unlocked = Sampler(walk, plan), 10, False

    def obey(self, command):
        if command == b"\xff\xaa\x69\x88\xb5":
            self._unlocked = True
        elif self._unlocked and command[:3] == b"\xff\xaa\x03":
            self._rate_hz = {6: 10, 8: 50, 9: 100, 11: 200}[command[3]]

    def packets(self, now_s):
        """Frames of 20 are joined, and cut where a notification ends. Longer ones come alone."""
        triples = self._sampler.counts(now_s, self._rate_hz, 1, 2048)
        rest = (bytes(12) + bytes([26, 6, 22, 11, 35, 19, 11, 0])).ljust(self._frame_bytes, b"\0")
        frames = [(b"\x55\x61" + triple + rest)[: self._frame_bytes] for triple in triples]
        if self._frame_bytes > 20:
            return frames
        stream = b"".join(frames)
        return [stream[start : start + 33] for start in range(0, len(stream), 33)]


FIRMWARE = {"metawear": MetaWear, "witmotion": WitMotion}
