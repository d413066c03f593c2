import gzip
import io
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.walks.read import load_walk
from tests.walks.tables import ACCEL_G, SWING_G, G, assert_clean, lines, read, text

EPOCH_S = 1_700_000_000
XYZ = "{x:.4f},{y:.4f},{z:.4f}"
SENSOR_LOGGER = "time,seconds_elapsed,z,y,x", "1700000000{i:03}000000,{t:.2f},{z},{y},{x}"

APPS = {
    "MetaBase": text(
        "epoc (ms),timestamp (+0200),elapsed (s),x-axis (g),y-axis (g),z-axis (g)",
        "{t:.0f},2023-03-28T17.18.30.491,0.000," + XYZ,
        stamp=lambda t: (EPOCH_S + t) * 1000,
    ),
    "phyphox": text(
        '"Time (s)"\t"Acceleration x (m/s^2)"\t"Acceleration y (m/s^2)"\t"Acceleration z (m/s^2)"'
        '\t"Absolute acceleration (m/s^2)"',
        "{t:.9E}\t{x:.9E}\t{y:.9E}\t{z:.9E}\t9.8E0",
        ACCEL_G * G,
    ),
    "phyphox in German": text(
        "Zeit (s);Beschleunigung x (m/s²);Beschleunigung y (m/s²);Beschleunigung z (m/s²)",
        "{t:.6E};{x:.6E};{y:.6E};{z:.6E}",
        ACCEL_G * G,
    ).replace(".", ","),
    "Sensor Logger": text(*SENSOR_LOGGER, ACCEL_G * G),
    "Physics Toolbox": text("time,ax,ay,az,gFx,gFy,gFz,wx,wy,wz", "{t},0.1,0,0," + XYZ + ",1,2,3"),
    "x-io": text(
        "Time (s),Gyroscope X (deg/s),Gyroscope Y (deg/s),Gyroscope Z (deg/s),"
        "Accelerometer X (g),Accelerometer Y (g),Accelerometer Z (g)",
        "{t},9,8,7," + XYZ,
    ),
    "Xsens with ticks": text(
        "// Rate: 100\nPacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z",
        "{i}\t{t:.0f}\t{x}\t{y}\t{z}",
        ACCEL_G * G,
        lambda t: 5000 + t * 1e4,
    ),
    "two clocks": text(
        "locationTimestamp(s),accelerometerTimestamp(s),accX(G),accY(G),accZ(G)", "{i},{t}," + XYZ
    ),
    "mixed sensors": text("time,sensor,x,y,z", "{t},GYRO,50,60,70\n{t},ACC," + XYZ),
    "numpy": text("# time x y z", "{t:.8e} {x:.8e}  {y:.8e} {z:.8e}"),
    "pandas": text(",time_s,x_g,y_g,z_g", "{i},{t}," + XYZ),
    "pandas without names": text("0,1,2,3", "{t}," + XYZ),
    "R": "\n".join(
        f'"{at}",{row}' if at else '"time","x","y","z"' for at, row in enumerate(lines())
    ),
    "no header": text(""),
    "no header, with an index": text("", "{i},{t}," + XYZ),
    "units in a row": text(
        "time,ax,ay,az\nms,mg,mg,mg", "{t:.0f}," + XYZ, ACCEL_G * 1000, lambda t: t * 1000
    ),
    "titles": "My walk\nRate,100\nStart time,2024-01-05 10:00:00\n\n# left shoe\n" + text(),
    "capitals and spaces": text(" TIME_S , X_G , Y_G , Z_G", " {t} , {x} , {y} , {z}"),
    "quotes and notes": text("time_s,note,x_g,y_g,z_g", '"{t}","a, b; c","{x}","{y}","{z}"'),
    "quoted decimal commas": text(row='"{t}","{x}","{y}","{z}"').replace(".", ","),
    "thousands": text(
        "ms;x;y;z", "{t:,.0f};{x:,.2f};{y:,.2f};{z:,.2f}", ACCEL_G * 1000, lambda t: 5e5 + t * 1000
    ),
    "trailing delimiter": text(row="{t}," + XYZ + ","),
    "empty rows": text(row="{t}," + XYZ + "\n\n,,,"),
    "typeset minus": text().replace("-", "\u2212"),
}


@pytest.mark.parametrize("app", APPS)
def test_every_layout_gives_the_clean_samples(tmp_path, app):
    assert_clean(read(tmp_path, APPS[app]))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_line_ending_change_nothing(tmp_path, encoding, ending):
    content = APPS["phyphox in German"].replace("\n", ending).encode(encoding)
    assert_clean(read(tmp_path, content))
    assert_clean(read(tmp_path, gzip.compress(content), "WALK.CSV.GZ"))


@pytest.mark.parametrize("per_g", [1, G, 1000])
@pytest.mark.parametrize("per_s", [1, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("origin_s", [0, 1700, EPOCH_S])
def test_unstated_units_are_found_from_gravity_and_rate(tmp_path, per_g, per_s, origin_s):
    content = text(
        "time,x,y,z", "{t:.2f}," + XYZ, ACCEL_G * per_g, lambda t: (origin_s + t) * per_s
    )
    assert_clean(read(tmp_path, content))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M:%S.%f+02:00", "%Y-%m-%dT%H.%M.%S.%f",
        "%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%d.%m.%Y %H:%M:%S,%f",
        "%d %b %Y %H:%M:%S.%f", "%H:%M:%S.%f", "%H:%M:%S:ms", "%M:%S.%f",
    ],
)  # fmt: skip
def test_dates_and_clock_times_run_through_midnight(tmp_path, form):
    def stamp(time_s):
        moment = datetime(2024, 2, 1, 23, 59, 58) + timedelta(seconds=time_s)
        return moment.strftime(form.replace("ms", f"{moment.microsecond // 1000:03}"))

    assert_clean(read(tmp_path, text("time;x;y;z", "{t};{x};{y};{z}", stamp=stamp)))


