"""The page in real Chromium, driving the real player and engine."""

import re
import time
from statistics import median

import pytest
from playwright.sync_api import expect

from iola.detection.gate import SETTINGS
from iola.detection.weights import save_weights
from iola.live.page import serve, songs
from iola.live.session import Session, playing
from iola.profile import Profile, load_profile
from iola.song.playlist import read_playlist
from iola.walks.walk import MotionWalk
from tests.detection.test_gate import jolt_model, samples_and_steps
from tests.live.page.browser import DESKTOP, PHONE, swipe, tap_steadily
from tests.live.page.stage import other_address, slow_network, staged, until, write_song
from tests.rigs.bluetooth import Bluetooth, Board
from tests.rigs.clicks import short_songs
from tests.rigs.jack import DEVICE, Jack
from tests.rigs.processes import start_iola

MARKUP = "<img src=x onerror=alert(1)> & <b>co</b>"
both_sizes = pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])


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


def test_a_thumb_that_scrolls_across_a_slider_leaves_it_alone(stage, visit):
    page = visit(stage.link, PHONE, "tune")
    swipe(slider(page, "Headphone latency"), 2, -60)
    until(lambda: page.locator("#tune .scroll").evaluate("view => view.scrollTop"))
    page.locator("#tune .scroll").evaluate("view => view.scrollTo(0, 0)")
    swipe(slider(page, "Follow the steps"), -150, 2)
    until(lambda: stage.controls.snapshot().tightness == 0)
    assert stage.controls.snapshot().latency_ms == 0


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


def test_taps_set_the_pace_with_the_network_delay_taken_out(tmp_path, visit, monkeypatch):
    delay_s = 0.2
    for limit in ("page.bridge.MAX_DELAY_S", "controls.OLDEST_TAP_S"):
        monkeypatch.setattr(f"iola.live.{limit}", 100)
    with staged(tmp_path) as stage, slow_network(stage.address, delay_s) as port:
        page = visit(f"http://127.0.0.1:{port}/", PHONE)
        page.wait_for_timeout(300 + 5000 * delay_s)  # For the first few pings.
        walk_ahead_s = stage.controls.now_s() - time.time()
        taps_s = tap_steadily(page, "#tap", 7, 0.4)

        expect(page.locator("#steps")).to_have_text("7")
        footfalls = stage.events("footfall")
        errors_s = [
            e.time_s - walk_ahead_s - at_s for e, at_s in zip(footfalls, taps_s, strict=True)
        ]
        assert abs(median(errors_s)) < delay_s / 2
        assert min(e.details["reported_s"] - e.time_s for e in footfalls) > delay_s / 2
        assert stage.events("pace")[-1].details["pace"] == pytest.approx(150, rel=0.1)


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


def test_the_page_finds_the_next_walk_by_itself_and_chooses_a_song(tmp_path, visit, monkeypatch):
    (tmp_path / "lane").mkdir()
    write_song(tmp_path / "lane", title="Leafy Lane")
    monkeypatch.setattr(songs, "COMPOSITIONS", tmp_path)
    monkeypatch.setattr(songs, "composition_names", lambda: ["lane"])
    with staged(tmp_path) as stage:
        page = visit(stage.link)
    expect(page.locator("#connection")).to_contain_text("No connection")
    with staged(tmp_path, str(stage.address[1]), title="Next") as stage:
        expect(page.locator("#title")).to_have_text("Next")
        page.get_by_role("combobox", name="Song").select_option(label="Lane")
        expect(page.locator("option")).to_have_text(["Leafy Lane", "Next"])
        assert stage.controls.song.title == "Leafy Lane"


