import pytest

from iola.core.errors import IolaError
from iola.detection.choose import detect
from iola.profile import Profile
from iola.training.microphone import calibrate
from iola.training.microphone.calibrate import calibrate_sound
from iola.walks.read import load_walk
from tests.training.microphone.sounds import walk, write_walk

DEAF = Profile(detector={"threshold": 0.95})


@pytest.fixture
def mix():
    return walk(duration_s=24.0, snr_db=0)


@pytest.fixture(autouse=True)
def threshold_only(monkeypatch):
    """As without torch. Adapting the network is tested with the rest of training."""
    monkeypatch.setattr(calibrate, "_adapted", lambda *_: None)


@pytest.mark.parametrize("by_count", [True, False])
def test_a_model_that_misses_steps_is_fitted_to_find_them(tmp_path, mix, by_count):
    sound = load_walk(write_walk(tmp_path / "run.wav", mix, None if by_count else mix.steps_s))
    steps, output = len(mix.steps_s), tmp_path / "mine.npz"
    verdict = calibrate_sound(sound, DEAF, output, steps=steps if by_count else None)
    assert verdict.kept and verdict.after > verdict.before
    assert len(list(detect(sound, Profile(model=output)))) == pytest.approx(steps, rel=0.1)


def test_nothing_is_written_unless_it_is_better(tmp_path):
    mix = walk(duration_s=24.0, snr_db=20)
    sound = load_walk(write_walk(tmp_path / "run.wav", mix, mix.steps_s))
    for steps in (None, 100):
        assert not calibrate_sound(sound, Profile(), tmp_path / "mine.npz", steps=steps).kept
    assert not (tmp_path / "mine.npz").exists()


@pytest.mark.parametrize(("steps", "message"), [(None, "--steps"), (999, "999"), (35, "both feet")])
def test_a_walk_that_cannot_calibrate_says_why(tmp_path, steps, message):
    sound = load_walk(write_walk(tmp_path / "run.wav", walk(pace=180, duration_s=24.0)))
    with pytest.raises(IolaError, match=message):
        calibrate_sound(sound, Profile(), tmp_path / "mine.npz", steps=steps)
