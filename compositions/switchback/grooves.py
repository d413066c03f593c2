"""Six ways to play Switchback, from a stroll to a run."""

from compositions.studio.bounce import Fills
from compositions.studio.desk import Tempo
from compositions.studio.groove import Groove
from compositions.studio.samplers import Drum
from compositions.switchback import band

BREATHER = Groove(  # Downtempo, for a runner who has dropped to a walk: the emptiest of them all.
    Tempo(90, swing=0.58),
    light={Drum.KICK: "x . o .", Drum.STICK: ". x", Drum.HAT: "o,"},
    drums={Drum.KICK: "X . x.o. . | X ...o x .", Drum.STICK: ". X", Drum.HAT: "xo xo xo x.o,"},
    lift={Drum.STICK: ".", Drum.SNARE: ". x", Drum.RIDE: "o"},
    bass=(band.LONG_BASS, "1 -. 1- -5 | 1 -. 8- 5>"),
    chords=(band.STABS, ". o . .o"),
    figure=(band.ARP, "13 43"),
)

WALK = Groove(  # Synth-pop: a big backbeat over running eighths.
    Tempo(105),
    light={Drum.KICK: "x o", Drum.HAT: "o.x,", Drum.STICK: ". x"},
    drums={Drum.KICK: "X . X . | X . Xo .", Drum.SNARE: ". X", Drum.HAT: "x,o,"},
    lift={Drum.KICK: "X x", Drum.CLAP: ". x", Drum.RIDE: "xo", Drum.OPEN_HAT: ". . . .x"},
    bass=(band.PULSE_BASS, "11 11 11 18 | 11 11 11 5>"),
    chords=(band.STABS, "x . .o . | x . .o .o"),
    figure=(band.ARP, "1234 3234"),
)

MARCH = Groove(  # House: the bass answers each kick from the off-beat.
    Tempo(120, swing=0.54),
    light={Drum.KICK: "x", Drum.SHAKER: "o,x,", Drum.STICK: "...o ..x. . ."},
    drums={Drum.KICK: "X", Drum.CLAP: ". X", Drum.HAT: ",,X,", Drum.STICK: ". ...o .o.. ."},
    lift={Drum.OPEN_HAT: "..x-", Drum.HAT: "o,..", Drum.SNARE: ". o . o..,", Drum.SHAKER: "xoxo"},
    bass=(band.PULSE_BASS, "..1- ..1- ..1- .8.1 | ..1- ..1- .1.8 ..>-"),
    chords=(band.STABS, "x-.x -.x- .... o-.. | ..x- .x-. x-.. .o.."),
    figure=(band.ARP, "1.31 .4.3 1.31 .543"),
)

STRIDE = Groove(  # Breakbeat, with skipping hats.
    Tempo(136, swing=0.56),
    light={Drum.KICK: "x . x .", Drum.STICK: ". x", Drum.HAT: "x.o, x,o."},
    drums={
        Drum.KICK: "X... ..o. x.x. .... | X..o .... x.x. .o..",
        Drum.SNARE: ".... X..o .,.. X... | .... X.., .o.. X..,",
        Drum.HAT: "x.xo x.x. x,xo x.x,",
    },
    lift={Drum.CLAP: ". x", Drum.RIDE: "xo", Drum.OPEN_HAT: ".x . . ."},
    bass=(band.PULSE_BASS, "1--1 -.1- ..1- 8-5- | 1--1 -.1- .8.5 -.>-"),
    chords=(band.STABS, "..x. .x.. x-.. ..o."),
    figure=(band.ARP, "1341 3413 4134 1543"),
)

# Three steps to two beats. At 153 steps a minute the feet have just begun to run, and the band
# stays at a walking 102, so that a jog feels easy and the next take feels like a change of gear.
JOG = Groove(
    Tempo(102, pulse=1.5),
    light={Drum.KICK: "x.o .o.", Drum.SHAKER: "xox oxo", Drum.STICK: ". x"},
    drums={Drum.KICK: "X.X .X.", Drum.SNARE: ". x", Drum.HAT: ",x, x,x", Drum.STICK: ". . .o. ..o"},
    lift={Drum.CLAP: ". X", Drum.RIDE: "x.x .x.", Drum.OPEN_HAT: ". . . ..x"},
    bass=(band.PULSE_BASS, "111 181 111 185 | 111 181 118 15>"),
    chords=(band.STABS, "x-. o-. x-. o.o"),
    figure=(band.ARP, "132 435 465 342"),
)

RUN = Groove(  # Drum and bass: the drums race, and the bass takes its time.
    Tempo(172),
    light={Drum.KICK: "x . x .", Drum.STICK: ". x", Drum.HAT: "xo"},
    drums={
        Drum.KICK: "X . ox . | X .o ox .",
        Drum.SNARE: ".... X.., .,.. X... | .... X... .,.. X..o",
        Drum.HAT: "Xo xo Xo x.o,",
    },
    lift={Drum.RIDE: "Xo", Drum.SHAKER: "xoxo", Drum.CLAP: ". o"},
    bass=(band.LONG_BASS, "1 - -1 - | 1 -8 -5 ->"),
    chords=(band.STABS, "x. .o . . | . .x . o."),
    figure=(band.ARP, "13 41 34 53"),
)

GROOVES = (BREATHER, WALK, MARCH, STRIDE, JOG, RUN)

FILLS: Fills = {
    "scree": (
        {Drum.KICK: "x x", Drum.SNARE: "x.oo .", Drum.HIGH_TOM: ". Xx..", Drum.LOW_TOM: ". ..Xx"},
        {Drum.KICK: "x.x .x.", Drum.SNARE: "xox .", Drum.HIGH_TOM: ". xX.", Drum.LOW_TOM: ". ..X"},
    ),
    # The kick drops out under the roll, so that its return is the arrival.
    "crest": (
        {Drum.KICK: "X x . .", Drum.SNARE: "o, o,o, xoxo xxXX", Drum.CLAP: "o o x X"},
        {
            Drum.KICK: "X.x .x. . .",
            Drum.SNARE: "o,o ,o, xoxoxo xxxxXX",
            Drum.CLAP: "o.o .o. x.x .X.",
        },
    ),
}
