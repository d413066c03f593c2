"""Crosswalk, in F. `python -m compositions.crosswalk.score` makes its stems.

The tune grows from the falling third that a pedestrian crossing sings, C to A. It opens the
verse, widens in the third bar, and comes back an octave up at the top of the chorus. The colour
comes from chords borrowed from F minor, and each section ends on one that can lead anywhere.

The walk passes a busker, whose saxophone later joins the verse, and goes through a park in D minor.
The bridge's last two chords are IV and V of A flat, which is where the finale takes the chorus.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from compositions.crosswalk import band
from compositions.crosswalk.grooves import FILLS, GROOVES, HALFWAY
from compositions.studio.bounce import Bounce, bounce_all, crash_bounce, fill_bounces
from compositions.studio.desk import Part, Tempo
from compositions.studio.groove import Groove
from compositions.studio.notation import Changes, drumming, tune

INTRO = Changes("""
    4 Fmaj7   F1   F3 A3 C4 E4
    4 C9sus   C2   F3 G3 Bb3 D4
""")
INTRO_CALL = "C6 - A5 - . . . . | C6 - A5 - . . G5 -"

VERSE = Changes("""
    4 Fmaj7   F1   F3 A3 C4 E4
    4 Am7     A1   E3 G3 C4 E4
    4 Bbmaj9  Bb1  F3 A3 C4 D4
    4 Bbm6    Bb1  F3 G3 Bb3 Db4
    4 F/A     A1   F3 G3 A3 C4
    4 Dm7     D2   F3 A3 C4 D4
    4 Gm7     G1   F3 G3 Bb3 D4
    2 C9sus   C2   F3 G3 Bb3 D4
    2 C9      C2   E3 G3 Bb3 D4
""")
VERSE_TUNE = """
    C5 - A4 - . . G4 A4 | C5 D5 - C5 - - . . | D5 - A4  - . .  G4  A4 | G4 F4 -  G4 - - . .
    C5 - A4 - . . G4 A4 | C5 D5 - F5 - E5 D5 C5 | D5 - Bb4 - . A4 Bb4 D5 | -  -  C5 -  - - . .
"""
VERSE_CALL = ". " * 13 + "G5 E5 - " + ". " * 13 + "Bb5 G5 -"
SOLO_TUNE = """
    . A4  C5 E5 G5 -  E5 F5 | E5 -  C5 A4 -  G4 .  .
    . Bb4 D5 F5 A5 -  F5 G5 | F5 -  Db5 Bb4 - G4 .  .
    . G#4 A4 C5 F5 G5 A5 C6 | -  A5 -  G5 F5 D5 F5 G5
    A5 -  F5 D5 Bb4 D5 F5 A5 | G5 - -  D5 E5 -  .  .
"""
BUSKER_TUNE = """
    .  . . C4 F4 E4 C4 - | A3 - - - . C4 E4 G4 | F4  - -  D4 F4 D4 Bb3 - | Db4 - - - . Bb3 Db4 F4
    C4 - - F4 G4 F4 C4 - | A3 - - - - .  F3 A3 | Bb3 - D4 -  F4 -  G4 F4 | -   - G4 - E4 D4 C4 .
"""
"""Under the verse's tune, and moving where that rests."""

CHORUS_CHORDS = """
    4 Bbmaj9  Bb1  A3 C4 D4 F4
    4 C/Bb    Bb1  G3 C4 E4 G4
    4 Am7     A1   G3 C4 E4 A4
    4 Dm7     D2   A3 C4 F4 A4
    4 Gm7     G1   Bb3 D4 F4 G4
    4 Bbm6    Bb1  Bb3 Db4 F4 G4
    2 F/C     C2   A3 C4 F4 A4
    2 C9sus   C2   Bb3 D4 F4 G4
    4 Fadd9   F1   A3 C4 F4 G4
"""
CHORUS = Changes(CHORUS_CHORDS)
CHORUS_TUNE = """
    F5 - - D5 - - F5 G5 | A5 - G5 -  - - .   . | G5 - -  E5 -  - G5 A5 | C6 - A5 - - - . .
    F5 - - D5 - - F5 G5 | Bb5 - - G5 - - F5 Db5 | C5 - A5 -  G5 - F5 G5 | F5 - -  - - - . .
"""
CHORUS_CALL = ". " * 13 + "C6 E6 G6 " + ". " * 13 + "F6 D6 C6 " + ". " * 28 + "C6 - A5 -"

