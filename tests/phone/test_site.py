"""The published site in real Chromium, from a plain file server. The tests share one visit."""

import shutil

import numpy as np
import pytest

from benchmarks.clicks import find_clicks
from benchmarks.phone_timing import beats_heard
from iola import load_walk
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from tests.phone import songs

pytest.importorskip("playwright")
from playwright.sync_api import sync_playwright

from tests.live.page.browser import find_chromium, launch, swipe
from tests.phone.visitor import SCREEN, Phone, hosted

pytestmark = pytest.mark.skipif(not find_chromium(), reason="needs Chromium")


def gait(placement, rate_hz):
    steps = simulate_footfalls(parse_plan("104 for 40s"))
    return sensor_signal(steps, placement, rate_hz=rate_hz, duration_s=40)


@pytest.fixture(scope="module")
def visit(clicks, tmp_path_factory):
    """A browser that has been to the site once."""
    site = shutil.copytree(clicks[1], tmp_path_factory.mktemp("host") / "walk")
    with hosted(site) as server, sync_playwright() as playwright:
        context = launch(playwright).new_context(**SCREEN)
        phone = Phone(context)
        phone.open(server.url)
        phone.shows("#loading", "Saved")
        assert all(url.startswith((server.url, "blob:")) for url in phone.requests)
        phone.page.close()
        yield site, server, context


@pytest.fixture
def new_phone(visit):
    _, server, context = visit
    phones = []

    def make(**options):
        phones.append(Phone(context, **options))
        return phones[-1]

    yield make
    server.online = True
    for phone in phones:
        phone.page.close()
        assert not phone.errors


def carry_until(phone, samples, selector, words):
    began_s = None
    for _ in range(120):
        began_s = phone.carry(samples, 0.5, began_s)
        if words in phone.page.text_content(selector):
            return began_s
    raise AssertionError(f"{selector} never said {words}")


def test_a_walk_with_no_network_is_heard_as_its_recording_renders(
    clicks, visit, new_phone, tmp_path
):
    server, phone, samples = visit[1], new_phone(), gait("body", 60)
    server.online = False
    phone.open(server.url)
    page = phone.page
    assert page.text_content("#title") == songs.MARKUP
    phone.start(record=True)
    began_s = carry_until(phone, samples, "#section", "chorus")

    phone.press("Pocket")
    page.touchscreen.tap(195, 700)
    swipe(page.locator("#knob"), 100, 0)
    swipe(page.locator("#knob"), 300, 200)
    page.go_back()
    assert page.locator("#cover").is_visible()
    swipe(page.locator("#knob"), 300, 0)
    page.locator("#cover").wait_for(state="hidden")
    phone.carry(samples, 0.5, began_s)
    page.evaluate("ear.buttons.pause()")
    phone.shows("#lock", "Paused")
    page.get_by_role("slider", name="Volume").fill("0.5")
    phone.finish()

    heard = phone.heard()
    assert {1000, 7000} <= set(find_clicks(heard.audio)[1])
    readings_s = np.array(page.evaluate("ear.motions"))
    beats = beats_heard(clicks[0], phone.download(tmp_path), heard, readings_s)
    assert np.isfinite(beats.late_ms).sum() >= 6
    assert np.nanmedian(np.abs(beats.late_ms)) < 20
    assert page.evaluate("[window.ran, JSON.parse(localStorage['iola settings']).volume]") == [
        None,
        0.5,
    ]


def test_a_lost_link_is_found_again_and_a_closed_tab_keeps_its_recording(
    visit, new_phone, tmp_path
):
    phone = new_phone(listening=False, moves=False)
    phone.offer_witmotion(gait("shoe", 100))
    phone.open(visit[1].url)
    phone.start("witmotion", record=True)
    phone.shows("#links", "WT901BLE68")
    phone.shows("#section", "verse")
    phone.page.evaluate("board.inRange = false")
    phone.shows("#notice", "link to WT901BLE68 is lost")
    phone.page.wait_for_function("!board.connected()")
    phone.page.evaluate("board.inRange = true")
    phone.page.wait_for_function("board.written.filter((hex) => hex === 'ffaa030900').length > 1")
    phone.page.wait_for_function("!document.querySelector('#notice').textContent")

    phone.open(visit[1].url)
    assert phone.page.input_value("#sensor") == "witmotion"
    assert load_walk(phone.download(tmp_path)).duration_s > 2


def test_a_republished_song_is_picked_up_and_no_motion_is_explained(visit, new_phone, tmp_path):
    site, server, _ = visit
    songs.published(site, songs.plain(tmp_path, "Second thoughts", 3000))
    server.asked.clear()
    phone = new_phone(listening=False, moves=False)
    phone.open(server.url)
    phone.shows("#title", "Second thoughts")
    assert not any("pyodide" in path for path in server.asked)
    phone.start()
    phone.shows("#problem", "gives no motion")
    phone.page.evaluate("() => { DeviceMotionEvent.requestPermission = async () => 'denied'; }")
    phone.start()
    phone.shows("#problem", "not allowed")


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("Object.defineProperty(window, 'isSecureContext', {value: false})", "plain HTTP"),
        ("delete window.AudioWorkletNode", "too old"),
    ],
)
def test_a_browser_that_cannot_play_is_told_why(visit, new_phone, script, words):
    phone = new_phone(listening=False, moves=False)
    phone.page.add_init_script(script)
    phone.page.goto(visit[1].url)
    phone.shows("#problem", words)
    assert not phone.page.locator("#start").is_visible()
