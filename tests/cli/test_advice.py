"""Every flag that a message about a walk offers is tried, as a user would type it."""

import re
import shlex
from pathlib import Path

import click
import numpy as np
import pytest

from iola import IolaError, walks
from iola.cli.main import iola as commands
from iola.cli.options import reader_options
from tests.walks.tables import ACCEL_G, SWING_G, G, text
from tests.walks.test_believable import EPOCH_S, EVEN_S, FEET_S, table
from tests.walks.test_inference import LAYOUTS, XYZ, unnamed

FLAG = re.compile(r"--(?:rate|unit|columns) [^\s]*[^\s.,]")
# What the user knows, where a message has to ask for it.
KNOWN = {"HZ": "100", "COUNTS": "8192", "X,Y,Z": "2,3,4"}
REFUSED = {
    "no times": text("x,y,z", XYZ),
    "row numbers": text("time,x,y,z", "{i}," + XYZ),
    "whole seconds": text("time,x,y,z", "10:00:0{t}," + XYZ, stamp=int),
    "one time": text("time,x,y,z", "1.7E+12," + XYZ),
    "no gravity": text("time,x,y,z", accel=SWING_G * G),
    "counts without gravity": text("time,x,y,z", accel=np.rint(SWING_G * 80_000)),
    "linear counts": text("t,lin_x,lin_y,lin_z", accel=np.rint(SWING_G * 8192)),
    "a wrong header": text(accel=np.rint(SWING_G * 8192)),
    "six unknown columns": text("t,u (g),v,p,q1,r,k", "{t}," + XYZ + "," + XYZ, SWING_G),
    "a log": table("time,heart_rate", "{t},{n}", EPOCH_S + 2 * EVEN_S),
    "a log without a header": table("", "walk, {ms}", EVEN_S),
    "a tally": table("time,steps", "{t},{n}", FEET_S * 4),
}
ASSUMED = {
    "no header": unnamed("gyro", "ms2", "ms"),
    "counts": text("time,x,y,z", accel=np.rint(ACCEL_G * 4096)),
    "days": text("time,x,y,z", "{t:.12f}," + XYZ, stamp=lambda t: 45_000 + t / 86_400),
    "a list in ms": table("time,heart_rate", "{ms},{n}", FEET_S),
    **{key: LAYOUTS[key] for key in ("a rate in a title", "a column of axes", "tagged rows")},
}


@pytest.fixture
def read_with(tmp_path, capsys):
    """The flags, through to the walk and all that is said of it."""

    def run(content, flags=""):
        path = tmp_path / "walk.csv"
        path.write_text(content if isinstance(content, str) else "\n".join(content) + "\n")
        command = click.command()(reader_options(lambda read_walk: read_walk(path)))
        try:
            walk = command.main(shlex.split(flags), standalone_mode=False)
        except IolaError as error:
            return None, str(error)
        return walk, capsys.readouterr().err

    return run


@pytest.mark.parametrize("case", REFUSED)
def test_each_flag_that_a_refusal_offers_opens_the_file(read_with, case):
    walk, message = read_with(REFUSED[case])
    assert walk is None
    offers = FLAG.findall(message)
    assert offers
    for offer in offers:
        flag, value = offer.split()
        walk, said = read_with(REFUSED[case], f"{flag} {KNOWN.get(value, value)}")
        assert walk, said
        if hasattr(walk, "sensors"):
            assert walk.duration_s == pytest.approx(3.99)
            assert np.abs(walk.sensors[0].accel_g).max() < 16
        else:
            assert len(walk.footfalls) == 60


@pytest.mark.parametrize("case", ASSUMED)
def test_the_flags_in_a_note_read_the_same_walk_with_no_note(read_with, case):
    guessed, note = read_with(ASSUMED[case])
    told, said = read_with(ASSUMED[case], " ".join(FLAG.findall(note)))
    assert "assumed" in note
    assert said == ""
    assert told.duration_s == guessed.duration_s
    if hasattr(told, "sensors"):
        np.testing.assert_array_equal(told.sensors[0].accel_g, guessed.sensors[0].accel_g)


@pytest.mark.parametrize("name", ["detect", "count", "render", "play", "calibrate"])
def test_each_command_that_reads_a_walk_has_every_flag_that_the_reader_names(name):
    source = "".join(path.read_text("utf-8") for path in Path(walks.__path__[0]).glob("*.py"))
    flags = {flag for option in commands.get_command(None, name).params for flag in option.opts}
    assert {"--rate", "--unit", "--columns"} <= set(re.findall(r"--[a-z]+", source)) <= flags


def test_a_note_goes_to_the_terminal_and_not_into_the_output(iola, tmp_path):
    (path := tmp_path / "walk.csv").write_text(ASSUMED["counts"])
    outcome = iola("detect", path)
    assert outcome.out.startswith("time_s,")
    assert "--unit 4096" in outcome.err
    assert iola("detect", path, "--unit", "furlongs").code == 2
