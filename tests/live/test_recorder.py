import json
import re
import sys

import numpy as np
import pytest
import soundfile

from iola.core.errors import IolaError
from iola.core.observations import Footfall
from iola.live import recorder as recording
from iola.live.recorder import Contents, Mark, Recorder
from iola.profile import Profile
from iola.readings import Samples, Sound
from iola.walks import write
from iola.walks.labels import load_labels
from iola.walks.read import load_walk
from iola.walks.setup import Change, Setup, load_setup, save_setup, setup_path
from tests.rigs.processes import start_iola

MOTION = Contents({"motion"})


def packets(count, sensor=0, aged=False):
    rng = np.random.default_rng(sensor)
    for index in range(count):
        arrival_s = np.full(3, (15 * index + 4 * sensor) / 1000)
        accel_g = rng.normal([0, 0, 1], 0.3, (3, 3)).astype(np.float32)
        yield Samples(arrival_s, accel_g, sensor, arrival_s - [0.03, 0.025, 0.02] if aged else None)


def record(path, items, contents=MOTION, setup=None, now_s=0.0):
    recorder = Recorder(path, contents, setup, pytest.fail, lambda: now_s)
    for item in items:
        recorder.add(item)
    recorder.close()
    return recorder.paths


def assert_same(read, sent):
    assert read.arrival_s.tolist() == np.concatenate([part.arrival_s for part in sent]).tolist()
    assert read.accel_g.tolist() == np.concatenate([part.accel_g for part in sent]).tolist()


def test_samples_and_marks_read_back_exactly_in_the_papers_layout(tmp_path):
    sent = list(packets(200))
    (path,) = record(tmp_path, [*sent[:100], Mark(1.25), *sent[100:]])
    assert re.fullmatch(r"walk-\d{8}-\d{6}\.csv", path.name)
    header, first, *_ = path.read_text().splitlines()
    assert header == "timestamp,accelerationX,accelerationY,accelerationZ,sequenceNumber,eventType"
    assert re.fullmatch(r"\d{13},.*,0,sample", first)
    walk = load_walk(path)
    assert_same(walk.sensors[0], sent)
    assert walk.presses_s.tolist() == [1.25]


def test_two_sensors_and_a_phones_own_times_read_back(tmp_path):
    left, right = list(packets(200)), list(packets(200, 1, aged=True))
    mixed = [part for pair in zip(left, right, strict=True) for part in pair]
    (path,) = record(tmp_path, mixed, Contents({"motion"}, two_sensors=True, aged=True))
    first, second = load_walk(path).sensors
    assert_same(first, left)
    assert_same(second, right)
    assert first.taken_s is None
    np.testing.assert_allclose(second.taken_s, np.concatenate([part.taken_s for part in right]))


def test_taps_read_back_exactly(tmp_path):
    taps = tuple(Footfall(0.5 * n + 0.1234, 0.5 * n + 0.131, "unknown", 1 / 3) for n in range(9))
    (path,) = record(tmp_path, taps, Contents({"footfall"}))
    assert load_walk(path).footfalls == taps


def test_a_long_walk_rotates_and_reads_back_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "PART_S", 1.0)
    sent = list(packets(200))
    paths = record(tmp_path / "a.csv", sent)
    assert [path.name for path in paths] == ["a.csv", "a.part2.csv", "a.part3.csv"]
    assert_same(load_walk(paths[0]).sensors[0], sent)


@pytest.mark.parametrize("lost", [range(0), range(3, 4), range(2, 12)], ids=len)
def test_a_long_sound_goes_on_in_new_files_with_every_frame_in_its_place(
    tmp_path, monkeypatch, lost
):
    monkeypatch.setattr(write, "MAX_WAV_FRAMES", 3500)
    whole = np.arange(1, 14_001, dtype=np.float32).reshape(14, 1000) / 32768
    items = [Sound(n / 8, 8000, whole[n].copy()) for n in range(14) if n not in lost]
    whole[lost] = 0
    paths = record(tmp_path / "a.wav", items, Contents({"sound"}))
    assert [path.name for path in paths] == ["a.wav", "a.part2.wav", "a.part3.wav", "a.part4.wav"]
    parts = [soundfile.read(path, dtype="float32")[0] for path in paths]
    np.testing.assert_array_equal(parts, whole.reshape(4, 3500))
    walk = load_walk(paths[0])
    assert walk.duration_s == 14 / 8
    read = np.concatenate([sound.frames for sound in walk.readings()])
    np.testing.assert_array_equal(read, whole.ravel())


@pytest.mark.parametrize(
    "existing", ["a.csv", "a.wav", "a.part2.wav", "a.steps.csv", "a.iola.json"]
)
def test_no_file_is_overwritten_or_adopted(tmp_path, existing):
    (tmp_path / existing).write_text("mine")
    assert record(tmp_path / "a.csv", packets(9)) == [tmp_path / "a-2.csv"]
    assert (tmp_path / existing).read_text() == "mine"


def test_a_recording_of_nothing_leaves_nothing(tmp_path):
    assert record(tmp_path, [], Contents({"motion", "sound"}), Setup()) == []
    assert list(tmp_path.iterdir()) == []


def test_sound_starts_at_the_shoes_first_sample_even_part_way_through_a_walk(tmp_path):
    ramp = np.arange(8000, dtype=np.float32) / 32768
    items = [*list(packets(200))[100:], Sound(1.0, 8000, ramp)]
    _, sound = record(tmp_path, items, Contents({"motion", "sound"}), now_s=1.4)
    assert soundfile.read(sound, dtype="float32")[0].tolist() == ramp[4000:].tolist()


def test_marks_become_a_microphones_labels(tmp_path):
    items = [Sound(0.0, 8000, np.zeros(16000, np.float32)), Mark(0.5), Mark(1.1)]
    sound, _ = record(tmp_path / "a.wav", items, Contents({"sound"}))
    assert load_labels(load_walk(sound)).times_s.tolist() == [0.5, 1.1]


def test_the_setup_is_kept_with_what_changed(tmp_path):
    setup = Setup(71.5, 9, Profile("shoe", tightness=0.2), ding=True)
    change = Change(1.0, "tightness", 0.9)
    (path,) = record(tmp_path, [*packets(9), change], setup=setup)
    assert load_setup(path) == Setup(71.5, 9, setup.profile, True, (change,))


@pytest.mark.parametrize(
    "fault", [{"iola_recording": 2}, {"latency_ms": -1}, {"seed": "x"}, {"changes": [{}]}]
)
def test_a_damaged_setup_is_refused_by_name(tmp_path, fault):
    save_setup(Setup(), tmp_path / "a.csv")
    path = setup_path(tmp_path / "a.csv")
    path.write_text(json.dumps(json.loads(path.read_text()) | fault))
    with pytest.raises(IolaError, match=r"a\.iola\.json"):
        load_setup(tmp_path / "a.csv")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize(("command", "code"), [(["play", "--record"], 0), (["record"], 2)])
def test_a_full_disk_ends_the_recording_on_a_whole_row_and_lets_play_go_on(tmp_path, command, code):
    full = (
        "import resource, sys; sys.dont_write_bytecode = True; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    )
    (source,) = record(tmp_path / "in.csv", packets(130))
    with start_iola(*command, tmp_path / "out.csv", "--sensor", source, first=full) as iola:
        assert iola.wait() == code
    assert iola.text.count("The recording has stopped") == 1
    assert (tmp_path / "out.csv").read_text().endswith("sample\n")
