import pytest

from iola import IolaError, Profile, load_profile
from iola.profile import save_profile


def test_a_profile_and_its_model_can_be_moved_together(tmp_path):
    (before := tmp_path / "before").mkdir()
    save_profile(
        Profile("shoe", before / "me.npz", {"threshold": 0.4}, 0.7, {"Buds": 180}),
        before / "me.json",
    )
    after = before.rename(tmp_path / "after")
    assert load_profile(after / "me.json") == Profile(
        "shoe", after / "me.npz", {"threshold": 0.4}, 0.7, {"Buds": 180}
    )


def test_a_mistyped_name_is_met_with_the_nearest():
    save_profile(Profile(), "sandals")
    with pytest.raises(IolaError, match="Did you mean sandals"):
        load_profile("sandels")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1"),
        ("[]", "iola_profile"),
        ('{"iola_profile": 2}', "newer Iola"),
        ('{"iola_profile": 1, "tightness": NaN}', "tightness"),
        ('{"iola_profile": 1, "latency_ms": {"x": "soon"}}', "latency_ms.x"),
    ],
)
def test_a_damaged_profile_is_refused_with_the_cause(tmp_path, text, cause):
    (path := tmp_path / "me.json").write_text(text)
    with pytest.raises(IolaError, match=cause):
        load_profile(path)
