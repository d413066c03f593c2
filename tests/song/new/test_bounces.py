"""`iola new` on bounces as DAWs write them. Each song that it writes must pass `check`."""

import struct
from fractions import Fraction

import numpy as np
import pytest
import soundfile

from iola import load_song
from iola.song.check.review import review_song
from iola.song.new.embedded import read_embedded
from iola.song.new.scaffold import write_song
from tests.song.songs import RATE_HZ, drums, write


def new(folder):
    _, notes = write_song(folder)
    assert review_song(folder).faults.found == set()
    return load_song(folder), " ".join(notes)


def groove(bars, bar=4, bpm=120, tail_s=0.0):
    """A low note on each downbeat, and noise on every beat and off-beat."""
    time_s = np.arange(round((bars * bar * 60 / bpm + tail_s) * RATE_HZ)) / RATE_HZ
    beat = time_s * bpm / 60
    last = bars * bar
    since = np.where(beat < last, beat % 0.5, beat - last + 0.5)
    since_bar = np.where(beat < last, beat % bar, beat - last + bar)
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, len(time_s))
    return noise * np.exp(-since / 0.15) + 0.5 * np.sin(500 * time_s) * np.exp(-since_bar / 0.5)


def clicks(beats, level=0.3):
    time_s = np.arange(RATE_HZ // 2) / RATE_HZ
    return np.tile(level * np.sin(6000 * time_s) * np.exp(-time_s / 0.01), beats)


def chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2)


def bounce(path, *sounds, chunks=b""):
    soundfile.write(path, np.concatenate(sounds), RATE_HZ)
    if chunks:
        path.write_bytes(chunk(b"RIFF", path.read_bytes()[8:] + chunks))


def acid(bpm, upper=4, flags=0):
    return chunk(b"acid", struct.pack("<IHHfIHHf", flags, 60, 0x8000, 0, 16, 4, upper, bpm))


def cues(*marks, as_loops=False):
    """Each mark is a label, a start and, for a region, an end."""
    points = notes = loops = b""
    for cue, (label, *times_s) in enumerate(marks, 1):
        start, *end = (round(time_s * RATE_HZ) for time_s in times_s)
        points += struct.pack("<II4sIII", cue, start, b"data", 0, 0, start)
        notes += chunk(b"labl", struct.pack("<I", cue) + label.encode() + b"\0")
        if end and as_loops:
            loops += struct.pack("<6I", cue, 0, start, *end, 0, 0)
        elif end:
            notes += chunk(b"ltxt", struct.pack("<II4s8x", cue, end[0] - start, b"rgn "))
    table = chunk(b"cue ", struct.pack("<I", len(marks)) + points)
    return table + chunk(b"LIST", b"adtl" + notes) + chunk(b"smpl", bytes(36) + loops)


@pytest.mark.parametrize(
    ("pattern", "tracks", "takes"),
    [
        ("Verse 110bpm {}", "1-Drums, A-Reverb, B-Delay", ["a-reverb b-delay drums"]),
        ("Verse {} 110bpm", "1-Drums, A-Reverb, E Piano", ["a-reverb drums e-piano"]),
        ("Verse 110bpm {}", "Drums, E Piano", ["drums e-piano"]),
        ("Verse 110bpm {}", "Gtr A, Gtr B", ["gtr-a gtr-b"]),
        ("Verse {} 110", "Drums, Gtr A, Gtr B", ["drums gtr-a gtr-b"]),
        ("Verse 110 {}", "1-Audio, 2-Audio", ["1-audio 2-audio"]),
        ("Verse 110 {}", "Audio 1, Audio 2", ["audio-1 audio-2"]),
        ("Verse 110 {}", "a, b", ["main", "main"]),
        ("Verse 110 {}", "Drums A, Bass A, Drums B, Bass B", ["bass drums", "bass drums"]),
        ("Verse 110 {}", "Drums, Bass, Drums take 2", ["bass drums", "bass drums"]),
        ("Verse 110 {}", "Drums take 1, Drums take 2, Bass", ["bass drums", "bass drums"]),
    ],
)
def test_tracks_are_stems_and_only_takes_are_variations(tmp_path, pattern, tracks, takes):
    for track in tracks.split(", "):
        drums(tmp_path / f"{pattern.format(track)}.wav", 110, 4)
    (verse,) = new(tmp_path)[0].sections.values()
    assert verse.name == "verse"
    assert [" ".join(sorted(stem.name for stem in take.stems)) for take in verse.takes] == takes


