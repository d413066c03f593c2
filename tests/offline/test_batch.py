import os
import signal
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from iola.atomic import writing
from iola.offline.batch import render_all
from iola.offline.render import Summary


@dataclass
class KilledAtOneWalk:
    folder: Path

    def outputs(self, name):
        return self.folder / f"{name}.wav", {}

    def __call__(self, path, name):
        with writing(self.outputs(name)[0]) as scratch:
            scratch.write_text("half")
            if name == "b":
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGABRT))
        return Summary(1.0, 0, 0, Counter(), Counter())


def test_a_killed_worker_costs_one_named_walk_and_leaves_nothing_half_written(tmp_path):
    (out := tmp_path / "out").mkdir()
    walks = {name: tmp_path / f"{name}.csv" for name in "acdb"}
    for path in walks.values():
        path.touch()
    outcomes = list(render_all(walks, KilledAtOneWalk(out)))
    assert [each.walk.name for each in outcomes if "ended early" in each.fault] == ["b.csv"]
    assert sorted(path.name for path in out.iterdir()) == ["a.wav", "c.wav", "d.wav"]
