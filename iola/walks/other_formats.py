"""Files that Iola does not read, known by their first bytes, each with the way to export it."""

import re

from iola.core.errors import IolaError

_AS_CSV = "Save or export it as CSV."
_UNPACK = "Unpack it first."
_NO_STEPS = "Such a file has no single steps: record raw acceleration, as with phyphox."

# Patterns are matched at the start of the file.
_FORMATS = {
    rb"[\x0c\x0e].{7}\.FIT": (
        "a FIT file, as Garmin's and other watches write. Most hold only a cadence each second, "
        "and no single steps. If this one logged raw acceleration, export that as CSV with "
        "FitCSVTool from Garmin's FIT SDK."
    ),
    rb"MD\xfc[\x03\xff]": "an Axivity CWA recording. In OmGui, choose Export Raw CSV.",
    rb"Device Identity\s+Device Unique Serial": (
        "a GENEActiv BIN recording. Make a CSV of it with the GENEActiv software's Data Converter."
    ),
    rb"MATLAB \d\.\d MAT-file": (
        "a MATLAB MAT-file. Load it in MATLAB and export CSV: for MATLAB Mobile, "
        'writetimetable(Acceleration, "walk.csv").'
    ),
    rb"(?=.*[\0-\x08])(.{0,10}?(U[P-Z].{9}){4}|.{0,27}?((Ua.{18}){3}|(Ua.{26}){3}))": (
        "a WitMotion sensor's binary log. Play it back in WitMotion's PC software, and record "
        "that as text or CSV."
    ),
    rb"\xfa\xff.{3}": "an Xsens MTB recording. Export it as text from MT Manager.",
    rb"\x02P.{0,200}\0": f"a C3D motion-capture file. {_AS_CSV}",
    rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d": (
        "an EDF recording. Export it as text, as with EDFbrowser."
    ),
    rb"#ROSBAG|\x89MCAP": "a ROS bag. Export its IMU topic as CSV.",
    rb"\x89HDF": f"an HDF5 file. {_AS_CSV}",
    rb"\x93NUMPY": "a NumPy array. Write it as text with numpy.savetxt.",
    rb"\x80[\x02-\x05][\x95(\]}c]": f"a Python pickle. {_AS_CSV}",
    rb"PAR1": f"a Parquet file. {_AS_CSV}",
    rb"ARROW1": f"an Arrow or Feather file. {_AS_CSV}",
    rb"SQLite format": f"an SQLite database. {_AS_CSV}",
    rb"%PDF-": "a PDF document, not a walk.",
    rb"MThd": "a MIDI file, not a walk.",
    rb"BZh[1-9]1AY": f"packed with bzip2. {_UNPACK}",
    rb"\xfd7zXZ": f"packed with xz. {_UNPACK}",
    rb"7z\xbc\xaf": f"packed with 7-Zip. {_UNPACK}",
    rb"Rar!\x1a": f"packed with RAR. {_UNPACK}",
    rb"\(\xb5/\xfd": f"packed with Zstandard. {_UNPACK}",
    rb".{257}ustar": f"a tar archive. {_UNPACK}",
}
_MARKUP = {
    r"<gpx\b": f"a GPX track. {_NO_STEPS}",
    r"<TrainingCenterDatabase": f"a TCX workout. {_NO_STEPS}",
    r"<kml\b": f"a KML track. {_NO_STEPS}",
    r"HealthData": f"an export of Apple Health. {_NO_STEPS}",
    r"<phyphox\b": "a phyphox experiment. Open it in phyphox, and choose Export Data.",
    r"(?i)<html|<!doctype html": "a web page, not a table. Download the raw file.",
    r"<[?!]": "XML, not a table. Export the recording as CSV or JSON.",
}
_ARCHIVES = {
    r"(log|activity)\.bin": "an ActiGraph GT3X recording. In ActiLife, export its raw data as CSV.",
    r"content\.xml": "an OpenDocument file. Save it as CSV or XLSX.",
    r"xl/workbook\.bin": "a binary Excel workbook. Save it as CSV or XLSX.",
    r"Index/Document\.iwa": "a Numbers or Pages document. Export it as CSV.",
    r"\[Content_Types\]\.xml": f"an Office document with no worksheet. {_AS_CSV}",
    r"apple_health_export/.*": f"an export of Apple Health. {_NO_STEPS}",
    r"[^/]*\.npy": "a NumPy archive. Write its array as text with numpy.savetxt.",
}


def refuse_binary(start: bytes, name: str) -> None:
    if start.isascii() and b"\0" not in start and b"," in start.partition(b"\n")[0]:
        return  # Plainly a table. Compiling the patterns takes longer than reading a short one.
    for pattern, what in _FORMATS.items():
        if re.match(pattern, start, re.S):
            raise IolaError(f"{name} is {what}")


def refuse_markup(start: str, name: str) -> None:
    if start.lstrip().startswith("<"):
        _refuse_first(_MARKUP, start, name)
    elif start.startswith("version https://git-lfs"):
        raise IolaError(f"{name} only points to a file in Git LFS. Fetch that with git lfs pull.")


def refuse_archive(members: list[str], name: str) -> None:
    _refuse_first(
        {f"(?m)^{key}$": what for key, what in _ARCHIVES.items()}, "\n".join(members), name
    )


def _refuse_first(formats: dict[str, str], text: str, name: str) -> None:
    for pattern, what in formats.items():
        if re.search(pattern, text):
            raise IolaError(f"{name} is {what}")
