import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from iola.cli.main import main

# Set before numpy and torch load: their thread pools would fight those of the other test workers.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which are not ours to ship."""
    folder = os.environ.get("IOLA_DATA")
    if not folder:
        pytest.skip(
            "set IOLA_DATA to the folder of real recordings (walks, sounds, loops, exports)"
        )
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the profiles of whoever runs it."""
    monkeypatch.setenv("IOLA_HOME", str(tmp_path_factory.mktemp("home")))


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def iola(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def studio(tmp_path):
    """Makes songs of clicks."""
    from benchmarks.clicks import Studio

    return Studio(tmp_path)
