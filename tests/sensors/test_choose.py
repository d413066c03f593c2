import pytest


@pytest.mark.parametrize(
    ("sensors", "words"),
    [
        (["metaware"], "Did you mean metawear?"),
        (["phyphox"], "Give the address that phyphox shows"),
        (["phyphox:ftp://[x"], "Give the address that phyphox shows"),
        (["sim:nan"], "a pace from 40 to 220"),
        (["tap", "metawear"], "use it alone"),
        (["metawear"] * 3, "at most two motion sensors"),
    ],
)
def test_sensors_that_cannot_work_are_refused_with_the_remedy(iola, sensors, words):
    outcome = iola("play", *(f"--sensor={sensor}" for sensor in sensors))
    assert outcome.code == 2
    assert words in outcome.err
