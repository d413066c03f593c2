"""Crosswalk, published, and a Chromium with a profile on disk, as a phone's has."""

import asyncio
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import aiohttp
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.figure import Skipped
from iola.readings import Samples
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from tests.live.page.browser import QUIET, find_chromium
from tests.phone import songs, twins
from tests.phone.visitor import EAR, SCREEN, Phone, hosted
from tests.rigs.processes import wait_until

SONG = "crosswalk"
START_S = 60


class BareTools:
    """A page's DevTools session that does not depend on Playwright's."""

    def __init__(self, address: str) -> None:
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._wait(self._open(address))

    def send(self, method: str, params: object = None) -> Any:
        self._wait(self._socket.send_json({"id": 1, "method": method, "params": params or {}}))
        while "id" not in (reply := self._wait(self._socket.receive_json())):
            pass
        return reply["result"]

    def evaluate(self, expression: str) -> Any:
        return self.send("Runtime.evaluate", {"expression": expression})["result"].get("value")

    def close(self) -> None:
        self._wait(self._session.close())

    async def _open(self, address: str) -> None:
        self._session = aiohttp.ClientSession()
        self._socket = await self._session.ws_connect(address)

    def _wait(self, work: Any) -> Any:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()


class Visit:
    def __init__(self, server: Any, playwright: Any, port: str, browser: psutil.Process) -> None:
        self.server, self.browser = server, browser
        self._playwright, self._address = playwright, f"127.0.0.1:{port}"
        self._connect()

    def bare_tools(self, phone: Any) -> BareTools:
        target = phone.tools.send("Target.getTargetInfo")["targetInfo"]["targetId"]
        return BareTools(f"ws://{self._address}/devtools/page/{target}")

    @contextmanager
    def unwatched(self, phone: Any) -> Iterator[None]:
        """Playwright keeps every page visible, whatever is in front of it."""
        self.context.browser.close()
        yield
        self._connect()
        phone.page = next(page for page in self.context.pages if page.url == self.server.url)

    @contextmanager
    def first_visit(self) -> Iterator[Any]:
        """A phone that has saved the site. Playwright is away meanwhile: its inspector would keep a
        copy of every download in the page's process, 40 MB that no listener's page has."""
        phone = self.phone(listening=False)
        with closing(self.bare_tools(phone)) as tools:
            with self.unwatched(phone):
                phone.tools = tools
                phone.fit_sensors()
                tools.send("Page.enable")
                tools.send("Page.addScriptToEvaluateOnNewDocument", {"source": EAR.read_text()})
                tools.send("Page.navigate", {"url": self.server.url})
                saved = "/^Saved/.test(document.querySelector('#loading').innerText)"
                wait_until(lambda: tools.evaluate(saved), "the site to be saved", START_S)
            phone.page.on("pageerror", lambda error: phone.errors.append(str(error)))
            yield phone

    def _connect(self) -> None:
        browser = self._playwright.chromium.connect_over_cdp(f"http://{self._address}")
        self.context = browser.contexts[0]

    def phone(self, **options: bool) -> Any:
        phone = Phone(self.context, **options)
        phone.page.set_viewport_size(SCREEN["viewport"])
        return phone


def appearing(folder: Path, pattern: str) -> Path:
    for _ in range(10 * START_S):
        if (path := next(folder.glob(pattern), None)) and path.stat().st_size:
            return path
        time.sleep(0.1)
    raise TimeoutError(f"{pattern} did not appear")


@contextmanager
def published() -> Iterator[Path]:
    if reason := twins.missing():
        raise Skipped(reason)
    with tempfile.TemporaryDirectory() as folder:
        yield songs.published(Path(folder, "site"), SONG)


@contextmanager
def visiting(site: Path) -> Iterator[Visit]:
    if not (chromium := find_chromium()):
        raise Skipped("needs Chromium")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, hosted(site) as server:
        profile = Path(name)
        flags = ["--headless", "--mute-audio", "--remote-debugging-port=0", *QUIET, *as_root]
        flags += ["--disable-extensions", "--disable-dev-shm-usage", f"--user-data-dir={profile}"]
        with subprocess.Popen([chromium, *flags, "about:blank"], stderr=subprocess.DEVNULL) as run:
            try:
                port = appearing(profile, "DevToolsActivePort").read_text().split()[0]
                with sync_playwright() as playwright:
                    yield Visit(server, playwright, port, psutil.Process(run.pid))
            finally:
                run.terminate()


def simulated(plan: str, placement: Any, rate_hz: float) -> tuple[Samples, list[float]]:
    """A simulated sensor's samples, and the true times of the steps."""
    parsed = parse_plan(plan)
    steps = simulate_footfalls(parsed)
    samples = sensor_signal(steps, placement, rate_hz=rate_hz, duration_s=parsed.duration_s)
    return samples, [step.time_s for step in steps]
