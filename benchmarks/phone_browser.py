"""Crosswalk, published, and a Chromium with a profile on disk, as a phone's has."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.figure import Skipped
from iola.readings import Samples
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from tests.live.page.browser import QUIET, find_chromium
from tests.phone import songs, twins
from tests.phone.visitor import SCREEN, Phone, hosted

SONG = "crosswalk"
START_S = 60


@dataclass(frozen=True)
class Visit:
    server: Any
    context: Any
    browser: psutil.Process
    downloads: Path

    def phone(self, **options: bool) -> Any:
        phone = Phone(self.context, **options)
        phone.page.set_viewport_size(SCREEN["viewport"])
        return phone

    def download(self, phone: Any) -> Path:
        """The newest recording, with its setup."""
        for old in self.downloads.iterdir():
            old.unlink()
        behaviour = {"behavior": "allow", "downloadPath": str(self.downloads)}
        phone.tools.send("Browser.setDownloadBehavior", behaviour)
        for name, pattern in (("Its setup", "*.json"), ("Download", "*.csv")):
            phone.press(name)
            path = appearing(self.downloads, pattern)
        return path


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
    """Playwright's own launch would keep every page visible, whatever is in front of it."""
    if not (chromium := find_chromium()):
        raise Skipped("needs Chromium")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, hosted(site) as server:
        profile, downloads = Path(name, "profile"), Path(name, "downloads")
        downloads.mkdir()
        flags = ["--headless", "--mute-audio", "--remote-debugging-port=0", *QUIET, *as_root]
        flags += ["--disable-extensions", "--disable-dev-shm-usage", f"--user-data-dir={profile}"]
        with subprocess.Popen([chromium, *flags, "about:blank"], stderr=subprocess.DEVNULL) as run:
            try:
                port = appearing(profile, "DevToolsActivePort").read_text().split()[0]
                with sync_playwright() as playwright:
                    address = f"http://127.0.0.1:{port}"
                    browser = playwright.chromium.connect_over_cdp(address, no_defaults=True)
                    yield Visit(server, browser.contexts[0], psutil.Process(run.pid), downloads)
            finally:
                run.terminate()


def simulated(plan: str, placement: Any, rate_hz: float) -> tuple[Samples, list[float]]:
    """A simulated sensor's samples, and the true times of the steps."""
    parsed = parse_plan(plan)
    steps = simulate_footfalls(parsed)
    samples = sensor_signal(steps, placement, rate_hz=rate_hz, duration_s=parsed.duration_s)
    return samples, [step.time_s for step in steps]
