import threading

from benchmarks.clicks import Studio
from iola.live.preload import preload


class Asked(list):
    def __getitem__(self, path):
        self.append(path)


def test_the_opening_comes_first_and_then_whatever_suits_the_pace(tmp_path):
    studio, pitches_hz = Studio(tmp_path), {90: 1000, 130: 1000}
    song = studio.song({name: studio.section(1, pitches_hz) for name in ("a", "b", "c")})
    asked = Asked()
    preload(song, asked, lambda: 128, threading.Event())
    takes = {
        take.stems[0].path: f"{name}{take.bpm:g}"
        for name, section in song.sections.items()
        for take in section.takes
    }
    order = [takes[path] for path in dict.fromkeys(asked)]
    assert order == ["a90", "a130", "b130", "c130", "b90", "c90"]
