import errno
import re
import socket

import pytest
import segno

from iola.core.errors import IolaError
from iola.live.page.address import (
    DEFAULT_PORT,
    Door,
    for_a_phone,
    gate_for,
    invitation,
    links,
    open_door,
    parse_address,
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ("127.0.0.1", DEFAULT_PORT)),
        ("8000", ("127.0.0.1", 8000)),
        ("0.0.0.0:8000", ("0.0.0.0", 8000)),
        ("pi.local:80", ("pi.local", 80)),
        ("[::1]:0", ("::1", 0)),
    ],
)
def test_the_host_is_loopback_unless_one_is_given(text, expected):
    assert parse_address(text) == expected


@pytest.mark.parametrize(
    "text", ["x", "65536", "-1", ":80", "0.0.0.0", "http://a:1", "::1:80", "٨٠"]
)
def test_a_bad_address_is_named_with_what_to_give(text):
    with pytest.raises(IolaError, match=f"{re.escape(text)} is not .* 0.0.0.0:8000"):
        parse_address(text)


def test_a_port_in_use_says_to_choose_another():
    with open_door("0") as door:
        port = door.listener.getsockname()[1]
        with (
            pytest.raises(IolaError, match=f"{port}.*another port") as caught,
            open_door(str(port)),
        ):
            pass
    assert caught.value.__cause__.errno == errno.EADDRINUSE


@pytest.mark.parametrize("bound", ["0.0.0.0", "::", "192.168.1.20", "127.0.0.2"])
def test_every_other_address_gets_a_new_long_token(bound):
    first, second = gate_for(bound, bound).token, gate_for(bound, bound).token
    assert first != second
    assert len(first) >= 22


@pytest.mark.parametrize("bound", ["127.0.0.1", "::1"])
def test_loopback_needs_no_token(bound):
    assert gate_for(bound, bound).token is None


def test_the_link_prefers_wifi_to_a_cable_and_both_to_a_container():
    adapters = [
        ("lo", "127.0.0.1"),
        ("usb0", "169.254.3.4"),
        ("docker0", "172.17.0.1"),
        ("eth0", "10.0.0.5"),
        ("wlan0", "172.20.10.2"),
    ]
    assert for_a_phone(adapters) == ["172.20.10.2", "10.0.0.5", "172.17.0.1", "169.254.3.4"]


@pytest.mark.parametrize("bound", ["0.0.0.0", "::"])
def test_finding_the_link_opens_no_socket_and_looks_up_no_name(bound, monkeypatch):
    for name in ("socket", "getaddrinfo", "gethostbyname", "gethostbyaddr"):
        monkeypatch.setattr(socket, name, None)
    found = links(bound, 8000, gate_for(bound, bound).token)
    assert re.fullmatch(r"http://([1-9][\d.]+|\[[\da-f:]{3,}\]):8000/[\w-]{22}/", found[0])


def test_the_qr_code_in_the_terminal_holds_the_link():
    gate = gate_for("10.0.0.5", "10.0.0.5")
    door = Door(None, gate, links("10.0.0.5", 8000, gate.token))
    *drawing, last = invitation(door, "utf-8").splitlines()
    assert last == f"Page: http://10.0.0.5:8000/{gate.token}/"
    shown = [
        [cell not in light for cell in line]
        for line in drawing
        for light in ("█▀", "█▄")  # Each line of text is two rows of the code.
    ]
    code = segno.make_qr(door.links[0], error="l").matrix
    assert [row[2:-2] for row in shown[2 : 2 + len(code)]] == [list(map(bool, r)) for r in code]
    assert invitation(door, "ascii").isascii()
