"""Where the page listens, and the link that leads there."""

import errno
import io
import re
import secrets
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import IPv4Address

from iola.core.errors import IolaError
from iola.live.page.guards import Access

LOOPBACK = ("127.0.0.1", "::1")
"""The only addresses that need no token."""
TOKEN_BYTES = 16
DEFAULT_PORT = 8642
"""For a bare --page. It stays the same so that an open page finds the next walk."""

_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[0-9A-Fa-f:.]+)\]|(?P<host>[\w.-]+)):)?(?P<port>[0-9]{1,5})")
# Containers and virtual machines have private addresses too, which no phone can reach.
_VIRTUAL = re.compile(r"docker|br-|virbr|veth|vbox|vmnet|vmware|virtual|hyper-v", re.IGNORECASE)
_WIRELESS = re.compile(r"^wl|^ap\d|^en0$|wi-?fi|wireless", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Door:
    listener: socket.socket
    gate: Access
    links: list[str]


@contextmanager
def open_door(text: str) -> Iterator[Door]:
    host, port = parse_address(text)
    with _listen(host, port) as listener:
        bound, port = listener.getsockname()[:2]
        gate = gate_for(host, bound)
        yield Door(listener, gate, links(bound, port, gate.token))


def parse_address(text: str) -> tuple[str, int]:
    """The host and port of `[HOST:]PORT`. Port 0 is any free one."""
    match = _ADDRESS.fullmatch(text.strip() or str(DEFAULT_PORT))
    if not match or int(match["port"]) > 65535:
        raise IolaError(
            f"--page {text} is not [HOST:]PORT with a port up to 65535. "
            "Give 8000 for this computer alone, or 0.0.0.0:8000 for a phone."
        )
    return match["v6"] or match["host"] or LOOPBACK[0], int(match["port"])


def _listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        remedy = "Give one of this computer's addresses, or 0.0.0.0 for all of them."
        cause = "there is no such host"
        if isinstance(error, OSError) and error.errno and not isinstance(error, socket.gaierror):
            cause = str(error.strerror).partition(" (while")[0].lower()
            if error.errno in (errno.EADDRINUSE, errno.EACCES):
                remedy = "Choose another port, or 0 for any free one."
        raise IolaError(f"The page cannot listen on {host}:{port}: {cause}. {remedy}") from error


def gate_for(host: str, bound: str) -> Access:
    """The gate for a socket that was asked for `host`, and is bound to the address `bound`."""
    names = {"localhost", host.lower()}
    if bound in LOOPBACK:
        return Access(None, frozenset(names))
    own = socket.gethostname().lower()
    names |= {own, f"{own.partition('.')[0]}.local"}
    return Access(secrets.token_urlsafe(TOKEN_BYTES), frozenset(names))


def links(bound: str, port: int, token: str | None) -> list[str]:
    """The page's links, with the one that a phone most likely reaches first."""
    hosts = [bound]
    if bound == "0.0.0.0":
        hosts = for_a_phone(_own_addresses()) or [LOOPBACK[0]]
    elif bound == "::":
        hosts = _own_v6_addresses() or [LOOPBACK[1]]
    path = f"/{token}/" if token else "/"
    return [f"http://{f'[{host}]' if ':' in host else host}:{port}{path}" for host in hosts]


def for_a_phone(adapters: Iterable[tuple[str, str]]) -> list[str]:
    """Orders (adapter, IPv4 address) pairs by how likely a phone is to reach them."""

    def doubt(adapter: tuple[str, str]) -> tuple[bool, ...]:
        name, address = adapter[0], IPv4Address(adapter[1])
        virtual, wireless = bool(_VIRTUAL.search(name)), bool(_WIRELESS.search(name))
        return address.is_link_local, virtual, not wireless, not address.is_private

    ordered = (address for _, address in sorted(adapters, key=doubt))
    return [address for address in ordered if not IPv4Address(address).is_loopback]


def invitation(door: Door, encoding: str, *, colour: bool = False) -> str:
    """What the terminal shows."""
    first, *others = door.links
    code = _qr_code(first, encoding) if door.gate.token else ""
    if colour:
        # White on black, or a light terminal would show the code as its negative.
        code = "".join(f"\x1b[97;40m{line}\x1b[0m\n" for line in code.splitlines())
    return f"{code}Page: {first}\n" + "".join(f"  or  {link}\n" for link in others)


def _qr_code(link: str, encoding: str) -> str:
    import segno

    try:
        "▀▄█".encode(encoding)
        compact = True
    except UnicodeEncodeError:
        compact = False
    drawing = io.StringIO()
    segno.make_qr(link, error="l").terminal(drawing, compact=compact, border=2)
    return drawing.getvalue()


def _own_addresses() -> list[tuple[str, str]]:
    """Read from the system's table of adapters, so no packet is sent."""
    import ifaddr

    return [
        (adapter.nice_name, address.ip)
        for adapter in ifaddr.get_adapters()
        for address in adapter.ips
        if isinstance(address.ip, str)
    ]


def _own_v6_addresses() -> list[str]:
    """Those with no zone, because a browser cannot name one."""
    import ifaddr

    found = (address.ip for adapter in ifaddr.get_adapters() for address in adapter.ips)
    return [ip[0] for ip in found if isinstance(ip, tuple) and not ip[2] and ip[0] not in LOOPBACK]
