import json

import numpy as np

from iola.audio.block import Block
from iola.core.events import Event
from iola.outputs.event_log import HOLD_BACK_S, EventLog

SILENCE = np.zeros((0, 2), np.float32)


def read(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_late_footfalls_take_their_place_in_time_and_ties_keep_their_order(tmp_path):
    with EventLog(tmp_path / "log") as log:
        log.write(Block(9, SILENCE, (Event(9, "section"), Event(9, "beat"), Event(9, "midi"))))
        log.write(Block(10, SILENCE, (Event(4, "footfall"),)))
    assert [line["type"] for line in read(tmp_path / "log")] == ["footfall", "section", "beat"]


def test_old_events_are_written_and_not_held(tmp_path):
    with EventLog(tmp_path / "log") as log:
        for second in range(int(10 * HOLD_BACK_S)):
            log.write(Block(second, SILENCE, (Event(second, "beat"),)))
        assert (tmp_path / "log").read_text().count("\n") > 5 * HOLD_BACK_S


def test_each_event_is_one_line_of_strict_json(tmp_path):
    details = {"name": "サビ\n\u2028", "pace": np.float32(0.1), "sigma_s": np.inf, "meter": (3, 4)}
    with EventLog(tmp_path / "log") as log:
        log.write(Block(0, SILENCE, (Event(1 / 3, "section", details),)))
    expected = {"name": details["name"], "pace": 0.1, "sigma_s": None, "meter": [3, 4]}
    assert read(tmp_path / "log") == [{"time_s": 0.333333, "type": "section", **expected}]
