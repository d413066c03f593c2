import pytest

from iola.core.errors import IolaError
from iola.song.midi import read_midi

TRACK = b"MTrk\0\0\0\x08" + b"\x60\x99\x24\x64" + b"\0\xff\x2f\0"
ALIEN = b"XFIH\0\0\0\4MTrk"


def header(tracks):
    return b"MThd\0\0\0\6\0\1" + bytes([0, tracks]) + b"\0\x60"


@pytest.mark.parametrize(
    "content",
    [
        header(2) + ALIEN + TRACK + ALIEN + TRACK,
        header(3) + TRACK + TRACK + ALIEN,
        header(2) + TRACK + TRACK + bytes(11),
        b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + header(2) + TRACK + TRACK,
    ],
    ids=["between", "counted as a track", "padding", "wrapped"],
)
def test_chunks_that_are_not_tracks_are_skipped(tmp_path, content):
    (tmp_path / "a.mid").write_bytes(content)
    assert read_midi(tmp_path / "a.mid").messages == ((1.0, (0x99, 0x24, 0x64)),) * 2


@pytest.mark.parametrize("content", [b"", header(2) + TRACK, header(2) + TRACK + TRACK[:-3]])
def test_a_file_that_lacks_part_of_a_track_is_damaged(tmp_path, content):
    (tmp_path / "a.mid").write_bytes(content)
    with pytest.raises(IolaError, match="damaged"):
        read_midi(tmp_path / "a.mid")
