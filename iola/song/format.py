"""The song language, key by key. The loader and the JSON Schema are both made from this."""

import re
from fractions import Fraction
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

from iola.core.song import Follow
from iola.song.document import Items, Keys, Text
from iola.song.spec import Spec, with_empty_values_filled
from iola.song.values import (
    NAME,
    OFFSET,
    WEIGHT,
    Amount,
    Bpm,
    Chance,
    Change,
    File,
    Flag,
    FlagOrSeconds,
    Gain,
    Meter,
    Name,
    Offset,
    OneOrList,
    Pace,
    Prose,
    Pulse,
    Time,
    choice,
    count,
    duration,
    number,
    seconds,
)

VERSION = 1
MAX_BARS = 1000
USUAL_CHANGE = "5%"
"""What a bare `faster` or `slower` asks for: clear of the few percent by which a pace wanders."""

_BARE_WORDS = {"stopped": "true", "walking": "true", "faster": USUAL_CHANGE, "slower": USUAL_CHANGE}
_FollowWord = Annotated[Follow, choice("lock", "tempo", "free")]
_Names = Annotated[list[Name], OneOrList()]
_Bar = Annotated[int, count(1, MAX_BARS)]
_Named = BeforeValidator(with_empty_values_filled)


def _key(description: str, default: Any = None, alias: str | None = None) -> Any:
    return Field(default, description=description, alias=alias)


def _weights(value: Any) -> dict[Text, float]:
    if isinstance(value, Keys):
        weights = {NAME(name): WEIGHT(value[name] or Text("1")) for name in value}
    else:
        weights = {NAME(name): 1.0 for name in (value if isinstance(value, Items) else [value])}
    if not any(weights.values()):
        raise ValueError("needs a section whose weight is above 0.")
    return weights


_Weights = Annotated[
    dict[Text, float],
    PlainValidator(_weights),
    WithJsonSchema(
        {
            "type": ["string", "number", "array", "object"],
            "items": NAME.schema,
            "additionalProperties": WEIGHT.schema,
        }
    ),
]


_VISITS = count(1, 10_000)


def _visits(value: Any) -> dict[Text | None, int]:
    """A bare number counts the rule's own section, which is None here."""
    if isinstance(value, Keys) and value:
        return {NAME(name): _VISITS(value[name] or Text("1")) for name in value}
    return {None: _VISITS(value)}


_Visits = Annotated[
    dict[Text | None, int],
    PlainValidator(_visits),
    WithJsonSchema(
        {"anyOf": [_VISITS.schema, {"type": "object", "additionalProperties": _VISITS.schema}]}
    ),
]


class StemSpec(Spec):
    noun = "stem"
    example = "drums.flac, or {audio: drums.flac, gain: -3}"
    required = ("audio",)
    hints: ClassVar = {"file": "audio", "path": "audio", "volume": "gain"}

    audio: File | None = _key("Its sound file.")
    gain: Gain = _key("Decibels, added to the take's.", 0)

    @classmethod
    def longhand(cls, value: Any) -> Any:
        return {Text.at(value.line, "audio"): value} if isinstance(value, Text) else value

    @classmethod
    def shorthand_schema(cls, whole: dict[str, Any]) -> list[dict[str, Any]]:
        return [{"type": "string"}]


class RegionSpec(Spec):
    noun = "region"
    example = "region: {from: 16, to: 32}"
    hints: ClassVar = {"start": "from", "end": "to"}

    from_s: Time = _key("Where the take starts in its files.", 0, "from")
    to_s: Time | None = _key("Where it stops. With its last bar if left out.", alias="to")


class TakeSpec(Spec):
    noun = "take"
    example = "{bpm: 112, audio: verse.flac}"
    hints: ClassVar = {
        "tempo": "bpm",
        "file": "audio",
        "path": "audio",
        "offset": "first_beat",
        "pickup": "first_beat",
        "volume": "gain",
        "half_time": "also_in",
        "double_time": "also_in",
    }

    bpm: Bpm | None = _key("Beats a minute, as recorded.")
    pulse: Pulse = _key("Steps:beats. 3:2 is a hemiola.", Fraction(1))
    audio: File | None = _key("One sound file: a stem named main.")
    stems: Annotated[dict[Name, StemSpec], _Named] = _key(
        "Sound files that play together, by stem name.", {}
    )
    gain: Gain = _key("Decibels, for all its stems.", 0)
    also_in: Annotated[Any, choice("half", "double", "both", "neither")] = _key(
        "Whether it may also play in half time or double time."
    )
    region: RegionSpec | None = _key("The part of its files that is this take.")
    first_beat: Time | None = _key("The time of the downbeat in its files.")
    beat_times: Annotated[list[Annotated[float, seconds(86_400)]], OneOrList()] = _key(
        "For a take played without a click: the time of each beat in its files.", []
    )
    tempo_map: File | None = _key("A MIDI file whose tempo changes give the beats.")
    midi: File | None = _key("A MIDI file that starts on the downbeat, and plays along.")


