"""JSON, workbooks, and the formats that are only named."""

import gzip
import io
import json
import struct
import zipfile
from contextlib import suppress

import numpy as np
import pytest
import soundfile
import xlsxwriter
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from iola.core.errors import IolaError
from iola.walks import json_text
from tests.walks.tables import ACCEL_G, SWING_G, TIMES_S, G, assert_clean, read
from tests.walks.test_read_layouts import zipped

MS = np.rint(TIMES_S * 1000).astype(int).tolist()
VECTORS = (ACCEL_G * G).tolist()
POINTS = [dict(zip("xyz", vector, strict=True)) for vector in VECTORS]
SPIN = {"x": 1, "y": 2, "z": 3}
RECORDS = [{"t": ms, **point} for ms, point in zip(MS, POINTS, strict=True)]
COLUMNS = {key: [record[key] for record in RECORDS] for key in "txyz"}


def logged(sensor, accel):
    return [
        {"sensor": sensor, "time": f"{1_700_000_000_000 + ms}000000",
         "seconds_elapsed": str(ms / 1000), "z": str(z), "y": str(y), "x": str(x)}
        for ms, (x, y, z) in zip(MS, accel.tolist(), strict=True)
    ]  # fmt: skip


def packets(fill):
    return [{"Timestamp": 1000 + MS[at], **fill(slice(at, at + 8))} for at in range(0, 400, 8)]


