"""A plain file server, and a phone that visits it in headless Chromium."""

import base64
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from queue import Queue

import numpy as np
from playwright.sync_api import expect

from iola.core.sensing.samples import GRAVITY_M_S2

EAR = Path(__file__).with_name("ear.js")
WITMOTION = EAR.with_name("witmotion.js")
RATE_HZ = 48_000
PATIENCE_MS = 90_000
SCREEN = {"viewport": {"width": 390, "height": 780}, "has_touch": True, "is_mobile": True}
SENSORS = ("accelerometer", "linear-acceleration", "gyroscope")


class Files(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.server.online and Path(self.path).stem not in self.server.withheld:
            self.server.asked.append(self.path)
            super().do_GET()

    def do_POST(self):
        self.server.posted.put(self.rfile.read(int(self.headers["Content-Length"])))
        self.send_error(404)

    def log_message(self, *_):
        pass


@contextmanager
def hosted(site):
    """From the folder above, so that the site is not at the root. `online` may be switched off."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=site.parent))
    server.online, server.withheld, server.asked, server.posted = True, set(), [], Queue()
    server.handle_error = lambda *_: None
    server.url = f"http://127.0.0.1:{server.server_port}/{site.name}/"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


@dataclass(frozen=True)
class Earful:
    """The left channel as it reached the sound card, by the card's count of frames."""

    audio: np.ndarray
    stamps: np.ndarray

    @classmethod
    def of(cls, blocks, stamps) -> "Earful":
        pieces = [(first, np.frombuffer(base64.b64decode(data), "<i2")) for first, data in blocks]
        audio = np.zeros(pieces[-1][0] + len(pieces[-1][1]), np.float32)
        for first, samples in pieces:
            audio[first : first + len(samples)] = samples / 32767
        return cls(audio, np.array(stamps))

    def page_s(self, card_s):
        """When that left the card, on the clock of the page's events."""
        cards_s, pages_s = self.stamps.T
        nearest = np.argsort(np.abs(np.asarray(card_s)[:, None] - cards_s), axis=1)[:, :3]
        return card_s + np.median((pages_s - cards_s)[nearest], axis=1)


class Phone:
    def __init__(self, context, *, listening=True, moves=True) -> None:
        self.page = page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        self.errors, self.requests = [], []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        self.tools = context.new_cdp_session(page)
        if listening:
            page.add_init_script(path=EAR)
        if moves:
            context.grant_permissions(["accelerometer", "gyroscope"])
            self.fit_sensors()

    def fit_sensors(self):
        for kind in SENSORS:
            self.tools.send("Emulation.setSensorOverrideEnabled", {"enabled": True, "type": kind})
            self._read(kind, (0, 0, GRAVITY_M_S2 * (kind == "accelerometer")))

    def offer_witmotion(self, samples):
        """Before the page is opened. The samples are at 100 Hz."""
        counts = np.rint(samples.accel_g * 2048).astype(int).tolist()
        self.page.add_init_script(f"{WITMOTION.read_text()}\nboard.counts = {counts};")

    def open(self, url):
        self.page.goto(url)
        self.page.wait_for_function("!document.querySelector('#start').disabled", polling=50)

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def shows(self, selector, words):
        expect(self.page.locator(selector)).to_contain_text(words, timeout=PATIENCE_MS)

    def start(self, sensor="phone", *, record=False):
        self.page.select_option("#sensor", sensor)
        self.page.set_checked("#record-all", record)
        self.press("Start")

    def carry(self, samples, seconds, began_s=None):
        """Move the phone as the samples say, round and round. Gives when their time 0 was."""
        began_s, until_s = began_s or time.monotonic(), time.monotonic() + seconds
        times_s, last = samples.arrival_s, None
        while (now_s := time.monotonic()) < until_s:
            at_s = (now_s - began_s) % times_s[-1]
            index = int(np.searchsorted(times_s, at_s, "right"))
            if index != last:
                self._read("accelerometer", samples.accel_g[index - 1] * GRAVITY_M_S2)
            last = index
            time.sleep(max(times_s[index] - at_s - (time.monotonic() - now_s), 0.001))
        return began_s

    def heard(self):
        return Earful.of(*self.page.evaluate("[ear.sound(), ear.stamps]"))

    def download(self, folder):
        """The newest recording, with its setup."""
        for name in ("Its setup", "Download"):
            with self.page.expect_download() as arriving:
                self.press(name)
            arriving.value.save_as(path := folder / arriving.value.suggested_filename)
        return path

    def finish(self):
        self.press("End walk")
        self.page.locator("#start").wait_for()

    def _read(self, kind, values):
        reading = {"xyz": dict(zip("xyz", map(float, values), strict=True))}
        self.tools.send("Emulation.setSensorOverrideReadings", {"type": kind, "reading": reading})
