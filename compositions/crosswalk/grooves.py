"""Five ways to play Crosswalk, one for each pace. In all of them a drum marks every step."""

from compositions.crosswalk import band
from compositions.studio.bounce import Fills
from compositions.studio.desk import Tempo
from compositions.studio.groove import Groove
from compositions.studio.samplers import Drum

STROLL = Groove(  # Slow soul, with lazy sixteenths.
    Tempo(84, swing=0.6),
    light={Drum.KICK: "x . x .", Drum.STICK: ". x . x", Drum.HAT: "xo xo xo x.o,"},
    drums={
        Drum.KICK: "X... ...o x.x. .... | X..o .... x.x. ...o",
        Drum.STICK: ". X . X",
        Drum.HAT: "x.o, x.o. x.o, x.o, | x.o, x.o. x,o, x...",
        Drum.OPEN_HAT: ". . . . | . . . .o",
    },
    lift={
        Drum.STICK: ".",
        Drum.SNARE: ". X .,.. X | . X..,  . X..,",
        Drum.RIDE: "xo x.o, xo x.o,",
        Drum.HAT: ". o",
        Drum.TAMBOURINE: ". x",
    },
    bass=(band.BASS, "1--- --., 1-5- -.>- | 1--1 --.. 5-8- 5-.>"),
    chords=(band.RHODES, "x--- ---. ..o- ---- | x--- -..o ---- -.,."),
    figure=(band.JAZZ_GUITAR, ". . .23. 4--- | . ..43 -- ."),
)

AMBLE = Groove(  # Bossa nova: the bass drum and the bass rock together under the clave.
    Tempo(96),
    light={Drum.KICK: "o x", Drum.SHAKER: "x,ox", Drum.STICK: "x..o ..x. ..x. .o.."},
    drums={
        Drum.KICK: "x..o X..o",
        Drum.STICK: "x..x ..x. ..x. .x..",
        Drum.SHAKER: "X,ox",
        Drum.HAT: ".o",
    },
    lift={
        Drum.RIDE: "x.oo",
        Drum.SLAP: "o... x... o... x...",
        Drum.CONGA: "..ox .... ...o ....",
        Drum.TUMBA: ".... ..xo .... ..xx",
    },
    bass=(band.BASS, "1--1 5--5 1--1 5--> | 1--1 5--5 8--5 1->-"),
    chords=(band.NYLON, "x-.o -.x- ..x- .o-. | x-o- .x-o -.x- .o-."),
    figure=(band.JAZZ_GUITAR, "3 - . .2 | 4 - . ."),
)

STRUT = Groove(  # Funk: the bass takes the kick's rhythm, and answers in the snare's gaps.
    Tempo(110, swing=0.53),
    light={Drum.KICK: "x o x o", Drum.STICK: ". x . x", Drum.HAT: "x.o, x.o. x.o, x,o,"},
    drums={
        Drum.KICK: "X..o .... x.x. .... | X..o ..x. x... .o..",
        Drum.SNARE: ".... X.., .,.. X... | .... X... .,., X..,",
        Drum.HAT: "x,o, x,o. x,o, x,o, | x,o, x,o, x,o, x...",
        Drum.OPEN_HAT: ". . . . | . . . .x",
    },
    lift={
        Drum.CLAP: ". x",
        Drum.TAMBOURINE: "o,o, x,o,",
        Drum.HAT: "x,.. x,o, x,.. x,..",
        Drum.OPEN_HAT: ".o . .o .x",
    },
    bass=(band.BASS, "1-.1 ..,8 1-5- .7>- | 1-.1 ..5- 8-.5 .1>-"),
    chords=(band.RHODES, "x--- -.x. ...o -... | x-.o -... x--- ..o."),
    figure=(band.CLEAN_GUITAR, "..44 .3.4 ..44 .3.2 | ..44 .3.4 .2.3 .4.."),
)

