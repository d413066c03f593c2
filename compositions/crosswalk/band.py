"""Who plays Crosswalk, and where they sit in the mix."""

from compositions.studio.desk import Channel
from compositions.studio.samplers import Drum, Kit, Piece, Program

KIT = Kit(
    {
        Drum.KICK: Piece("drum_heavy_kick", 0, ring_s=0.18, low_hz=35),
        Drum.SNARE: Piece("drum_snare_hard", 0, 0.05, ring_s=0.25),
        Drum.STICK: Piece(None, -5, 0.1),
        Drum.CLAP: Piece(None, -5, -0.1, low_hz=400),
        Drum.HAT: Piece("drum_cymbal_closed", -10, 0.3, ring_s=0.1, low_hz=500),
        Drum.OPEN_HAT: Piece("drum_cymbal_open", -10, 0.3, low_hz=700),
        Drum.RIDE: Piece(None, -10, -0.35, ring_s=1.0, low_hz=500),
        Drum.BELL: Piece(None, -10, -0.35, ring_s=0.5, low_hz=500),
        Drum.CRASH: Piece(None, -2, -0.2, ring_s=2.2, low_hz=350),
        Drum.HIGH_TOM: Piece("drum_tom_hi_hard", -1, 0.4, low_hz=80),
        Drum.MID_TOM: Piece("drum_tom_mid_hard", -1, -0.05, low_hz=70),
        Drum.LOW_TOM: Piece("drum_tom_lo_hard", -1, -0.45, low_hz=50),
        Drum.TAMBOURINE: Piece(None, -11, -0.5, low_hz=2000),
        Drum.SHAKER: Piece(None, -13, -0.45, ring_s=0.06, low_hz=2000),
        Drum.SLAP: Piece(None, -8, 0.45),
        Drum.CONGA: Piece(None, -7, 0.45),
        Drum.TUMBA: Piece(None, -7, 0.25),
    }
)

DRUMS = Channel(
    KIT,
    1,
    width=1,
    band_hz=(30, 17_000),
    bells=((400, -2),),
    drive=1.8,
    room_db=-14,
    room_s=0.7,
    loose_ms=3,
    keeps_time=True,
)
# The upper boost lets a line be followed on earbuds that have no bottom octave.
BASS = Channel(
    Program(33, release_s=0.05),
    -1,
    width=0,
    band_hz=(35, 4000),
    bells=((70, 3), (800, 4)),
    drive=1.5,
    room_db=None,
    loose_ms=3,
    keeps_time=True,
)

RHODES = Channel(Program(4), -4.5, pan=-0.3, bells=((300, -3), (2500, 4)), drive=1.2)
STABS = Channel(Program(0, 0.08), -4.5, pan=-0.25, bells=((350, -3), (3000, 3)), drive=1.3)
NYLON = Channel(Program(24), -4, pan=0.35, bells=((250, -3), (3000, 2)))
CLEAN_GUITAR = Channel(Program(27, 0.04), -8, pan=0.55, band_hz=(350, 8000), room_db=-14)
JAZZ_GUITAR = Channel(Program(26, 0.3), -9, pan=0.5, echo_db=-12)
MARIMBA = Channel(Program(12, 0.3), -5, pan=0.4, keeps_time=True)
STRINGS = Channel(Program(48, 0.5), -8, width=1, band_hz=(250, 9000), room_db=-6)

VIBES = Channel(Program(11, 0.3), -1, pan=0.1, bells=((3000, 3),), room_db=-10, echo_db=-18)
PIANO = Channel(Program(0, 0.2), 0, pan=0.05, bells=((3000, 2),), drive=1.2, room_db=-10)
FLUTE = Channel(Program(73, 0.15), -1.5, pan=-0.1, band_hz=(300, 11_000), room_db=-7, echo_db=-16)
HORNS = Channel(Program(61, 0.15), -4, pan=0.3, band_hz=(200, 10_000), room_db=-9)
SAX = Channel(Program(66), 0, band_hz=(140, 9000), room_db=-9, echo_db=-18, mono=True)
TRUMPET = Channel(Program(59), 0, band_hz=(300, 8000), bells=((3000, -3),), room_db=-7, mono=True)
"""With a mute."""
SIGNAL = Channel(Program(8, 0.6), -6, pan=-0.45, band_hz=(400, 12_000), room_db=-7, echo_db=-11)
"""A celesta, for the two-note call of a pedestrian crossing."""
