"""The page in real Chromium, driving the real player and engine."""

import os
import socket
import time
from statistics import median

import pytest
from playwright.sync_api import expect, sync_playwright

from iola.profile import load_profile
from tests.live.page.browser import DESKTOP, PHONE, find_chromium, launch
from tests.live.page.stage import PATIENCE_S, slow_network, staged, until, write_song

MARKUP = "<img src=x onerror=alert(1)> & <b>co</b>"
both_sizes = pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse("there is no chromium on PATH")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser):
    """Opens a page. A script error, or a request to anywhere else, fails the test."""
    contexts, faults = [], []

    def open_page(link, size=PHONE, view="", **options):
        contexts.append(browser.new_context(**size, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda sent: sent.url.startswith(link) or faults.append(sent.url))
        page.goto(f"{link}#{view}")
        expect(page.locator("body")).not_to_have_class("offline")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture(scope="module")
def stage(tmp_path_factory):
    with staged(tmp_path_factory.mktemp("song"), title=MARKUP) as stage:
        stage.controls.player.inbox.inlets[0].sensor.name = MARKUP
        yield stage


def slider(page, name):
    return page.get_by_role("slider", name=name)


def drag_to(control, share):
    control.click(position={"x": share * control.bounding_box()["width"], "y": 20})


@both_sizes
def test_markup_is_shown_as_typed_and_sliders_change_the_engine(stage, visit, size):
    page, engine = visit(stage.link, size, "tune"), stage.controls.player.engine
    expect(page.locator("#title")).to_have_text(MARKUP)
    expect(page.locator("#links .name")).to_have_text(MARKUP)
    assert page.title() == f"{MARKUP} · Iola"
    assert page.locator("img, b").count() == 0

    drag_to(slider(page, "Follow the steps"), 0.97)
    until(lambda: engine.tightness == 1)
    drag_to(slider(page, "Headphone latency"), 0.97)
    until(lambda: engine.latency_ms > 480)

    page.get_by_role("button", name="Reset").click()
    until(lambda: engine.tightness == 0.5 and engine.latency_ms < 50)
    expect(slider(page, "Follow the steps")).to_have_value("0.5")


def test_the_first_view_fits_a_small_phone_with_large_controls(stage, visit):
    page = visit(stage.link)
    assert page.locator("#walk").evaluate("view => view.scrollHeight <= view.clientHeight")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    controls = page.locator("#walk :is(button, input):visible, nav a, select").all()
    assert len(controls) == 9
    for control in controls:
        box = control.bounding_box()
        assert min(box["width"], box["height"]) >= 48


def test_text_stands_out_in_light_and_in_dark(stage, visit):
    def luminance(name):
        colour = page.evaluate(f"getComputedStyle(document.body).getPropertyValue('--{name}')")
        digits = colour[1:] if len(colour) == 7 else "".join(digit * 2 for digit in colour[1:])
        linear = [((channel / 255 + 0.055) / 1.055) ** 2.4 for channel in bytes.fromhex(digits)]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    page = visit(stage.link)
    pairs = [("ink", "card"), ("soft", "card"), ("trouble", "paper"), ("on-lock", "lock")]
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert (luminance("paper") > luminance("ink")) == (scheme == "light")
        for pair in pairs:
            darker, lighter = sorted(map(luminance, pair))
            assert lighter / darker >= 7, (scheme, pair)


def test_the_keyboard_alone_pauses_turns_down_records_marks_and_saves(tmp_path, visit, monkeypatch):
    def tab_to(name):
        for _ in range(20):
            page.keyboard.press("Tab")
            if (
                page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.id")
                == name
            ):
                return
        pytest.fail(f"Tab does not reach {name}")

    monkeypatch.chdir(tmp_path)
    with staged(tmp_path) as stage:
        page, snapshot = visit(stage.link, DESKTOP), stage.controls.snapshot
        page.keyboard.press("p")
        expect(page.locator("#lock")).to_have_text("Paused")
        tab_to("Volume")
        page.keyboard.press("ArrowLeft")
        until(lambda: snapshot().volume == 0.98)
        tab_to("pause")
        page.keyboard.press("Space")
        until(lambda: not snapshot().paused)

        page.keyboard.press("r")
        expect(page.locator("#record")).to_have_text("Stop recording")
        tab_to("mark")
        page.keyboard.press("Enter")
        expect(page.locator("#marks")).to_have_text("1 so far")
        assert (tmp_path / snapshot().recording).is_file()

        tab_to("Follow the steps")
        page.keyboard.press("Home")
        tab_to("save")
        page.keyboard.press("Enter")
        expect(page.locator("#notice")).to_have_text("Saved to default.json.")
        assert load_profile("default").tightness == 0
        assert len(stage.events("mark")) == 1 and not stage.events("footfall")


@pytest.mark.parametrize(
    ("size", "delay_s"), [(PHONE, 0.12), (DESKTOP, 0)], ids=["phone", "desktop"]
)
def test_taps_set_the_pace_with_the_network_delay_taken_out(tmp_path, visit, size, delay_s):
    with staged(tmp_path) as stage, slow_network(stage.address, delay_s) as port:
        page = visit(f"http://127.0.0.1:{port}/", size)
        box = page.locator("#tap").bounding_box()
        touch = page.context.new_cdp_session(page)
        page.wait_for_timeout(500 * (1 + 10 * delay_s))  # For the first few pings.
        # Each touch carries its own time, as a screen's does, so a busy computer cannot bend it.
        start_s, walk_start_s = time.time() + 0.1, stage.controls.now_s() + 0.1
        for index in range(8):
            at_s = start_s + 0.4 * index
            time.sleep(max(at_s - time.time(), 0))
            for kind, points in (
                ("touchStart", [{"x": box["x"] + 30, "y": box["y"] + 30}]),
                ("touchEnd", []),
            ):
                touch.send(
                    "Input.dispatchTouchEvent",
                    {"type": kind, "touchPoints": points, "timestamp": at_s},
                )

        expect(page.locator("#steps")).to_have_text("8")
        footfalls = stage.events("footfall")
        errors_s = [e.time_s - walk_start_s - 0.4 * index for index, e in enumerate(footfalls)]
        assert abs(median(errors_s)) < 0.03
        assert min(e.details["reported_s"] - e.time_s for e in footfalls) > delay_s - 0.03
        assert stage.events("pace")[-1].details["pace"] == pytest.approx(150, abs=3)


def test_a_composer_steers_a_walker_and_a_broken_edit_leaves_the_song_playing(tmp_path, visit):
    with staged(tmp_path) as stage:
        page = visit(stage.link, DESKTOP)
        slider(page, "Pace").fill("124")
        expect(page.locator("#lock")).to_have_text("Locked")
        assert int(page.locator("#pace").inner_text()) == pytest.approx(124, abs=6)
        expect(page.locator("#offset")).to_contain_text("the beat")

        write_song(tmp_path, audio="<i>gone</i>.wav")
        expect(page.locator("#song-error")).to_contain_text("<i>gone</i>.wav")
        broken_s = stage.controls.now_s()
        until(lambda: stage.events("beat")[-1].time_s > broken_s)
        expect(page.locator("#section")).to_have_text("verse")

        write_song(tmp_path, title="Mended", first="chorus")
        expect(page.locator("#section")).to_have_text("chorus")
        expect(page.locator("#title")).to_have_text("Mended")
        expect(page.locator("#song-error")).to_be_hidden()
        beats = [e.details for e in stage.events("beat")]
        first = next(index for index, beat in enumerate(beats) if beat["section"] == "chorus")
        assert (beats[first - 1]["beat"], beats[first]["beat"]) == (4, 1)


def test_the_page_finds_the_next_walk_by_itself(tmp_path, visit):
    with staged(tmp_path) as stage:
        page = visit(stage.link)
    expect(page.locator("#connection")).to_contain_text("No connection")
    with staged(tmp_path, str(stage.address[1]), title="Next") as stage:
        expect(page.locator("#title")).to_have_text("Next")
        page.get_by_role("button", name="Pause").tap()
        until(lambda: stage.controls.snapshot().paused)


def test_a_token_opens_the_page_for_one_walk_and_no_other_site(tmp_path, stage, visit, browser):
    try:
        socket.create_server(("127.0.0.2", 0)).close()
    except OSError:
        pytest.skip("this system's loopback has only one address")
    opens = """url => new Promise(done => {
        const socket = new WebSocket(url);
        [socket.onopen, socket.onerror] = [() => done(true), () => done(false)];
    })"""
    with staged(tmp_path, "127.0.0.2:0") as guarded:
        page, url = visit(guarded.link), guarded.link.replace("http", "ws") + "socket"
        assert page.evaluate(opens, url)
        other = browser.new_page(bypass_csp=True)
        assert other.goto("http://{}:{}/".format(*guarded.address)).status == 403
        other.goto(stage.link)
        assert not other.evaluate(opens, url)
        other.close()
    with staged(tmp_path, "{}:{}".format(*guarded.address)):
        expect(page.locator("#connection")).to_contain_text("Scan the new code")