HURRY = Groove(  # Disco: four on the floor, and octaves between the kicks.
    Tempo(122),
    light={Drum.KICK: "x", Drum.HAT: "o,x,", Drum.CLAP: ". . . o"},
    drums={
        Drum.KICK: "X",
        Drum.SNARE: ". x . x | . x . x..,",
        Drum.HAT: "o,.. o,x, o,.. o,x,",
        Drum.OPEN_HAT: ".x . .x .",
    },
    lift={
        Drum.CLAP: ". X",
        Drum.HAT: "o,..",
        Drum.OPEN_HAT: ".x",
        Drum.TAMBOURINE: "x,o,",
        Drum.CONGA: ". ...o . ..xo",
    },
    bass=(band.BASS, "1.8. 1.88 1.8. 5.>- | 1.8. 1.88 1.85 8.>-"),
    chords=(band.STABS, "x-.x -.x- ..o. .x-. | x-.x -.x- .... x-o."),
    figure=(band.CLEAN_GUITAR, "..4. 3.44 ..4. 3.4. | ..4. 3.44 .34. 4.3."),
)

# Twelve-eight. The kick and the marimba go with the feet, six to the bar, while the snare, the
# chords and the tune keep four.
HEMIOLA = Groove(
    Tempo(88, pulse=1.5),
    light={Drum.KICK: "x.o .o.", Drum.SHAKER: "x,o ,x,", Drum.STICK: ". x"},
    drums={
        Drum.KICK: "X.x .x.",
        Drum.STICK: ". X",
        Drum.BELL: "x.x .xo .x. x.o",
        Drum.SHAKER: "x,x ,x,",
        Drum.CONGA: "... ..o ... .xo",
    },
    lift={
        Drum.STICK: ".",
        Drum.SNARE: "... X.. .,. X.,",
        Drum.TAMBOURINE: "x.x .x.",
        Drum.TUMBA: ".o. ... .ox ...",
    },
    bass=(band.BASS, "1-1 -5- 8-5 ->- | 1-- .1- 5-8 -5>"),
    chords=(band.RHODES, "x-- o-. x-- o-."),
    figure=(band.MARIMBA, "1.3 .4. 5.4 .3. | 1.3 .4. 6.5 .43"),
)

GROOVES = (STROLL, AMBLE, STRUT, HURRY, HEMIOLA)

HALFWAY: tuple[dict[int, str], dict[int, str]] = (
    {Drum.HIGH_TOM: ". " * 15 + "..o.", Drum.LOW_TOM: ". " * 15 + "...x"},
    {Drum.HIGH_TOM: ". " * 15 + ".o.", Drum.LOW_TOM: ". " * 15 + "..x"},
)
"""Two toms that close every fourth bar: in sixteenths, and in triplets."""

FILLS: Fills = {
    "tumble": (
        {
            Drum.KICK: "x x..o",
            Drum.SNARE: "Xo.. ....",
            Drum.HIGH_TOM: "..xo ....",
            Drum.MID_TOM: ".... Xo..",
            Drum.LOW_TOM: ".... ..Xx",
        },
        {
            Drum.KICK: "x.x .x.",
            Drum.SNARE: "X.o... ...",
            Drum.HIGH_TOM: "....xo ...",
            Drum.MID_TOM: "... o.Xo..",
            Drum.LOW_TOM: "... ..X",
        },
    ),
    "trip": (
        {Drum.KICK: "x.x. .o..", Drum.SNARE: ".,.x X.ox", Drum.HAT: "xo x", Drum.LOW_TOM: ". .x"},
        {Drum.KICK: "x.x .x.", Drum.SNARE: ".o. xox", Drum.HAT: "x.x .x."},
    ),
    "run-up": (
        {
            Drum.KICK: "X x x X",
            Drum.SNARE: "o.,o x,oo xoxx X...",
            Drum.MID_TOM: ". . . .x..",
            Drum.LOW_TOM: "o. o. x. ..Xx",
        },
        {
            Drum.KICK: "X.x .x.",
            Drum.SNARE: "o,o ,x, xoX ...",
            Drum.MID_TOM: ". . . xX.",
            Drum.LOW_TOM: "o.o .o. x.x ..X",
        },
    ),
}
