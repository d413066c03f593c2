"""How fast walks and songs are read, and how fast and small a refusal is past each limit."""

import gzip
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.figure import Figure, data_folder
from iola.song.load import load_song
from iola.walks.read import load_walk

MEMORY_CAP_BYTES = 1 << 30
CPU_CAP_S = 10
HOUR_ROWS = 3600 * 200
EXPORT_ROWS = 600 * 100
_HEADER = b"time_s,x_g,y_g,z_g\n"


def measure() -> Iterator[Figure]:
    song_s = _least_cpu_s(lambda: load_song("crosswalk"))
    yield Figure("Load crosswalk, without decoding", f"{song_s:.3f} s")
    with tempfile.TemporaryDirectory() as scratch:
        yield from _hour(Path(scratch))
        yield from _exports(Path(scratch))
        if sys.platform == "linux":
            yield from _refusals(Path(scratch))
    paper = data_folder() / "walks/iolawalker/test200hz.csv"
    paper_s = _least_cpu_s(lambda: load_walk(paper))
    yield Figure("Read the paper's 43,000 rows", f"{paper_s:.3f} s", "0.1 s", paper_s < 0.1)


def _least_cpu_s(work: Callable[[], object]) -> float:
    spent_s = []
    for _ in range(3):
        start_s = time.process_time()
        work()
        spent_s.append(time.process_time() - start_s)
    return min(spent_s)


def _hour(folder: Path) -> Iterator[Figure]:
    path = folder / "hour.csv"
    accel_g = np.random.default_rng(0).normal([0, 0, 1], 0.3, (HOUR_ROWS, 3))
    rows = np.column_stack([np.arange(HOUR_ROWS) / 200, accel_g])
    np.savetxt(path, rows, "%.4f", ",", header=_HEADER.decode().strip(), comments="")
    hour_s = _least_cpu_s(lambda: load_walk(path))
    yield Figure("Read an hour at 200 Hz", f"{hour_s:.2f} s", "2 s", hour_s < 2)
    peer_s = _least_cpu_s(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
    yield Figure("  numpy.loadtxt, which takes only clean files", f"{peer_s:.2f} s")
    tracemalloc.start()
    load_walk(path)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Figure("  memory at its peak", f"{peak_bytes / 1e6:.0f} MB")


def _exports(folder: Path) -> Iterator[Figure]:
    accel_g = np.random.default_rng(0).normal([0, 0, 1], 0.3, (EXPORT_ROWS, 3))
    rows = np.column_stack([np.arange(EXPORT_ROWS) / 100, accel_g]).tolist()
    records = [dict(zip(("time", "x", "y", "z"), row, strict=True)) for row in rows]
    cells = ("".join(f"<c><v>{value}</v></c>" for value in row) for row in rows)
    sheet = "".join(f"<row>{row}</row>" for row in cells)
    files = {"JSON": json.dumps(records).encode(), "XLSX": _workbook(f"<a>{sheet}</a>".encode())}
    for kind, content in files.items():
        (path := folder / "export").write_bytes(content)
        spent_s = _least_cpu_s(partial(load_walk, path))
        yield Figure(f"Read ten minutes at 100 Hz from {kind}", f"{spent_s:.2f} s")


def _oversized(folder: Path) -> Iterator[tuple[str, str, bytes]]:
    """What is too large, the command that meets it, and the file."""

    def packed(start: bytes, piece: bytes, times: int) -> bytes:
        return gzip.compress(start) + gzip.compress(piece) * times

    aliases = (f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(20))
    yield "20 levels of aliases", "check", "".join(["a0: &a0 [x]\n", *aliases]).encode()
    yield "YAML nested 500,000 deep", "check", b"[" * 500_000
    yield "50 MB of YAML", "check", b"# a\n" * 12_500_000
    with soundfile.SoundFile(folder / "long.flac", "w", 8000, 1) as sound:
        for _ in range(3 * 60):
            sound.write(np.zeros(60 * 8000, np.int16))
    yield (
        "A stem of 3 hours",
        "check",
        b"sections: {a: {bars: 1, takes: {bpm: 99, audio: long.flac}}}",
    )
    yield "Stamps that span years", "detect", _HEADER + b"0,0,0,1\n0.01,0,0,1\n1e8,0,0,1\n"
    yield "A 4 GB line, gzipped", "detect", packed(_HEADER, b"0" * 10**7, 400)
    yield (
        "4 GB of empty lines, gzipped",
        "detect",
        packed(_HEADER + b"0,0,0,1\n", b"\n" * 10**7, 400),
    )
    yield "4 GB of one row, gzipped", "detect", packed(_HEADER, b"0,0,0,1\n" * 10**6, 500)
    yield (
        "4 GB of remarks, gzipped",
        "detect",
        packed(_HEADER + b"0,0,0,1\n" * 9, b"a\n" * 10**7, 200),
    )
    second = b"".join(b"%.2f,0,0,1\n" % (row / 100) for row in range(100))
    yield "4 GB of one second, gzipped", "detect", packed(_HEADER, second * 10**4, 400)
    yield "JSON nested a million deep", "detect", b"[" * 10**6
    yield "4 GB of JSON numbers, gzipped", "detect", packed(b"[", b"0," * 10**7, 200)
    yield "4 GB of JSON records, gzipped", "detect", packed(b"[", b'{"x":0},' * 10**6, 500)
    yield "A 4 GB JSON string, gzipped", "detect", packed(b'["', b"a" * 10**7, 400)
    entities = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 9}">' for n in range(20))
    laughs = f'<!DOCTYPE a [<!ENTITY a0 "1">{entities}]><a>&a20;</a>'
    yield "A worksheet with 20 levels of entities", "detect", _workbook(laughs.encode())
    yield "A worksheet of 200 MB of filler", "detect", _workbook(b"<a>" + b"<b/>" * 50_000_000)


def _workbook(sheet: bytes) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", '<sheet name="a" id="1"/>')
        book.writestr("xl/_rels/workbook.xml.rels", '<Relationship Id="1" Target="a.xml"/>')
        book.writestr("xl/a.xml", sheet)
    return file.getvalue()


def _refusals(folder: Path) -> Iterator[Figure]:
    import resource

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP_BYTES, MEMORY_CAP_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (CPU_CAP_S, CPU_CAP_S))

    for what, command, content in _oversized(folder):
        (path := folder / "oversized").write_bytes(content)
        before = os.times()
        arguments = [sys.executable, "-m", "iola", command, str(path)]
        done = subprocess.run(arguments, capture_output=True, preexec_fn=cap, check=False)
        spent_s = sum(os.times()[2:4]) - sum(before[2:4])
        refused = done.returncode == 2 and b"Traceback" not in done.stderr
        outcome = f"{'refused' if refused else 'failed'} in {spent_s:.1f} s"
        yield Figure(what, outcome, f"refused within {CPU_CAP_S} s and 1 GB", refused)
