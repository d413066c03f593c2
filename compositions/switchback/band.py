"""The machines that play Switchback, and where they sit in the mix."""

from dataclasses import replace

from compositions.studio.desk import Channel
from compositions.studio.samplers import Drum, Kit, Piece
from compositions.studio.synths import Synth, fm_bell

KIT = Kit(
    {
        Drum.KICK: Piece("bd_haus", 0, ring_s=0.16, low_hz=32),
        Drum.SNARE: Piece("sn_dolf", -1.5, ring_s=0.18, low_hz=150),
        Drum.CLAP: Piece(None, -3, 0.1, low_hz=500),
        Drum.STICK: Piece(None, -8, -0.3, ring_s=0.1, low_hz=400),
        Drum.HAT: Piece("drum_cymbal_closed", -10, 0.25, ring_s=0.04, low_hz=3000),
        Drum.OPEN_HAT: Piece("drum_cymbal_open", -9, -0.2, low_hz=3000),
        Drum.RIDE: Piece(None, -12, 0.4, ring_s=0.6, low_hz=2500),
        Drum.SHAKER: Piece(None, -13, -0.5, ring_s=0.06, low_hz=3000),
        Drum.HIGH_TOM: Piece("drum_tom_hi_soft", -3, 0.5, ring_s=0.2),
        Drum.LOW_TOM: Piece("drum_tom_lo_soft", -3, -0.5, ring_s=0.2, low_hz=70),
        Drum.CRASH: Piece("drum_splash_hard", -2, ring_s=1.8, low_hz=900),
    }
)

DRUMS = Channel(
    KIT,
    1.5,
    width=1,
    band_hz=(28, 17_000),
    drive=1.5,
    room_db=-15,
    room_s=0.9,
    loose_ms=1,
    keeps_time=True,
)

# Whatever sustains dips on each step, so that the whole track breathes with the feet.
PULSE_BASS = Channel(
    Synth(1800, 260, 0.07, hollow=0.4, sustain=0.7, release_s=0.03),
    -1.5,
    width=0,
    band_hz=(35, 5000),
    room_db=None,
    duck=0.45,
    loose_ms=0,
)
LONG_BASS = replace(PULSE_BASS, instrument=Synth(900, 420, 0.4, hollow=0.3, sustain=0.9), drive=1.3)

PAD = Channel(
    Synth(2600, 1500, 1.5, (-11, 4, -4, 11), attack_s=0.06, sustain=1, release_s=0.5),
    -6,
    width=1,
    band_hz=(200, 9000),
    room_db=-7,
    room_s=2.2,
    duck=0.6,
    loose_ms=0,
)
STABS = Channel(
    Synth(5500, 800, 0.09, (-8, 0, 8), decay_s=0.15, sustain=0.35),
    -5,
    width=1,
    band_hz=(200, 11_000),
    echo_db=-11,
    duck=0.25,
    loose_ms=0,
)
ARP = Channel(
    Synth(6500, 1100, 0.05, hollow=0.9, decay_s=0.09, sustain=0.1),
    -5.5,
    band_hz=(350, 11_000),
    room_db=None,
    loose_ms=0,
)
"""Dry and in the middle, so that its stems are mono."""

BELL = Channel(fm_bell, -1, band_hz=(300, 12_000), room_db=-9, room_s=2.2, echo_db=-11, loose_ms=2)
REED = Channel(
    Synth(3200, 1500, 0.2, (-3, 3), hollow=0.85, attack_s=0.008, sustain=0.8, release_s=0.1),
    0,
    band_hz=(180, 8000),
    room_db=-10,
    echo_db=-12,
    duck=0.2,
    loose_ms=0,
    mono=True,
)
LEAD = Channel(
    Synth(8000, 3800, 0.25, (-14, 6, 0, -6, 14), attack_s=0.004, sustain=0.7, release_s=0.12),
    -0.5,
    width=0.9,
    band_hz=(280, 12_000),
    bells=((3500, -3),),
    room_db=-10,
    room_s=2.2,
    echo_db=-13,
    duck=0.2,
    loose_ms=0,
)
