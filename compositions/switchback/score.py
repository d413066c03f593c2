"""Switchback, in A minor. `python -m compositions.switchback.score` makes its stems.

A hill, over and over. Every tune zigzags as the road does. The bass rises by step through the
climb and falls by step through the descent, and only the ending reaches A major. A stream runs
under the valley's tune, a forest darkens the key with B flat, and the summit's last chord leads to
the peak, which is the summit a tone higher.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from compositions.studio.bounce import Bounce, bounce_all, crash_bounce, fill_bounces
from compositions.studio.desk import Part, Tempo
from compositions.studio.groove import Groove
from compositions.studio.notation import Changes, drumming, tune
from compositions.studio.samplers import Drum
from compositions.switchback import band
from compositions.switchback.grooves import BREATHER, FILLS, GROOVES, MARCH, WALK

VALLEY = Changes("""
    8 Am7     A1   G3 A3 C4 E4
    8 Fmaj7   F1   F3 A3 C4 E4
    4 C       C2   G3 C4 E4 G4
    4 G/B     B1   G3 B3 D4 G4
    4 Dm7     D2   A3 C4 D4 F4
    4 Em7     E2   G3 B3 D4 E4
""")
VALLEY_TUNE = """
    E5 - - A4 - - C5 - | B4 - - E5 - - . . | E5 - - A4 - - C5 - | G5 - - E5 - - . .
    G5 - - C5 - - E5 - | D5 - - G5 - - . . | A5 - - F5 - - D5 - | E5 - - B4 - - . .
"""
STREAM_TUNE = """
    A3 C4 E4 - . E4 D4 C4 | D4 - E4 - G4 - A4 G4 | A4 - - F4 . F4 E4 C4 | E4 - F4 - A4 - C5 B4
    C5 -  G4 - . G4 F4 E4 | G4 - D4 - . B3 D4 G4 | F4 - A4 - C5 - A4 F4 | G4 - - - E4 D4 B3 G3
"""

FOREST = Changes("""
    4 Am      A1   A3 C4 E4 A4
    4 Bbmaj7  Bb1  A3 D4 F4 A4
    4 Gm7     G1   Bb3 D4 F4 G4
    2 Esus    E2   A3 B3 E4 A4
    2 E       E2   G#3 B3 E4 G#4
""")
FOREST_TUNE = """
    E5 A4 . E5 . A4 C5 - | F5 A4 . F5 . A4 D5 - | G5 Bb4 . G5 . D5 F5 - | E5 - B4 - G#4 - B4 -
"""

CLIMB = Changes("""
    4 Dm7     D2   F3 A3 C4 D4
    4 Em7     E2   G3 B3 D4 E4
    4 F       F2   A3 C4 F4 A4
    2 Gsus    G2   C4 D4 G4 A4
    2 G       G2   B3 D4 G4 B4
""")
CLIMB_TUNE = "A4 - D5 - C5 - F5 - | B4 - E5 - D5 - G5 - | C5 - F5 - E5 - A5 - | D5 - G5 - B5 - - -"

SUMMIT_CHORDS = """
    4 Fmaj7   F1   A3 C4 E4 A4
    4 G       G1   B3 D4 G4 B4
    4 Am7     A1   C4 E4 G4 A4
    4 C       C2   C4 E4 G4 C5
    4 Dm7     D2   C4 D4 F4 A4
    4 Fmaj7   F1   A3 C4 E4 A4
    4 Gsus    G1   G3 C4 D4 G4
    4 G       G1   G3 B3 D4 G4
"""
SUMMIT = Changes(SUMMIT_CHORDS)
SUMMIT_TUNE = """
    A5 - - G5 - - E5 - | G5 - - D5 - - E5 G5 | A5 - - G5 - - E5 - | C6 - - B5 - - G5 -
    A5 - - G5 - - F5 - | E5 - - C5 - - E5 G5 | D5 - - -  - - C5 - | D5 - - B4 - - .  .
"""

PEAK_UP = 2
PEAK = Changes(SUMMIT_CHORDS, PEAK_UP)
PEAK_BELLS = """
    . C6 E6 . C6 A5 . C6 | . B5 D6 . B5 G5 . B5 | . C6 E6 . C6 A5 . C6 | . E6 G6 . E6 C6 . E6
    . D6 F6 . D6 A5 . D6 | . C6 E6 . C6 A5 . C6 | . G5 C6 D6 G6 - . .  | . G5 B5 D6 G6 - . .
"""

DESCENT = Changes("""
    4 Am      A2   A3 C4 E4 A4
    4 G6      G2   B3 D4 E4 G4
    4 Fmaj7   F2   A3 C4 E4 A4
    4 Em7     E2   G3 B3 D4 G4
""")
DESCENT_TUNE = "C6 - - - E5 - A5 - | B5 - - - D5 - G5 - | A5 - - - C5 - E5 - | G5 - - - B4 - - -"

LOOKOUT = Changes("""
    8 Fmaj9   F2   A3 C4 E4 G4
    8 Am7     A1   G3 C4 E4 A4
""")
LOOKOUT_TUNE = ". . E5 - - - A4 - | - - C5 - - - . . | . . B4 - - - E5 - | - - - - . . . ."

HOME = Changes("""
    2 Fmaj7   F1   A3 C4 E4 A4
    2 G       G1   B3 D4 G4 B4
    4 A       A1   C#4 E4 A4 B4