DOCUMENTS = {
    "records": RECORDS,
    "Sensor Logger": [
        *logged("Gyroscope", SWING_G),
        *logged("Accelerometer", SWING_G * G),
        {"sensor": "Metadata", "platform": "android"},
        *logged("TotalAcceleration", ACCEL_G * G),
    ],
    "Movesense": {
        "Meas": {"IMU6": packets(lambda rows: {"ArrayGyro": [SPIN] * 8, "ArrayAcc": POINTS[rows]})}
    },
    "Movesense Showcase": {
        "data": [{"acc": each} for each in packets(lambda rows: {"ArrayAcc": POINTS[rows]})]
    },
    "packets of columns": packets(lambda rows: {axis: COLUMNS[axis][rows] for axis in "xyz"}),
    "packets of rows": packets(lambda rows: {"samples": VECTORS[rows]}),
    "Edge Impulse": {
        "protected": {"ver": "v1", "iat": 1_700_000_000},
        "payload": {
            "interval_ms": 10,
            "sensors": [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"],
            "values": VECTORS,
        },
    },
    "columns": {"device": "a", "gyro": {key: [0] * 400 for key in "xyz"}, "accel": COLUMNS},
    "phyphox's remote": {
        "buffer": {
            name: {"size": 0, "buffer": COLUMNS[key]}
            for name, key in zip(("acc_time", "accX", "accY", "accZ"), "txyz", strict=True)
        }
    },
    "pandas": {key: dict(enumerate(column)) for key, column in COLUMNS.items()},
    "keyed records": {"walk": {f"-N{at}": record for at, record in enumerate(RECORDS)}},
    "bare rows": [list(record.values()) for record in RECORDS],
    "a browser's events": [
        {"timeStamp": ms, "acceleration": SPIN, "accelerationIncludingGravity": point}
        for ms, point in zip(MS, POINTS, strict=True)
    ],
    "Android's events": [
        {"type": f"android.sensor.{kind}", "timestamp": ms * 10**6, "values": values}
        for ms, vector in zip(MS, VECTORS, strict=True)
        for kind, values in (("gyroscope", [1, 2, 3]), ("accelerometer", vector))
    ],
    "a list for each sensor": {"gyroscope": [{"t": 0, **SPIN}] * 900, "accelerometer": RECORDS},
    "times beside": {"time": MS, "gyro": [[1, 2, 3]] * 400, "acc": VECTORS},
    "a rate": {"sampleRate": 100, "samples": POINTS},
}


@pytest.mark.parametrize("app", DOCUMENTS)
def test_json_of_any_shape_gives_the_clean_samples(tmp_path, app):
    assert_clean(read(tmp_path, json.dumps(DOCUMENTS[app]), "walk.json"))


def test_json_may_be_indented_packed_in_lines_or_cut(tmp_path):
    indented = json.dumps(RECORDS, indent=2)
    assert_clean(read(tmp_path, gzip.compress(indented.encode("utf-16"))))
    assert_clean(read(tmp_path, zipped({"a/walk.json": indented})))
    assert_clean(read(tmp_path, f"// My walk\n{indented}\n"))
    assert_clean(read(tmp_path, indented[:-20]), rows=slice(399))
    assert_clean(read(tmp_path, list(map(json.dumps, RECORDS))))
    assert_clean(read(tmp_path, list(map(json.dumps, DOCUMENTS["bare rows"]))))


def test_a_lost_packet_leaves_its_gap(tmp_path):
    sent = packets(lambda rows: {"ArrayAcc": POINTS[rows]})
    assert_clean(read(tmp_path, json.dumps(sent[:10] + sent[12:])), rows=np.r_[:80, 96:400])


@pytest.mark.parametrize(
    "document",
    [
        [0.5, 1.1, 1.6],
        {"walker": "ann", "steps": [0.5, 1.1, 1.6]},
        [{"time_s": 0.5}, {"foot": "left", "time_s": 1.1}, {"time_s": 1.6, "foot": None}],
    ],
)
def test_json_may_list_footfalls(tmp_path, document):
    walk = read(tmp_path, json.dumps(document))
    assert [step.time_s for step in walk.footfalls] == [0.5, 1.1, 1.6]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"iola_recording": 1, "latency_ms": 80}', "no list"),
        ('{"sizes": [1, 2, 3, 4, 5]}', "no list"),
        (json.dumps(logged("Gyroscope", SWING_G)), 'only "Gyroscope"'),
        (json.dumps({"left": RECORDS, "right": RECORDS}), "several lists"),
        (json.dumps([{"time": at, "heart_rate": 90} for at in range(30)]), "seems to be a log"),
        ('[{"time_s": 1}, {"time_s": "2x"}, {"time_s": 3}]', "record 2"),
        ('{"samples": [\n{"x": 1},\n{"x" 2}]}', "line 3, column 6"),
        ("[" * 100_000, "too deep"),
        ('{"a":' * 100_000, "too deep"),
        ("[1," + "9" * 5000 + "]", "number too long"),
        (json.dumps([{f"key{at}": 1} for at in range(2000)]), "keys"),
        (json.dumps([{f"key{at}": [1]} for at in range(2000)]), "different lists"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_json_that_is_no_walk_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(IolaError, match=cause):
        read(tmp_path, content)


def test_too_much_json_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(json_text, "MAX_VALUES", 100)
    with pytest.raises(IolaError, match="limit for JSON"):
        read(tmp_path, "[" + "1," * 101 + "oops")


KEYS = st.sampled_from(["t", "x", "y", "z", "sensor", "type", "acc", "values", "foot", "rate", ""])
SCALARS = st.none() | st.booleans() | st.floats() | st.integers() | KEYS


@settings(max_examples=100)
@given(
    st.recursive(
        SCALARS,
        lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner),
        max_leaves=20,
    )
)
@pytest.mark.filterwarnings("error")
def test_any_json_gives_a_walk_or_a_refusal(tmp_path, document):
    with suppress(IolaError):
        assert -1 <= read(tmp_path, json.dumps([document, document])).duration_s <= 86_400


def phyphox_sheet(what, unit, values):
    header = ["Time (s)", *(f"{what} {axis} ({unit})" for axis in "xyz")]
    return [header, *np.column_stack([TIMES_S, values]).tolist()]


SHEETS = {
    "Gyroscope": phyphox_sheet("Gyroscope", "rad/s", SWING_G),
    "Linear Acceleration": phyphox_sheet("Linear Acceleration", "m/s^2", SWING_G * G),
    "Accelerometer": phyphox_sheet("Acceleration", "m/s^2", ACCEL_G * G),
    "Metadata Device": [["property", "value"], ["version", "1.1.16"]],
}


