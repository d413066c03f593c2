"""Headless Chromium, which makes no request of its own."""

import shutil
import time

from playwright.sync_api import Browser, Playwright

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


def tap_steadily(page, selector, count, period_s):
    """Each touch carries its own time, as a screen's does, so a busy computer cannot bend it."""
    box, screen = page.locator(selector).bounding_box(), page.context.new_cdp_session(page)
    finger = {"x": box["x"] + 30, "y": box["y"] + 30}
    start_s = time.time()
    times_s = [start_s + period_s * index for index in range(count)]
    for at_s in times_s:
        time.sleep(max(at_s - time.time(), 0))
        for kind, points in ("touchStart", [finger]), ("touchEnd", []):
            touch = {"type": kind, "touchPoints": points, "timestamp": at_s}
            screen.send("Input.dispatchTouchEvent", touch)
    return times_s


def swipe(control, across, down):
    """From the middle of the control."""
    box, screen = control.bounding_box(), control.page.context.new_cdp_session(control.page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for step in range(6):
        finger = {"x": x + across * step / 5, "y": y + down * step / 5}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