_Takes = Annotated[list[TakeSpec], OneOrList()]


class PaceSpec(Spec):
    noun = "pace range"
    example = "pace: {above: 100, below: 120}"
    hints: ClassVar = {"min": "above", "over": "above", "max": "below", "under": "below"}

    above: Pace | None = _key("Steps a minute.")
    below: Pace | None = _key("Steps a minute.")


class WhenSpec(Spec):
    noun = "condition"
    example = "when: {faster: 8%}"
    hints: ClassVar = {
        "above": "pace",
        "below": "pace",
        "repeats": "plays",
        "times": "plays",
        "loops": "plays",
        "standing": "stopped",
        "time": "walked",
        "elapsed": "walked",
        "from": "after",
        "previous": "after",
        "probability": "chance",
    }

    faster: Change | None = _key("Faster by this much than when the section was entered.")
    slower: Change | None = _key("Slower by this much than when the section was entered.")
    pace: PaceSpec | None = _key("The pace is within these bounds.")
    plays: Annotated[int, count(1, 10_000)] | None = _key("The section has played so many times.")
    stopped: FlagOrSeconds | None = _key("The walker has stopped, or has stood for so long.")
    walking: Flag | None = _key("The walker is walking.")
    walked: Time | None = _key("So much time has been walked since the song began.")
    steps: Annotated[int, count(1, 1_000_000)] | None = _key(
        "So many steps have been walked since the song began."
    )
    visits: _Visits | None = _key("This section, or those named, have been entered so often.")
    after: _Names = _key("One of these sections led to this one.", [])
    chance: Chance | None = _key("It holds so often, drawn once at each exit.")

    @classmethod
    def longhand(cls, value: Any) -> Any:
        keys: dict[Text, Any] = {}
        for part in value if isinstance(value, Items) else [value]:
            if isinstance(part, Text):
                word, rest = re.split(r"\s*:\s*|\s+|$", part.strip(), maxsplit=1)
                part = {Text.at(part.line, word.lower()): Text.at(part.line, rest) or None}
            if not isinstance(part, dict):
                return value
            for key, item in part.items():
                if item is None and key in cls.model_fields:
                    item = Text.at(key.line, _BARE_WORDS.get(key, ""))
                if key in keys:
                    if not (isinstance(item, Keys) and isinstance(keys[key], Keys)):
                        return value
                    item = {**keys[key], **item}
                keys[key] = item
        return keys

    @classmethod
    def shorthand_schema(cls, whole: dict[str, Any]) -> list[dict[str, Any]]:
        words = {"enum": ["stopped", "walking", "faster", "slower"]}
        return [words, {"type": "array", "items": {"anyOf": [words, whole]}}]


class RuleSpec(Spec):
    noun = "rule"
    example = "{to: chorus, when: {faster: 8%}}"
    hints: ClassVar = {
        "if": "when",
        "goto": "to",
        "section": "to",
        "return": "back",
        "fade_out": "fade",
        **dict.fromkeys(WhenSpec.model_fields, "when"),
    }

    to: _Weights | None = _key("A section; a list to choose from; or sections with weights.")
    back: Flag = _key("Return to the section that was left.", False)
    when: WhenSpec | None = _key("What must hold. Without it, the rule always holds.")
    at: Annotated[Any, choice("end", "bar", "beat")] = _key("Where the section is left.", "end")
    every: _Bar | None = _key("In place of at: it may be left every so many bars.")
    bars: Annotated[list[_Bar], OneOrList()] = _key(
        "In place of at: it may be left at the end of these bars.", []
    )
    enter: _Bar = _key("The bar at which the next section comes in.", 1)
    restart: Flag = _key("With back: start that section afresh.", False)
    fill: _Names = _key("The fill that leads there, or several to shuffle.", [])
    fade: Annotated[float, seconds(60)] | None = _key("Seconds over which the section fades.")
    fade_in: Annotated[float, seconds(60)] | None = _key("Seconds over which the next fades in.")

    @classmethod
    def longhand(cls, value: Any) -> Any:
        return {Text.at(value.line, "to"): value} if isinstance(value, Text) else value

    @classmethod
    def shorthand_schema(cls, whole: dict[str, Any]) -> list[dict[str, Any]]:
        return [{"type": "string"}]


class AnywhereSpec(RuleSpec):
    skipped_in: Annotated[list[Name], OneOrList(may_be_empty=True)] = _key(
        "Sections in which the rule is skipped.", [], "except"
    )


class LayerSpec(Spec):
    noun = "layer"
    example = "{by: pace, from: 100, to: 120}"
    required = ("from", "to")

    by: Annotated[Any, choice("pace", "trend", "steadiness", "force")] = _key(
        "What the stem fades with.", "pace"
    )
    silent_at: Amount | None = _key("The stem is silent here.", alias="from")
    full_at: Amount | None = _key("The stem is whole here.", alias="to")
    fade: Annotated[float, seconds(60)] = _key("Seconds that a fade takes.", 2)