def workbook(kind, sheets):
    file = io.BytesIO()
    options = {"constant_memory": kind == "inline xlsx"}
    book = xlwt.Workbook() if kind == "xls" else xlsxwriter.Workbook(file, options)
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if kind == "xls" else book.add_worksheet(name)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                if value is not None:
                    sheet.write(at, column, value)
    book.save(file) if kind == "xls" else book.close()
    return file.getvalue()


@pytest.mark.parametrize("kind", ["xls", "xlsx", "inline xlsx"])
def test_a_workbook_gives_its_accelerometers_sheet(tmp_path, kind):
    walk = read(tmp_path, workbook(kind, SHEETS))
    assert_clean(walk)
    assert walk.notes == ()


@pytest.mark.parametrize("kind", ["xls", "xlsx"])
def test_a_sheet_keeps_its_empty_cells_and_its_row_numbers(tmp_path, kind):
    rows = [["My walk"], [], [None, "note", "time_s"], [None, None, 0.5], [], [None, "kerb", 1.1]]
    walk = read(tmp_path, workbook(kind, {"Empty": [], "Monday": rows, "Tuesday": rows}))
    assert [step.time_s for step in walk.footfalls] == [0.5, 1.1]
    assert 'read "Monday", and not "Tuesday"' in walk.notes[0]
    with pytest.raises(IolaError, match=r"\(Monday\), row 7"):
        read(tmp_path, workbook(kind, {"Monday": [*rows, [None, None, "1.6x"]]}))


def with_sheet(xml):
    with zipfile.ZipFile(io.BytesIO(workbook("xlsx", {"a": [[1]]}))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    return zipped(parts | {"xl/worksheets/sheet1.xml": xml})


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "1">]><a><row><c><v>&b;</v></c></row></a>', "damaged"),
        ("<a>" * 1000, "damaged"),
        ('<a><row r="999999999"><c><v>1</v></c></row></a>', "damaged"),
        ('<a><row><c t="s"><v>7</v></c></row></a>', "damaged"),
        ("<a>" + "<b/>" * 1_000_000, "over the limit"),
        ("<a>" + '<row><c r="ZZZ1"/></row>' * 2000, "empty cells"),
    ],
    ids=["entity", "deep", "far row", "lost string", "filler", "far cells"],
)
def test_a_sheet_that_no_spreadsheet_wrote_is_refused(tmp_path, xml, cause):
    with pytest.raises(IolaError, match=cause):
        read(tmp_path, with_sheet(xml))


def wav(rate_hz, channels):
    file = io.BytesIO()
    soundfile.write(file, np.zeros((100, channels)), rate_hz, format="WAV")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"\x0e\x10\xd0\x07\0\0\0\0.FIT" + bytes(50), "FIT file.*FitCSVTool"),
        (b"MD\xfc\x03" + bytes(50), "Axivity.*Export Raw CSV"),
        (zipped({"log.bin": "1", "info.txt": "Sample Rate: 30"}), "ActiGraph.*ActiLife"),
        (b"MATLAB 7.3 MAT-file" + bytes(50), "MATLAB.*writetimetable"),
        ((b"UQ" + bytes(9) + b"UR" + bytes(9)) * 5, "WitMotion"),
        (b"\x07" + (b"Ua" + bytes(26)) * 5, "WitMotion"),
        (b'<?xml version="1.0"?>\n<gpx version="1.1">', "GPX"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 5\n", "git lfs pull"),
        (
            b"caff\0\1\0\0desc" + struct.pack(">qd", 32, 16_000) + b"alac" + bytes(20),
            "ALAC.*ffmpeg",
        ),
        (b"OggS" + bytes(24) + b"\x7fFLAC" + bytes(50), "Ogg FLAC.*ffmpeg"),
        (wav(100, 3), "100 samples a second.*as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named_with_the_way_to_export_it(tmp_path, content, what):
    with pytest.raises(IolaError, match=what):
        read(tmp_path, content, "walk")