@pytest.mark.parametrize(
    ("header", "row", "per_g"),
    [
        (*SENSOR_LOGGER, G),
        (
            "Time (s)" + "".join(f",Linear Acceleration {axis} (m/s^2)" for axis in "xyz"),
            "{t}," + XYZ,
            G,
        ),
        ("time,ax,ay,az,aT", "{t}," + XYZ + ",1", G),
        ("time,userAcceleration.x,userAcceleration.y,userAcceleration.z", "{t}," + XYZ, 1),
        ("time_s,x_g,y_g,z_g", "{t}," + XYZ, 1),
    ],
)
def test_data_without_gravity_is_passed_on_in_g(tmp_path, header, row, per_g):
    assert_clean(read(tmp_path, text(header, row, SWING_G * per_g)), SWING_G)


def test_a_unit_in_doubt_is_asked_for(tmp_path):
    content = text("time,x,y,z", accel=SWING_G * G)
    with pytest.raises(IolaError, match="--unit"):
        read(tmp_path, content)
    assert_clean(read(tmp_path, content, unit="m/s2"), SWING_G)


def test_gravity_overrules_a_header_that_cannot_be_true(tmp_path):
    assert_clean(read(tmp_path, text(accel=ACCEL_G * G)))


@pytest.mark.parametrize(
    "content",
    [
        text("x,y,z", XYZ),
        text("", XYZ),
        text("time,x,y,z", "{i}," + XYZ),
        text("time,x,y,z", "1.7E+12," + XYZ),
        text("time,x,y,z", "10:00:0{t}," + XYZ, stamp=int),
    ],
    ids=["none", "no header", "row numbers", "rounded by a spreadsheet", "whole seconds"],
)
def test_a_table_without_usable_times_asks_for_its_rate(tmp_path, content):
    with pytest.raises(IolaError, match="--rate"):
        read(tmp_path, content)
    assert_clean(read(tmp_path, content, rate_hz=100))


def test_a_packet_counter_that_wraps_still_shows_lost_samples(tmp_path):
    header = "PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z"
    rows = lines(
        header, "{t}\t\t{x}\t{y}\t{z}", ACCEL_G * G, lambda t: round(65500 + t * 100) % 65536
    )
    del rows[101:111]
    assert_clean(read(tmp_path, rows, rate_hz=100), rows=np.r_[:100, 110:400])


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_a_zip_gives_its_best_accelerometer_table(tmp_path):
    members = {
        "Metadata.csv": "version\n2\n",
        "w/Gyroscope.csv": text(*SENSOR_LOGGER, SWING_G),
        "w/Accelerometer.csv": text(*SENSOR_LOGGER, SWING_G * G),
        "__MACOSX/w/._Accelerometer.csv": "\0\5",
    }
    assert_clean(read(tmp_path, zipped(members), "walk.zip"), SWING_G)
    members["w/TotalAcceleration.csv"] = APPS["Sensor Logger"]
    assert_clean(read(tmp_path, zipped(members), "walk.zip"))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "", "empty"),
        ("a.csv", "time_s,x_g,y_g,z_g\n", "no samples"),
        ("a.csv", text("time_s,x_g,y_g", "{t},{x},{y}"), "not a walk"),
        ("a.csv", "name,age\nann,31\nbob,45\n", "not a walk"),
        ("a.csv", text("time,gyro_x,gyro_y,gyro_z"), "not acceleration"),
        ("Gyroscope.csv", text(*SENSOR_LOGGER), "not acceleration"),
        ("a.csv", text().replace(".", ","), "semicolons"),
        ("a.csv", text(row="{t},{x}?,{y},{z}"), "line 2"),
        ("a.json", '[{"x": 1}]', "CSV"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(100), "CSV"),
        ("a.xlsx", zipped({"[Content_Types].xml": "<a/>"}), "CSV"),
        ("a.zip", zipped({"a.csv": "1", "b.csv": "2"}), "several tables"),
        ("a.zip", zipped({"a.csv": text()})[:-30], "Cannot unpack"),
        ("a.m4a", b"\0\0\0\x20ftypM4A " + bytes(100), "ffmpeg"),
        ("a.wav", b"RIFF" + bytes(100), "damaged"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, name, content, cause):
    with pytest.raises(IolaError, match=cause) as refusal:
        read(tmp_path, content, name)
    assert name in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "count", "duration_s", "first_g"),
    [
        ("metabase_epoc_header.csv", 1040, 10.63, 1.03),
        ("phyphox_comma_linear_walking.csv", 2000, 20.02, 0.35),
        ("phyphox_tab_with_g.csv", 2000, 4.0, 1.0),
        ("physics_toolbox.csv", 1761, 14.89, 0.99),
        ("sensorlogger_Accelerometer.csv", 763, 7.62, 0.14),
        ("sensorlogger_TotalAcceleration.csv", 725, 7.24, 1.0),
        ("xio_ngimu.csv", 8000, 20.14, 1.0),
        ("xsens_mtw_mtmanager.txt", 1988, 19.87, 0.99),
    ],
)
def test_real_exports_are_read_whole_in_seconds_and_g(data, name, count, duration_s, first_g):
    walk = load_walk(data / "exports" / name, rate_hz=100)
    assert len(walk.sensors[0].arrival_s) == count
    assert walk.duration_s == pytest.approx(duration_s, abs=0.01)
    assert np.linalg.norm(walk.sensors[0].accel_g[0]) == pytest.approx(first_g, abs=0.01)
