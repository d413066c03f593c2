"""Who may use the page, and how much."""

import hmac
import re
from dataclasses import dataclass

_HOST = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::[0-9]{1,5})?")


@dataclass(frozen=True, slots=True)
class Access:
    token: str | None
    names: frozenset[str]
    """What this computer is called, in lower case."""

    def admits_host(self, header: str, reached: str) -> bool:
        """Whether Host is the address that was `reached`, or one of this computer's names.

        A web site that points its own name at this computer still sends that name, and is
        refused. The port is free to differ, so that an SSH tunnel works.
        """
        match = _HOST.fullmatch(header.lower())
        return bool(match and (match["v6"] or match["name"]) in {reached, *self.names})

    def admits_origin(self, origin: str | None, host: str, *, required: bool) -> bool:
        if origin is None:
            return not required
        return origin.lower() == f"http://{host.lower()}"

    def opens(self, path: str) -> str | None:
        """The part of `path` after the token, or None if it lacks the token."""
        if self.token is None:
            return path.removeprefix("/")
        given, _, rest = path.removeprefix("/").partition("/")
        return rest if given.isascii() and hmac.compare_digest(given, self.token) else None


class Allowance:
    """A token bucket: `burst` at once, and `per_s` a second after that."""

    def __init__(self, per_s: float, burst: float) -> None:
        self._per_s, self._burst = per_s, burst
        self._left, self._at_s = burst, float("-inf")

    def spend(self, cost: float, now_s: float) -> bool:
        self._left = min(self._burst, self._left + (now_s - self._at_s) * self._per_s)
        self._at_s = now_s
        if cost > self._left:
            return False
        self._left -= cost
        return True