@pytest.mark.parametrize("tail_s", [0, 1.5])
@pytest.mark.parametrize(
    ("front", "heard_from_s"),
    [
        (clicks(4, 0), 0),
        (clicks(8, 0), 0),
        (np.r_[clicks(3, 0), clicks(1)], 0),
        (clicks(4), 2),
        (clicks(8, 0.05), 4),
    ],
    ids=["empty bar", "two empty bars", "pickup", "count-in", "long quiet count-in"],
)
def test_what_stands_before_the_music_is_not_a_bar(tmp_path, front, heard_from_s, tail_s):
    bounce(tmp_path / "verse 120.wav", front, groove(4, tail_s=tail_s))
    verse = new(tmp_path)[0].sections["verse"]
    (take,) = verse.takes
    assert (verse.bar_beats, take.beat_map.times_s[0]) == ((4,) * 4, len(front) / RATE_HZ)
    assert (take.region_s or (0,))[0] == heard_from_s


@pytest.mark.parametrize("sound", [groove(5), clicks(20)], ids=["groove", "clicks"])
def test_five_bars_of_music_stay_five(tmp_path, sound):
    bounce(tmp_path / "verse 120.wav", sound)
    assert len(new(tmp_path)[0].sections["verse"].bar_beats) == 5


@pytest.mark.parametrize(
    ("level", "advice"), [(0, "first_beat: 2.000"), (0.3, "region: {from: 2.000}")]
)
def test_check_finds_a_lead_in_that_is_counted_as_a_bar(tmp_path, level, advice):
    bounce(tmp_path / "a.wav", clicks(4, level), groove(4))
    (fault,) = review_song(write(tmp_path, "sections: {a: {bars: 5, takes: TAKE}}")).faults.found
    assert fault.message.endswith(f"bars: 4 and {advice}")


@pytest.mark.parametrize(
    ("name", "chunks", "tail_s"),
    [
        ("verse 98.5.flac", b"", 1),
        ("verse 98,5.wav", b"", 1),
        ("verse_98_5bpm.wav", b"", 1),
        ("verse 98.wav", b"", 0),
        ("verse.wav", acid(98.5), 1),
        ("verse 99bpm.wav", acid(98.5), 1),
        ("verse 98.5.wav", acid(120), 1),
        ("verse.wav", acid(120, flags=1), 0),
    ],
    ids=lambda value: "acid" if isinstance(value, bytes) and value else None,
)
def test_a_tempo_keeps_its_decimals(tmp_path, name, chunks, tail_s):
    bounce(tmp_path / name, groove(4, bpm=98.5, tail_s=tail_s), chunks=chunks)
    (take,) = new(tmp_path)[0].sections["verse"].takes
    assert (take.bpm, take.beat_map.times_s[0]) == (98.5, 0)


@pytest.mark.parametrize("tag", [b"fLaC\x08\0\0\0bpm=98.5\x04", b"ID3TBPM\0\0\0\5\0\0\00098.5TIT2"])
def test_a_tempo_is_read_from_a_tag(tmp_path, tag):
    (tmp_path / "tagged").write_bytes(tag)
    assert read_embedded(tmp_path / "tagged", RATE_HZ).bpm == 98.5


@pytest.mark.parametrize(
    ("name", "bar", "chunks", "note"),
    [
        ("minuet 120bpm 3-4.wav", 3, b"", ""),
        ("minuet_5_4_120.wav", 5, b"", ""),
        ("minuet.wav", 3, acid(120, 3), ""),
        ("minuet 120.wav", 3, b"", "Assumed 3/4 for minuet"),
        ("minuet 120.wav", 4, b"", "Assumed 4/4 for minuet"),
    ],
    ids=["name", "five", "acid", "waltz", "four"],
)
def test_a_meter_is_read_or_said_to_be_assumed(tmp_path, name, bar, chunks, note):
    bounce(tmp_path / name, groove(8, bar, tail_s=1), chunks=chunks)
    song, notes = new(tmp_path)
    assert (song.sections["minuet"].bar_beats, notes.partition(".")[0]) == ((bar,) * 8, note)


def test_in_six_eight_the_tempo_is_turned_into_eighths(tmp_path):
    bounce(tmp_path / "jig 120 6-8.wav", groove(4, 3))
    jig = new(tmp_path)[0].sections["jig"]
    assert (jig.bar_beats, jig.takes[0].bpm, jig.takes[0].pulse) == ((6,) * 4, 240, Fraction(1, 3))