class LeadSpec(Spec):
    noun = "lead"
    example = "lead: 30ms, or lead: {toward: 150, by: 40ms}"
    hints: ClassVar = {"pace": "toward", "target": "toward", "to": "toward"}

    toward: Annotated[float, number(30, 300, "150", "a pace")] | None = _key(
        "The pace to pull the walker toward."
    )
    by: Offset = _key("How far the beats may be from the steps.", 0.04)

    @classmethod
    def longhand(cls, value: Any) -> Any:
        return {Text.at(value.line, "by"): value} if isinstance(value, Text) else value

    @classmethod
    def shorthand_schema(cls, whole: dict[str, Any]) -> list[dict[str, Any]]:
        return [dict(OFFSET.schema)]


_Layers = Annotated[dict[Name, LayerSpec], _Named]


class SectionSpec(Spec):
    noun = "section"
    example = "{bars: 4, takes: [{bpm: 112, audio: verse.flac}]}"
    required = ("takes",)
    hints: ClassVar = {
        "rules": "next",
        "length": "bars",
        "measures": "bars",
        "time": "meter",
        "time_signature": "meter",
        "audio": "takes",
        "bpm": "takes",
        "stems": "takes",
    }

    bars: _Bar | None = _key("Its length. Sound beyond is a tail.")
    meter: Annotated[list[Meter], OneOrList()] = _key(
        "One meter, or one for each bar. 4/4 if left out.", []
    )
    takes: _Takes = _key("The same passage, played at several pulses.", [])
    next: Annotated[list[RuleSpec], OneOrList(may_be_empty=True)] = _key(
        "The first rule that holds wins. If none does, the section repeats.", []
    )
    follow: _FollowWord | None = _key("In place of the song's follow.")
    lead: LeadSpec | None = _key("In place of the song's lead.")
    layers: _Layers = _key("Laid over the song's layers.", {})
    end: Flag = _key("The song is over once this section has played.", False)


class FillSpec(Spec):
    noun = "fill"
    example = "{beats: 2, takes: [{bpm: 112, audio: fill.flac}]}"
    required = ("beats", "takes")

    beats: Annotated[float, number(0.25, 64, "2")] = _key("Beats from its first beat to its crash.")
    crash: File | None = _key("A sound for the downbeat. Leave out if the takes hold their own.")
    takes: _Takes = _key("The fill, played at several tempos.", [])


class StingerSpec(Spec):
    noun = "stinger"
    example = "{on: step, every: 16, audio: bell.flac}"
    required = ("on", "audio")
    hints: ClassVar = {"when": "on", "event": "on", "file": "audio", "volume": "gain"}

    on: Annotated[Any, choice("start", "stop", "faster", "slower", "step", "enter")] = _key(
        "The event that sounds it."
    )
    audio: Annotated[list[File], OneOrList()] = _key("A sound file, or several to shuffle.", [])
    every: Annotated[int, count(1, 10_000)] = _key("Sound on every Nth such event.", 1)
    at: Annotated[Any, choice("now", "step", "beat", "bar")] = _key(
        "What it waits for: step, or now for stop and enter."
    )
    cooldown: Time = _key("Seconds before it may sound again.", 0)
    gain: Gain = _key("Decibels.", 0)
    sections: _Names = _key("Where it may sound. Everywhere if left out.", [])


class SongSpec(Spec):
    noun = "song"
    example = "sections: {verse: {bars: 4, takes: [{bpm: 112, audio: verse.flac}]}}"
    required = ("sections",)
    hints: ClassVar = {
        "version": "iola",
        "name": "title",
        "author": "credits",
        "composer": "credits",
        "rules": "anywhere",
        "duration": "length",
    }

    iola: Annotated[int, count(1, VERSION)] | None = _key("The version of the song format.")
    title: Prose | None = _key("The song's name.")
    credits: Prose | None = _key("Who made it, and under what licence.")
    start: Name | None = _key("The section that plays first. The first one if left out.")
    ending: Name | None = _key("The section that plays once the walk is over.")
    length: Annotated[float, duration(10)] | None = _key(
        "How long it plays when another song is waiting. It then leaves by its ending."
    )
    follow: _FollowWord = _key(
        "lock: beats on steps. tempo: match the pace only. free: as recorded.", "lock"
    )
    lead: LeadSpec | None = _key("Runs the beats ahead of the steps, or pulls toward a pace.")
    layers: _Layers = _key("Stems that fade with the walk, by stem name.", {})
    anywhere: Annotated[list[AnywhereSpec], OneOrList(may_be_empty=True)] = _key(
        "Rules for every section, tried before its own.", []
    )
    sections: Annotated[dict[Name, SectionSpec], _Named] = _key("The passages, by name.", {})
    fills: Annotated[dict[Name, FillSpec], _Named] = _key(
        "Fills that lead into a section, by name.", {}
    )
    stingers: Annotated[dict[Name, StingerSpec], _Named] = _key("Sounds on events, by name.", {})


def json_schema() -> dict[str, Any]:
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "Iola song"}
    return header | SongSpec.model_json_schema()
