"""Tables whose header says little or nothing."""

import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.walks.read import load_walk
from tests.walks.tables import ACCEL_G, SWING_G, TIMES_S, G, assert_clean, lines, read, text

XYZ = "{x:.4f},{y:.4f},{z:.4f}"
_NOISE = np.random.default_rng(0).normal(size=(400, 3))
OTHERS = {
    "gyro": np.roll(SWING_G, 1, axis=1) * 300 + _NOISE,
    "spin": np.roll(SWING_G, 1, axis=1) * 4,
    "field": np.array([20, -5, 42]) + _NOISE / 2,
    "heat": 25 + TIMES_S // 1 / 10,
    "length": np.linalg.norm(ACCEL_G, axis=1),
    "zero": np.zeros(400),
    "row": np.arange(400),
    "ms": 4000 + TIMES_S * 1000,
    "g": ACCEL_G,
    "ms2": ACCEL_G * G,
    "counts": np.rint(ACCEL_G * 16384),
}


def unnamed(*kinds, header=""):
    rows = np.column_stack([OTHERS[kind] for kind in kinds])
    return [header] * bool(header) + [
        ",".join(f"{cell:.4f}".removesuffix(".0000") for cell in row) for row in rows
    ]


@pytest.mark.parametrize(
    "kinds",
    [
        "ms2 ms", "g gyro ms", "ms g gyro", "ms gyro g", "ms spin ms2", "ms spin g",
        "ms gyro ms2 field", "ms field g", "ms g zero zero heat", "ms heat ms2", "ms length g",
        "ms g length", "row zero ms g", "ms counts gyro", "ms gyro counts heat",
    ],
)  # fmt: skip
def test_time_rises_and_the_axes_hold_gravity(tmp_path, kinds):
    walk = read(tmp_path, unnamed(*kinds.split()))
    assert_clean(walk)
    assert "assumed" in walk.notes[0]


def in_turn(row):
    return text("t,ax,ay,az", row, ACCEL_G * G, lambda t: round(t * 1000))


TITLES = "".join(f"Setting {at},{at}\n" for at in range(60))
LAYOUTS = {
    "unknown names": unnamed("heat", "g", "ms", header="suhu,satu,dua,tiga,waktu"),
    "an unknown name for time": unnamed("g", "ms", header="x,y,z,时间"),
    "a long preamble": TITLES + text("", "2020-01-01 12:00:0{t:.2f}," + XYZ + ",0,0,25.0"),
    "a rate in a title": "Made by Logger 2 at 100 Hz  Filter Normal\n" + text("X,Y,Z", XYZ),
    "a rate and a filter": "# Sample rate: 100\n# Low-pass: 20 Hz\n" + text("", XYZ),
    "workings beside it": text("t,x,y,z" + "," * 12, "{t}," + XYZ + ",,,1,2,3,{x},{y},{z},7,8,9"),
    "a sum beside the header": text("t,ax,ay,az,,mean,1.02", "{t}," + XYZ),
    "an axis to a row": in_turn("{t},{x},,\n{t},,{y},\n{t},,,{z}"),
    "two axes, then one": in_turn("{t},{x},{y},\n{t},,,{z}"),
    "a column of axes": text("time,axis,value", "{t},X,{x}\n{t},Y,{y}\n{t},Z,{z}"),
    "a column of channels": text(
        "time,sensor,value", "{t},accX,{x}\n{t},gyroX,7\n{t},accY,{y}\n{t},accZ,{z}"
    ),
    "tagged rows": "% Logger\n"
    + text("", "GYRO;{t};9;8;7;3\nACCE;{t};{x};{y};{z};3\nPRES;{t};990"),
    "a column of types": text(
        "time,type,x,y,z", "{t},TYPE_LINEAR_ACCELERATION,0,0,0\n{t},TYPE_ACCELEROMETER," + XYZ
    ),
    "a walker and an activity first": text(
        "", "33,Walking,{t:.0f}," + XYZ + ";", ACCEL_G * G, lambda t: 4.9e13 + t * 1e9
    ),
    "labels and arrows": "Ready\n" + text("", "12:00:0{t:.2f} -> ax:{x},ay:{y},az:{z}"),
    "tuples": text("", "({x}, {y}, {z}, {t})"),
    "semicolons for comments": ";Gain, 2, 4, 8\n;Headers, time,Ax,Ay,Az\n" + text("") + ";off\n",
    "a very long preamble": TITLES * 6 + text(),
    "a rate in the second row": "1.7e9, 1.7e9, 1.7e9\n100, 100, 100\n" + text("", XYZ),
    "numbered types": text("time,sensor_type,x,y,z", "{t},4,0,1,2\n{t},1," + XYZ),
    "a second that starts again": text("millis,x,y,z", stamp=lambda t: round(t * 1000) % 1000),
    "Chinese": text(
        "时间,角速度X(°/s),角速度Y(°/s),角速度Z(°/s),加速度X,加速度Y,加速度Z", "{t},9,8,7," + XYZ
    ),
    "a serial monitor": text("", "{t:.0f} X: {x} Y: {y} Z: {z} m/s^2", stamp=lambda t: t * 1000),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_loggers_layout_gives_the_clean_samples(tmp_path, layout):
    assert_clean(read(tmp_path, LAYOUTS[layout]))


def test_two_devices_that_take_turns_are_two_sensors(tmp_path):
    first, second = read(
        tmp_path, text("t,Device name,x,y,z", "{t},A," + XYZ + "\n{t},B,0,0,1")
    ).sensors
    np.testing.assert_allclose(first.accel_g, ACCEL_G, atol=1e-4)
    assert (second.accel_g == [0, 0, 1]).all()


@pytest.mark.parametrize("per_g", [64, 256, 2048, 4096, 16384])
@pytest.mark.parametrize("header", ["time,x,y,z", "time_s,x_g,y_g,z_g", ""])
def test_raw_counts_are_scaled_by_gravity(tmp_path, per_g, header):
    counts = np.rint(ACCEL_G * per_g)
    walk = read(tmp_path, text(header, accel=counts))
    assert_clean(walk, counts / per_g)
    assert f"{per_g} counts make 1 g" in walk.notes[0]


@pytest.mark.parametrize("mark", ",.")
def test_counts_may_have_their_thousands_parted(tmp_path, mark):
    counts = np.rint(ACCEL_G * 4096)
    content = text("ms;x;y;z", "{t:,.0f};{x:,.0f};{y:,.0f};{z:,.0f}", counts, lambda t: t * 1000)
    assert_clean(read(tmp_path, content.replace(",", mark)))


def test_a_scale_that_is_no_power_of_two_is_measured_at_rest(tmp_path):
    accel_g = np.where(TIMES_S[:, None] < 1, [0, 0.6, 0.8], ACCEL_G)
    assert "340 counts" in read(tmp_path, text(accel=np.rint(accel_g * 340))).notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (unnamed("ms", "field"), "gravity does not show"),
        (unnamed("ms", "gyro", "field"), "no three of its columns"),
        (text("time,x,y,z", accel=np.rint(512 + 100 * ACCEL_G)), "analogue"),
        (text(stamp=lambda t: t * 50), "only every 0.5 s"),
        (text("", stamp=lambda t: t * 50_000), "only every 0.5 s"),
        (text("time,x,y,z", stamp=lambda t: 1.7e12 + t * 1e5), "only every 1 s"),
        ("Rate: 1 Hz\n" + text("x,y,z", XYZ), "rate is 1 a second"),
    ],
    ids=["field", "no gravity", "offset", "slow", "slow ms", "slow dates", "slow title"],
)
def test_what_cannot_show_steps_is_refused_for_its_true_cause(tmp_path, content, cause):
    with pytest.raises(IolaError, match=cause) as refusal:
        read(tmp_path, content)
    assert "--rate" not in str(refusal.value)