@pytest.mark.parametrize(
    ("tracks", "fill", "replaced"),
    [
        ("1-Drums, 2-Bass", "Fill 110 Drums", {"drums"}),
        ("Drums, Bass", "Fill 110 7-Drums", {"drums"}),
        ("Drums, Bass", "Drum Fill 110", {"drums"}),
        ("Drum Kit, Bass", "Fill 110", {"drum-kit"}),
        ("Kick, Snare, Bass", "Fill 110 Drums", {"kick", "snare"}),
    ],
)
def test_a_fill_replaces_the_drums(tmp_path, tracks, fill, replaced):
    for track in tracks.split(", "):
        drums(tmp_path / f"Verse 110 {track}.wav", 110, 4)
    drums(tmp_path / f"{fill}.wav", 110, 2)
    verse = new(tmp_path)[0].sections["verse"]
    stems = verse.rules[0].fills[0].takes[0].stems
    assert {stem.name for stem in stems} == replaced
    assert {stem.name for stem in verse.takes[0].stems} == {*replaced, "bass"}
    assert sum(stem.gain for stem in stems) == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize(
    ("names", "on"),
    [
        (["Stinger Hit.wav"], "faster"),
        (["Stingers/stop 1.wav", "Stingers/stop 2.wav"], "stop"),
        (["Verse Stinger 120bpm.wav"], "enter"),
        (["Boing.wav"], "faster"),
    ],
)
def test_a_one_shot_is_a_stinger(tmp_path, names, on):
    drums(tmp_path / "Verse 120 Hits.wav")
    for name in names:
        drums(tmp_path / name, beats=1, tail_s=1)
    song, notes = new(tmp_path)
    (stinger,) = song.stingers
    assert (list(song.sections), stinger.on, len(stinger.sounds)) == (["verse"], on, len(names))
    assert "a stinger" in notes


REGIONS = ("Verse", 2, 10), ("Chorus", 10, 14), ("Verse", 14, 18)


@pytest.mark.parametrize(
    "chunks",
    [
        cues(*REGIONS),
        cues(*REGIONS, as_loops=True),
        cues(("Count-in", 0), *(region[:2] for region in REGIONS), ("End", 18)),
    ],
    ids=["regions", "loops", "markers"],
)
@pytest.mark.parametrize("name", ["Night Walk 120bpm", "Night Walk"])
def test_one_long_bounce_is_cut_at_its_marks(tmp_path, name, chunks):
    bounce(tmp_path / f"{name} Drums.wav", clicks(4), groove(8, tail_s=1), chunks=chunks)
    bounce(tmp_path / f"{name} Bass.wav", clicks(4), groove(8, tail_s=1))
    sections = new(tmp_path)[0].sections.values()
    assert [
        (each.name, len(each.bar_beats), take.bpm, take.region_s[0], len(take.stems))
        for each in sections
        for take in each.takes
    ] == [("verse", 4, 120, 2, 2), ("chorus", 2, 120, 10, 2), ("verse-2", 2, 120, 14, 2)]


def test_aiff_markers_are_read(tmp_path):
    marks = struct.pack(">HHIB5sHIB7s", 2, 1, 0, 5, b"Verse", 2, 4 * RATE_HZ, 6, b"Chorus")
    path = tmp_path / "song 120.aiff"
    bounce(path, groove(4))
    body = path.read_bytes()[8:] + b"MARK" + struct.pack(">I", len(marks)) + marks
    path.write_bytes(b"FORM" + struct.pack(">I", len(body)) + body)
    assert list(new(tmp_path)[0].sections) == ["verse", "chorus"]


@pytest.mark.parametrize(
    "chunks",
    [
        cues(*((f"Slice {beat}", beat / 2) for beat in range(16))),
        cues(("", 0, 8), as_loops=True),
        cues(("Verse", 90), ("Chorus", 99)),
        cues(*REGIONS)[:30],
        chunk(b"acid", b"\0") + chunk(b"LIST", b"adtllabl\1\0\0\0x"),
    ],
    ids=["slices", "one loop", "past the end", "cut short", "damaged"],
)
def test_marks_that_are_not_sections_are_passed_over(tmp_path, chunks):
    bounce(tmp_path / "loop 120.wav", groove(4), chunks=chunks)
    assert new(tmp_path)[0].sections["loop"].bar_beats == (4,) * 4
