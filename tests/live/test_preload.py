import numpy as np
import pytest
import soundfile

from benchmarks.clicks import find_clicks, steps, walk_of
from iola.audio.clips import ArrivingClips, load_clips
from iola.audio.decode import decode_clip
from iola.core.errors import IolaError
from iola.engine import Engine
from iola.live import worker as module
from iola.live.preload import Preloader
from iola.live.worker import Worker


class Decoded(list):
    def decode(self, path, rate_hz):
        self.append(path)
        return decode_clip(path, rate_hz)


def test_the_opening_comes_first_then_what_is_missed_then_what_suits_the_pace(studio):
    song = studio.song({name: studio.section(1, {90: 1000, 130: 1000}) for name in "abc"})
    paths = {
        f"{name}{take.bpm:g}": take.stems[0].path
        for name, section in song.sections.items()
        for take in section.takes
    }
    loader = Preloader(decoded := Decoded(), 8000, lambda: 128)
    clips = loader.clips(song)
    assert clips.at_hand(paths["c90"]) is None
    while loader.decode_more(pytest.fail):
        pass
    assert decoded == [paths[name] for name in ("a90", "a130", "c90", "b130", "c130", "b90")]


def test_no_tick_waits_for_a_clip_and_a_late_one_joins_in_its_place(studio):
    song = studio.song({"a": studio.section(4, {120: 1000})})
    [stem], whole = song.stems(), load_clips(song, 48_000)
    stem.path.unlink()
    heard = []
    for clips in (whole, late := ArrivingClips(song, 48_000)):
        engine = Engine(song, _clips=clips)
        for footfall in walk_of(steps((120, 10))).footfalls:
            engine.feed(footfall)
        before = engine.render(round(5.25 * 48_000)).audio
        if clips is late:
            late.deliver(stem.path, whole[stem.path])
        heard.append((before.any(), find_clicks(engine.render(3 * 48_000).audio[:, 0])[0]))
    assert [sounded for sounded, _ in heard] == [True, False]
    assert len(heard[1][1]) == 6 and heard[1][1] == pytest.approx(heard[0][1], abs=0.001)


def test_a_worker_gives_whole_clips_and_outlives_its_process(tmp_path, monkeypatch):
    soundfile.write(path := tmp_path / "a.wav", np.random.default_rng(0).random((999, 2)), 8000)
    worker, expected = Worker(), decode_clip(path, 8000).samples
    try:
        assert np.array_equal(worker.decode(path, 8000).samples, expected)
        with pytest.raises(IolaError, match=r"gone\.wav"):
            worker.decode(tmp_path / "gone.wav", 8000)
        worker._process.kill()
        with pytest.raises(IolaError, match=r"a\.wav was cut short"):
            worker.decode(path, 8000)
        monkeypatch.setattr(module, "MOST_HELD_BYTES", 100)
        assert np.array_equal(worker.decode(path, 8000).samples, expected)
    finally:
        worker.rest()
