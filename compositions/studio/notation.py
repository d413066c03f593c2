"""Music written as text: tunes, chords, and the patterns that players make of them.

A pattern is one word to a beat, and the letters of a word divide its beat evenly, so `x..x` is
sixteenths and `x.x` is triplets. `.` is a rest, `-` holds the last note, and `|` is for the eye.
A pattern repeats until the passage ends.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import cycle, groupby

BEATS_PER_BAR = 4
_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_STROKES = {"X": 1.0, "x": 0.8, "o": 0.58, ",": 0.34}
"""Velocities: an accent, a plain stroke, a soft one and a ghost."""
_DEGREES = {"1": (0,), "3": (4, 3, 2, 5), "5": (7, 8, 9, 5), "7": (10, 9, 7, 12), "8": (12,)}
"""Semitones above the bass for each degree. The first that is in the chord is played."""
_STRUM_BEATS = 0.008
"""The gap between the fingers of one chord: about 4 ms."""


@dataclass(frozen=True, slots=True)
class Note:
    beat: float
    beats: float
    pitch: int
    velocity: float = 0.8


@dataclass(frozen=True, slots=True)
class Chord:
    beat: float
    beats: float
    bass: int
    voices: tuple[int, ...]

    def holds(self, pitch: int) -> bool:
        return any((pitch - own) % 12 == 0 for own in (self.bass, *self.voices))


def pitch_of(name: str) -> int:
    """The MIDI number of a name such as `C4` (60), `F#3` or `Bb1`."""
    return 12 * (int(name[-1]) + 1) + _SEMITONES[name[0]] + name.count("#") - name.count("b")


def tune(text: str, transpose: int = 0) -> list[Note]:
    """One word to an eighth note. High notes and long notes are leant on, as a singer would."""
    notes: list[Note] = []
    for index, word in enumerate(text.replace("|", " ").split()):
        if word == "-":
            notes[-1] = replace(notes[-1], beats=notes[-1].beats + 0.5)
        elif word != ".":
            notes.append(Note(index / 2, 0.5, pitch_of(word) + transpose))
    middle = sum(note.pitch for note in notes) / len(notes)
    return [
        replace(note, velocity=0.68 + 0.01 * (note.pitch - middle) + 0.1 * min(note.beats, 1.5))
        for note in notes
    ]


def swung(notes: list[Note], share: float, pair_beats: float) -> list[Note]:
    """Give the first of each pair of notes this share of the pair's time. A half is straight."""

    def moved(beat: float) -> float:
        pairs, within = divmod(beat / pair_beats, 1)
        return pair_beats * (pairs + within + (2 * share - 1) * min(within, 1 - within))

    return [
        replace(n, beat=moved(n.beat), beats=moved(n.beat + n.beats) - moved(n.beat)) for n in notes
    ]


def drumming(patterns: Mapping[int, str], beats: float) -> list[Note]:
    """A pattern of strokes for each drum."""
    return [
        Note(beat, length, drum, _STROKES[stroke])
        for drum, pattern in patterns.items()
        for beat, length, stroke in _strokes(pattern, beats)
    ]


class Changes:
    """A chord progression, a chord to a line: its beats, its name, its bass note and its voices."""

    def __init__(self, text: str, transpose: int = 0) -> None:
        self.chords: list[Chord] = []
        self.beats = 0.0
        for line in text.strip().splitlines():
            beats, _name, *names = line.split()
            bass, *voices = (pitch_of(name) + transpose for name in names)
            self.chords.append(Chord(self.beats, float(beats), bass, tuple(voices)))
            self.beats += float(beats)

    def at(self, beat: float) -> Chord:
        return next(chord for chord in reversed(self.chords) if chord.beat <= beat + 1e-6)

    def bass_line(self, pattern: str) -> list[Note]:
        """Degrees of the chord, `,` for a dead note, and `>` to lead into the next chord."""
        notes = []
        for beat, beats, letter in self._struck(pattern):
            chord = self.at(beat)
            if letter == ",":
                notes.append(Note(beat, beats / 3, chord.bass, 0.45))
            else:
                pitch = self._approach(chord) if letter == ">" else _degree(chord, letter)
                notes.append(Note(beat, beats * 0.92, pitch, 0.9 if letter == "1" else 0.76))
        return notes

    def comping(self, pattern: str, transpose: int = 0) -> list[Note]:
        """The whole chord on each stroke, from the bottom up."""
        return [
            Note(beat + finger * _STRUM_BEATS, beats * 0.9, pitch + transpose, _STROKES[stroke])
            for beat, beats, stroke in self._struck(pattern)
            for finger, pitch in enumerate(self.at(beat).voices)
        ]

    def arpeggio(self, pattern: str, transpose: int = 0) -> list[Note]:
        """Voices by number from the bottom. Numbers past the top voice go on an octave up."""
        notes = []
        for beat, beats, letter in self._struck(pattern):
            voices = self.at(beat).voices
            octave, voice = divmod(int(letter) - 1, len(voices))
            pitch = voices[voice] + 12 * octave + transpose
            notes.append(Note(beat, beats * 0.9, pitch, 0.68 if beat % 1 else 0.85))
        return notes

    def held(self, transpose: int = 0) -> list[Note]:
        """Sustained chords, with the notes that neighbours share tied over."""
        notes = []
        for pitch in sorted({pitch for chord in self.chords for pitch in chord.voices}):
            for sounds, run in groupby(self.chords, key=lambda chord: pitch in chord.voices):
                if sounds:
                    tied = list(run)
                    notes.append(Note(tied[0].beat, sum(c.beats for c in tied), pitch + transpose))
        return notes

    def _struck(self, pattern: str) -> Iterator[tuple[float, float, str]]:
        """The pattern's strokes. One that is held into a new chord is struck again there."""
        for beat, beats, letter in _strokes(pattern, self.beats):
            for chord in self.chords:
                start, end = max(beat, chord.beat), min(beat + beats, chord.beat + chord.beats)
                if end - start > 1e-6:
                    yield start, end - start, letter if start == beat or letter in _STROKES else "1"

    def _approach(self, chord: Chord) -> int:
        """The note of this chord that is nearest the next bass note without being it."""
        goal = self.at((chord.beat + chord.beats) % self.beats).bass
        return next(goal + by for by in (-1, 1, -2, 2, -3, 3, -5, 4, 5) if chord.holds(goal + by))


def _degree(chord: Chord, letter: str) -> int:
    return next(chord.bass + up for up in _DEGREES[letter] if chord.holds(chord.bass + up))


def _strokes(pattern: str, beats: float) -> list[tuple[float, float, str]]:
    """The beat, the length and the letter of each stroke."""
    strokes: list[tuple[float, float, str]] = []
    for beat, word in zip(range(int(beats)), cycle(pattern.replace("|", " ").split())):
        for index, letter in enumerate(word):
            if letter == "-":
                start, length, held = strokes.pop()
                strokes.append((start, length + 1 / len(word), held))
            elif letter != ".":
                strokes.append((beat + index / len(word), 1 / len(word), letter))
    return strokes