def test_a_token_opens_the_page_for_one_walk_and_no_other_site(tmp_path, stage, visit, browser):
    opens = """url => new Promise(done => {
        const socket = new WebSocket(url);
        [socket.onopen, socket.onerror] = [() => done(true), () => done(false)];
    })"""
    with staged(tmp_path, other_address()) as guarded:
        page, url = visit(guarded.link), guarded.link.replace("http", "ws") + "socket"
        assert page.evaluate(opens, url)
        other = browser.new_page(bypass_csp=True)
        assert other.goto("http://{}:{}/".format(*guarded.address)).status == 403
        other.goto(stage.link)
        assert not other.evaluate(opens, url)
        other.close()
    with staged(tmp_path, "{}:{}".format(*guarded.address)):
        expect(page.locator("#connection")).to_contain_text("Scan the new code")


def test_all_six_sliders_of_the_papers_gate_act_on_it_and_its_trace_is_drawn(tmp_path, visit):
    blue_pixels = """canvas => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((blue, at) => at % 4 === 2 && blue - data[at - 2] > 100).length;
    }"""
    weights = jolt_model()
    save_weights(tmp_path / "gate.npz", weights.kind, weights.arrays, weights.meta)
    walk = MotionWalk(None, (samples_and_steps(duration_s=90)[0],))
    profile = Profile(model=tmp_path / "gate.npz", detector={"stride": 50})
    with staged(tmp_path, sensors=[walk], profile=profile) as stage:
        page, detector = visit(stage.link, PHONE, "tune"), stage.controls.player.engine.detectors[0]
        until(lambda: page.locator("#graph").evaluate(blue_pixels))
        assert page.locator("#detector input").count() == len(SETTINGS) == 6
        for setting in SETTINGS.values():
            slider(page, setting.label).press("End")
        until(lambda: all(setting.value == setting.high for setting in detector.settings.values()))


def test_the_command_shows_link_and_battery_and_measures_latency(rig, shoe, clicks, visit):
    rigs = rig(Jack), rig(Bluetooth, Board(shoe))
    fewer_taps = "import iola.core.tap_along as t; t.SETTLING_TAPS, t.TAPS = 0, 4"
    arguments = ["play", clicks, "--sensor", "metawear", "--device", DEVICE, "--page", 0]
    with start_iola(*arguments, rigs=rigs, first=fewer_taps) as iola:
        iola.wait_for("Ready")
        page = visit(re.search(r"Page: (\S+)", iola.text)[1], PHONE, "tune")
        expect(page.locator(".battery")).to_have_text(re.compile(r"^\d+%$"))
        expect(page.get_by_role("img", name=re.compile(r"link (9\d|100)%"))).to_be_visible()

        page.get_by_role("button", name="Measure by tapping along").tap()
        expect(page.locator("#tap-along")).to_contain_text("0 of 4")
        tap_steadily(page, "#tap-along", 4, 0.75)
        expect(page.locator("#measurement")).to_contain_text("Measured")
        measured = re.search(r"\d+ ms", page.locator("#measurement").inner_text())[0]
        expect(page.locator("#latency output")).to_have_text(measured)
        assert iola.stop() == 0 and "Traceback" not in iola.text


def test_a_playlist_is_steered_and_says_when_it_is_over(tmp_path, visit):
    playlist = read_playlist(short_songs(tmp_path, "One", "Two"), pytest.fail)
    session = Session(["tap"], device="none", playlist=playlist)
    with playing(session) as controls, serve(controls, "0") as link:
        page = visit(link, PHONE)
        for button, title in (("Next", "Two"), ("Previous", "One"), ("Next", "Two")):
            page.get_by_role("button", name=button).click()
            expect(page.locator("#title")).to_have_text(title)
        page.get_by_role("button", name="Shuffle").click()
        expect(page.locator("#shuffle")).to_have_attribute("aria-pressed", "true")
        controls.set_simulated_pace(200)
        expect(page.locator("#next")).to_have_text("No more songs")
        controls.set_simulated_pace(0)
        page.get_by_role("button", name="Play again").click()
        until(lambda: song_changes(controls) > 3)


def song_changes(controls):
    return sum(event.type == "song" for event in controls.news().events)