FINALE_UP = 3
FINALE = Changes(CHORUS_CHORDS, FINALE_UP)
FINALE_HORNS = """
    D4  - - F4 - - A4 - | G4 - - -   E4 G4 C5 Bb4 | A4 - -  G4 -   - E4 - | F4 - - - D4 F4 A4 C5
    Bb4 - - A4 - - G4 - | F4 - - Db4 -  -  F4 G4  | A4 - C5 -  Bb4 - -  - | A4 - - - C5 -  A4 -
"""

PARK = Changes("""
    4 Dm9     D2   F3 A3 C4 E4
    4 Bbmaj7  Bb1  F3 A3 Bb3 D4
    4 Gm9     G1   F3 A3 Bb3 D4
    2 A7sus   A1   E3 G3 A3 D4
    2 A7      A1   E3 G3 A3 C#4
""")
PARK_TUNE = """
    F5 - D5 - . A4 C5 D5 | F5 - D5 - - - . . | G5 - - F5 D5 - Bb4 C5 | D5 - - E5 C#5 - A4 -
"""

BRIDGE = Changes("""
    4 Dm9     D2   F3 A3 C4 E4
    4 G13     G1   F3 A3 B3 E4
    4 Dbmaj9  Db2  F3 Ab3 C4 Eb4
    4 Eb9     Eb2  G3 Bb3 Db4 F4
""")
BRIDGE_TUNE = "C6 - - A5 - - G5 A5 | E5 - - - - . D5 E5 | Ab5 - - F5 - - Eb5 F5 | G5 - - - - - . ."

REST = Changes("""
    4 Fmaj7   F2   A3 C4 E4 G4
    4 Bbmaj7/F F2  A3 Bb3 D4 F4
    4 Fmaj7   F2   G3 A3 C4 E4
    4 Bbm6/F  F2   G3 Bb3 Db4 F4
""")
REST_CALL = ". . . . C6 - A5 - | . . . . . . . . | . . . . C6 - A5 - | . . . . . . G5 -"

OUTRO = Changes("""
    2 Gm7     G1   F3 G3 Bb3 D4
    2 Bbm6    Bb1  F3 G3 Bb3 Db4
    4 Fmaj9   F1   E3 G3 A3 C4
""")
OUTRO_TUNE = "D5 - Bb4 - Db5 - G4 - | A4 - - - - - - -"
OUTRO_CALL = ". . . . . . . . | . . C6 - A5 - - -"

VERSE_LUFS = -17.5
"""The other sections are set against this. The chorus is as loud as the ceiling allows."""


def rhythm_section(groove: Groove, changes: Changes) -> list[Part]:
    return [*groove.backing(changes), groove.figured(changes)]


