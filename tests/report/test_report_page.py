import base64
import io
import re
import shutil

import numpy as np
import pytest
import soundfile

from iola.audio.block import Block
from iola.core.events import Event
from iola.core.song import Rule, Section, Song
from iola.report.page import Report
from tests.audio.playing import RATE, click_times_s, clicks

ODD = '</script><b id="odd">サビ & $sound'
SONG = Song(
    ODD,
    None,
    "verse",
    {
        "verse": Section("verse", (4,), (), (Rule({ODD: 1, "bridge": 1}),)),
        ODD: Section(ODD, (4,), ()),
        "bridge": Section("bridge", (4,), ()),
    },
)
EVENTS = (
    Event(0.5, "start", {"reason": "set off"}),
    Event(0.5, "pace", {"pace": 120.0}),
    Event(1, "section", {"name": "verse", "previous": None, "reason": "first"}),
    Event(1, "take", {"section": "verse", "bpm": 80, "pulse": "3:2", "pace": 120, "reason": ODD}),
    Event(2, "fill", {"name": ODD, "to": ODD, "reason": ODD}),
    Event(3, "crash", {"fill": ODD, "section": ODD}),
    Event(3, "section", {"name": ODD, "previous": "verse", "reason": "sped up"}),
    Event(3.012, "footfall", {"foot": "unknown"}),
)


def write(path, events=EVENTS):
    sound = np.stack([clicks(5, [3])] * 2, axis=1)
    with Report(path, SONG, ODD, RATE) as report:
        report.write(Block(0, sound[:100], events))
        report.write(Block(100 / RATE, sound[100:]))
    return path


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("install chromium to look at the report")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    yield page
    page.close()
    assert not faults


def test_a_crash_that_was_left_out_is_told(tmp_path):
    left_out = Event(4, "no_crash", {"fill": "roll", "section": "bridge", "reason": "in doubt"})
    text = write(tmp_path / "a.html", (*EVENTS, left_out)).read_text(encoding="utf-8")
    assert "<td>No crash after roll</td><td>in doubt</td>" in text
    assert "<td>roll → bridge</td><td>left out</td>" in text


def test_the_page_holds_its_sound_on_time_and_is_the_same_each_time(tmp_path):
    text = write(tmp_path / "a.html").read_text(encoding="utf-8")
    assert text == write(tmp_path / "b.html").read_text(encoding="utf-8")
    links = re.findall(r'(?:src|href)="([^"]*)"', text)
    assert all(link.startswith("data:") for link in links)
    sound, _ = soundfile.read(io.BytesIO(base64.b64decode(links[-1].partition(",")[2])))
    assert click_times_s(sound / 10) == pytest.approx([3], abs=0.001)


def test_the_page_shows_reasons_crashes_and_the_path_with_names_as_text(tmp_path, page):
    page.goto(write(tmp_path / "a.html").as_uri())
    assert page.locator("#odd").count() == 0
    assert page.title() == f"{ODD}: {ODD}"
    assert "sped up" in page.inner_text("#decisions")
    assert page.locator("#crashes td").all_inner_texts()[1:] == [f"{ODD} → {ODD}", "12 ms early"]
    assert page.locator(".way title").all_text_contents() == [
        "verse → bridge: not taken",
        f"verse → {ODD}: taken once",
    ]


def test_a_click_on_a_row_or_the_timeline_moves_the_playhead(tmp_path, page):
    page.goto(write(tmp_path / "a.html").as_uri())
    page.click("#crashes button")
    assert page.text_content(".box.current title") == ODD
    box = page.locator("#timeline").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + 150)
    assert page.inner_text("#now") == "verse · take 80 in 3:2 · 120 steps a minute"
    assert 2 < page.evaluate("document.querySelector('audio').currentTime") < 2.5


def test_a_walk_with_no_music_says_so(tmp_path, page):
    page.goto(write(tmp_path / "a.html", ()).as_uri())
    assert "never had enough steady steps" in page.inner_text("#decisions")
