"""Some Bluetooth stacks deliver every packet twice after a reconnection."""


class RepeatFilter:
    """Drops second copies while packets come in pairs. A still sensor's repeats are kept."""

    def __init__(self) -> None:
        self._last = b""
        self._run = 0
        self._doubled = False

    def is_copy(self, packet: bytes) -> bool:
        if packet == self._last:
            self._run += 1
        else:
            self._doubled = self._run == 2 or (self._doubled and self._run % 2 == 0)
            self._last, self._run = packet, 1
        return self._doubled and self._run % 2 == 0