def walking_sections(groove: Groove) -> Iterator[Bounce]:
    tempo, sung = groove.tempo, groove.sung

    def section(
        name: str, changes: Changes, drums: Mapping[int, str], parts: list[Part], louder_db: float
    ) -> Bounce:
        if drums is groove.light:
            kit = replace(band.DRUMS, level_db=-2)
        else:
            kit, drums = band.DRUMS, {**drums, **HALFWAY[groove.in_triplets]}
        stems = {"drums": [(kit, drumming(drums, changes.beats))], "band": parts}
        return Bounce(f"{name}-{tempo.bpm}", tempo, changes.beats, stems, VERSE_LUFS + louder_db)

    intro = [*rhythm_section(groove, INTRO), (replace(band.SIGNAL, level_db=-2), sung(INTRO_CALL))]
    yield section("intro", INTRO, groove.light, intro, -1.5)

    verse = [
        (band.VIBES, sung(VERSE_TUNE)),
        (replace(band.PIANO, level_db=-5), sung(VERSE_TUNE)),
        (band.SIGNAL, sung(VERSE_CALL)),
    ]
    yield section("verse", VERSE, groove.drums, rhythm_section(groove, VERSE) + verse, 0)

    # The solo shares the verse's drums.
    solo = [*rhythm_section(groove, VERSE), (band.PIANO, sung(SOLO_TUNE))]
    yield replace(section("solo", VERSE, groove.drums, solo, 0), unwritten=("drums",))

    def chorus(changes: Changes, up: int) -> list[Part]:
        return [
            *rhythm_section(groove, changes),
            (band.PIANO, sung(CHORUS_TUNE, up) + sung(CHORUS_TUNE, up - 12)),
            (replace(band.FLUTE, level_db=-5), sung(CHORUS_TUNE, up)),
            (band.SIGNAL, sung(CHORUS_CALL, up)),
            (band.STRINGS, changes.held()),
        ]

    lifted = {**groove.drums, **groove.lift}
    yield section("chorus", CHORUS, lifted, chorus(CHORUS, 0), 1.5)

    bridge = [
        (band.BASS, BRIDGE.bass_line("1 - --5 -8>" if groove.in_triplets else "1 - -5 8>")),
        (band.NYLON, BRIDGE.arpeggio("1-3 -4- 6-4 -3-" if groove.in_triplets else "13 46 54 32")),
        (replace(band.STRINGS, level_db=-5), BRIDGE.held()),
        (band.FLUTE, sung(BRIDGE_TUNE)),
    ]
    yield section("bridge", BRIDGE, groove.light, bridge, -1)

    # The park shares the bridge's drums, and the finale the chorus's.
    ripple = "5.3 .4. 6.4 .53" if groove.in_triplets else "5.34 .5.3 6.4. 5.3."
    park = [
        *groove.backing(PARK),
        (replace(band.MARIMBA, level_db=-2), PARK.arpeggio(ripple, 12)),
        (band.STRINGS, PARK.held(12)),
    ]
    finale = [*chorus(FINALE, FINALE_UP), (band.HORNS, sung(FINALE_HORNS, FINALE_UP))]
    for shared in (
        section("park", PARK, groove.light, park, -1),
        section("finale", FINALE, lifted, finale, 1.5),
    ):
        yield replace(shared, unwritten=("drums",), quality=1)

    # These two are stems of their own, which the song lays over the others.
    for name, player, melody, changes in (
        ("sax", band.SAX, BUSKER_TUNE, VERSE),
        ("trumpet", band.TRUMPET, PARK_TUNE, PARK),
    ):
        line = {name: [(player, sung(melody))]}
        yield Bounce(f"{name}-{tempo.bpm}", tempo, changes.beats, line, VERSE_LUFS - 5, quality=1)


def standing_sections() -> Iterator[Bounce]:
    """No drums, since there are no steps."""
    rest = [
        (replace(band.BASS, level_db=-7), REST.bass_line("1 - - -")),
        (replace(band.RHODES, level_db=-2, pan=0.15), REST.comping("o - - -")),
        (band.STRINGS, REST.held()),
        (replace(band.SIGNAL, level_db=-3), tune(REST_CALL)),
    ]
    yield Bounce("rest", Tempo(72), REST.beats, {"band": rest}, VERSE_LUFS - 5)

    outro = [
        (replace(band.BASS, level_db=-4), OUTRO.bass_line("1 - - -")),
        (band.RHODES, OUTRO.comping("o - - -")),
        (band.STRINGS, OUTRO.held()),
        (band.VIBES, tune(OUTRO_TUNE)),
        (band.SIGNAL, tune(OUTRO_CALL)),
    ]
    yield Bounce("outro", Tempo(84), OUTRO.beats, {"band": outro}, VERSE_LUFS - 3)


def bounces() -> Iterator[Bounce]:
    for groove in GROOVES:
        yield from walking_sections(groove)
        yield from fill_bounces(FILLS, band.DRUMS, groove.tempo, VERSE_LUFS - 3)
    yield from standing_sections()
    yield crash_bounce(band.DRUMS, VERSE_LUFS - 7)


if __name__ == "__main__":
    bounce_all(bounces(), Path(__file__).parent / "stems")
