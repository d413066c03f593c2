"""Three pages on a running player, one of them stalled: `python -m ... LINK [SONG ...]`.

Two are Chromium, at a phone's size and a desktop's. The desktop moves a slider all the time, and
chooses the SONGs in turn. The third stays connected and never reads. It ends when its input does.
"""

import os
import socket
import sys
import threading
import time
from contextlib import suppress
from itertools import count, cycle
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright

from tests.live.page.browser import DESKTOP, PHONE, launch

NICENESS = 19
"""The browser stands in for a phone, whose drawing costs the player's computer nothing."""
MOVE_MS = 200
MOVES_A_SONG = 40


def stall(link: str) -> None:
    """Pings, so as not to be dropped for silence, and comes straight back when it is dropped."""
    parts = urlsplit(link)
    handshake = (
        f"GET {parts.path}socket HTTP/1.1\r\nHost: {parts.netloc}\r\n"
        f"Origin: http://{parts.netloc}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
    )
    ping = b'{"do":"ping","sent_s":0}'
    frame = bytes([0x81, 0x80 + len(ping), 0, 0, 0, 0]) + ping
    while True:
        with socket.socket() as stalled:
            stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
            stalled.connect((parts.hostname, parts.port))
            stalled.sendall(handshake.encode())
            if not stalled.recv(12).endswith(b"101"):
                raise ConnectionError("the stalled page was refused")
            print("stalled", flush=True)
            with suppress(ConnectionError):
                while True:
                    stalled.sendall(frame)
                    time.sleep(1)


def main(link: str, songs: list[str]) -> None:
    waiting = threading.Thread(target=sys.stdin.readline, daemon=True)
    waiting.start()
    threading.Thread(target=stall, args=(link,), daemon=True).start()
    os.nice(NICENESS)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        pages = phone, desktop = [browser.new_page(**size) for size in (PHONE, DESKTOP)]
        for page in pages:
            page.goto(link)
            page.wait_for_selector("body:not(.offline)")
        print("pages are open", flush=True)
        names = cycle(songs)
        for move in count():
            if not waiting.is_alive():
                break
            desktop.locator("#tightness input").fill(f"{0.4 + 0.1 * (move % 3):.1f}")
            if songs and move % MOVES_A_SONG == 0:
                desktop.select_option("#song", next(names))
                print("chose", flush=True)
            desktop.wait_for_timeout(MOVE_MS)
        print("steps", phone.inner_text("#steps"), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