def test_a_table_that_says_everything_brings_no_note(tmp_path):
    assert read(tmp_path, text()).notes == ()


@pytest.mark.parametrize("columns", ["t,b_x,b_y,b_z", "B X, b y, 7", "1:s,5,6,7"])
def test_given_columns_overrule_the_names(tmp_path, columns):
    content = text("t,acc_x,acc_y,acc_z,b_x (g),b_y,b_z", "{t},0,0,1," + XYZ)
    assert_clean(read(tmp_path, content, columns=columns))


def test_axes_and_a_rate_overrule_a_column_that_was_taken_for_time(tmp_path):
    content = text("", stamp=lambda t: t * 7)
    assert_clean(read(tmp_path, content, columns="2,3,4", rate_hz=100))


def test_a_given_unit_of_time_overrules_the_header(tmp_path):
    assert_clean(read(tmp_path, text(stamp=lambda t: t * 1000), columns="time_s:ms,2,3,4"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": "1,2"}, "2 columns"),
        ({"columns": "1,2,3,5"}, "no column 5"),
        ({"columns": "1,2,2,4"}, "twice"),
        ({"columns": "tim_s,2,3,4"}, "Did you mean time_s"),
        ({"columns": "1:h,2,3,4"}, "unit of time"),
        ({"columns": [1, 2, 3]}, "one string"),
        ({"unit": "nan"}, "counts in 1 g"),
        ({"unit": 0}, "counts in 1 g"),
    ],
)
def test_a_wrong_override_is_named(tmp_path, options, cause):
    with pytest.raises(IolaError, match=cause):
        read(tmp_path, text(), **options)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (np.r_[:100, 100:400:20], "only 5 samples a second from 1.0 to 3.8 s"),
        (np.r_[:51, 300:400], "no samples from 0.5 to 3.0 s"),
        (np.r_[:400:8], None),
        (np.r_[:100, 200:400], None),
    ],
)
def test_a_stretch_with_too_few_samples_is_named(tmp_path, rows, note):
    header, *all_rows = lines()
    notes = read(tmp_path, [header, *(all_rows[row] for row in rows)]).notes
    assert [note in each for each in notes] == [True] * bool(note)


def test_samples_that_were_only_held_up_are_not_called_missing(tmp_path):
    assert read(tmp_path, text(stamp=lambda t: 3 if 0.5 < t < 3 else t)).notes == ()


@pytest.mark.parametrize(
    ("name", "columns", "rate_hz"),
    [("xio_ngimu.csv", "1,5,6,7", None), ("phyphox_tab_with_g.csv", "1,2,3,4", None),
     ("physics_toolbox.csv", "1,2,3,4", None), ("xsens_mtw_mtmanager.txt", "3,4,5", 100)],
)  # fmt: skip
def test_real_exports_read_the_same_without_their_header(data, tmp_path, name, columns, rate_hz):
    rows = (data / "exports" / name).read_text().splitlines()
    walk = read(tmp_path, [row for row in rows if row[0].isdigit()], rate_hz=rate_hz)
    named = load_walk(data / "exports" / name, rate_hz=rate_hz)
    assert f"--columns {columns}" in walk.notes[0]
    np.testing.assert_array_equal(walk.sensors[0].accel_g, named.sensors[0].accel_g)
