import os
from contextlib import ExitStack

import pytest

from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from tests.rigs.clicks import click_song
from tests.rigs.processes import Missing


def _rigs():
    def enter(kind, *arguments, **options):
        try:
            return stack.enter_context(kind(*arguments, **options))
        except Missing as reason:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(reason))

    with ExitStack() as stack:
        yield enter


rig = pytest.fixture(_rigs, name="rig")
"""`rig(Jack)` starts one for the test. If it cannot run here the test skips, but never in CI."""
module_rig = pytest.fixture(_rigs, name="module_rig", scope="module")


@pytest.fixture(scope="session")
def clicks(tmp_path_factory):
    return click_song(tmp_path_factory.mktemp("clicks"))


@pytest.fixture(scope="session")
def shoe():
    """A minute of a simulated shoe at 120 steps a minute."""
    return sensor_signal(simulate_footfalls(parse_plan("120 for 60s")), "shoe", rate_hz=200)