""")
HOME_TUNE = "E5 - A4 - D5 - B4 - | C#5 - E5 - A5 - - -"

STINGERS = {
    "set-off": "A4 E5 A5",
    "surge": "A4 D5 E5 G5 A5 D6 E6",
    "halt": "E6 A5 E5 A4",
    "marker-a": "A6",
    "marker-e": "E6",
}
"""Flourishes too quick to have a tempo, on notes that sit over every chord."""

VALLEY_LUFS = -17.0
"""The other sections are set against this."""
QUALITY = 0.8
"""Of the Vorbis files: the most at which both songs together stay under 20 MB."""


def moving_sections(groove: Groove) -> Iterator[Bounce]:
    def section(
        name: str, changes: Changes, drums: Mapping[int, str], parts: list[Part], louder_db: float
    ) -> Bounce:
        stems = {"drums": [(band.DRUMS, drumming(drums, changes.beats))], "synths": parts}
        if drums is not groove.light and groove is not BREATHER:
            stems["arp"] = [groove.figured(changes, 24)]
        return Bounce(
            f"{name}-{groove.tempo.bpm}",
            groove.tempo,
            changes.beats,
            stems,
            VALLEY_LUFS + louder_db,
        )

    bass, _chords = groove.backing(VALLEY)
    valley = [bass, (band.PAD, VALLEY.held()), (band.BELL, groove.sung(VALLEY_TUNE))]
    yield section("valley", VALLEY, groove.drums, valley, 0)

    # The climb is the one section with a kick on every step at every pace: it is there to push.
    every_step = {**groove.drums, Drum.KICK: "X.X .X." if groove.in_triplets else "X"}
    climb = [*groove.backing(CLIMB), (replace(band.LEAD, level_db=-3), groove.sung(CLIMB_TUNE))]
    yield section("climb", CLIMB, every_step, climb, 0)

    def summit(changes: Changes, up: int) -> list[Part]:
        return [
            *groove.backing(changes),
            (band.PAD, changes.held()),
            (band.LEAD, groove.sung(SUMMIT_TUNE, up)),
            (replace(band.LEAD, level_db=-7), groove.sung(SUMMIT_TUNE, up - 12)),
        ]

    lifted = {**groove.drums, **groove.lift}
    top = section("summit", SUMMIT, lifted, summit(SUMMIT, 0), 1.5)
    # The song fades the summit's arpeggio in with pace, so the slow takes would never sound it.
    yield replace(top, unwritten=("arp",) if groove in (WALK, MARCH) else ())

    descent = [
        (band.LONG_BASS, DESCENT.bass_line("1 - - -")),
        (replace(band.PAD, level_db=-2), DESCENT.held()),
        (band.BELL, groove.sung(DESCENT_TUNE)),
    ]
    yield section("descent", DESCENT, groove.light, descent, -1.5)

    # The forest shares the climb's drums, and the peak the summit's. Neither has an arpeggio.
    forest = [
        *groove.backing(FOREST),
        (replace(band.PAD, level_db=-4), FOREST.held()),
        (replace(band.BELL, level_db=0), groove.sung(FOREST_TUNE)),
    ]
    bells = (replace(band.BELL, level_db=-5), groove.sung(PEAK_BELLS, PEAK_UP))
    for shared in (
        section("forest", FOREST, every_step, forest, 0),
        section("peak", PEAK, lifted, [*summit(PEAK, PEAK_UP), bells], 1.5),
    ):
        stems = {name: parts for name, parts in shared.stems.items() if name != "arp"}
        yield replace(shared, stems=stems, unwritten=("drums",))

    stream = {"reed": [(band.REED, groove.sung(STREAM_TUNE))]}
    yield Bounce(f"stream-{groove.tempo.bpm}", groove.tempo, VALLEY.beats, stream, VALLEY_LUFS - 6)


def standing_section(name: str, bpm: int, changes: Changes, melody: str, lufs: float) -> Bounce:
    """No drums and no dips, since there are no steps."""
    parts = [
        (replace(band.LONG_BASS, level_db=-7, duck=0), changes.bass_line("1 - - -")),
        (replace(band.PAD, level_db=-2, duck=0), changes.held()),
        (band.BELL, tune(melody)),
    ]
    return Bounce(name, Tempo(bpm), changes.beats, {"synths": parts}, lufs, tail_s=2)


def bounces() -> Iterator[Bounce]:
    for groove in GROOVES:
        yield from moving_sections(groove)
        yield from fill_bounces(FILLS, band.DRUMS, groove.tempo, VALLEY_LUFS - 3)
    yield standing_section("lookout", 80, LOOKOUT, LOOKOUT_TUNE, VALLEY_LUFS - 5)
    yield standing_section("home", 90, HOME, HOME_TUNE, VALLEY_LUFS - 3)
    yield crash_bounce(band.DRUMS, VALLEY_LUFS - 7)
    for name, flourish in STINGERS.items():
        bell = (replace(band.BELL, echo_db=None, loose_ms=0), tune(flourish))
        yield Bounce(name, Tempo(600), 4, {"bell": [bell]}, VALLEY_LUFS - 7)


if __name__ == "__main__":
    takes = (replace(take, quality=QUALITY) for take in bounces())
    bounce_all(takes, Path(__file__).parent / "stems")
