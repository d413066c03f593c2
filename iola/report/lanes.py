"""What the page's timeline draws, as plain values in order of time."""

from typing import Any

from iola.core.events import Event
from iola.core.song import Song
from iola.report.graph import hue
from iola.report.story import Story, Stretch
from iola.report.words import take_name


def lanes(song: Song, story: Story) -> dict[str, Any]:
    rows = {name: row for row, name in enumerate(song.sections)}

    def bar(span: Stretch, name: str, section: str, **more: object) -> dict[str, object]:
        return {
            "start": round(span.start_s, 3),
            "end": round(span.end_s, 3),
            "name": name,
            "row": rows[section],
            "reason": span.event.details["reason"],
            **more,
        }

    def distances(events: list[Event]) -> list[tuple[float, int | None]]:
        late = ((event.time_s, story.late_ms(event)) for event in events)
        return [(round(time_s, 3), None if ms is None else round(ms)) for time_s, ms in late]

    def named(spans: list[Stretch], section_key: str) -> list[dict[str, object]]:
        details = ((span, span.event.details) for span in spans)
        return [bar(span, each["name"], each[section_key]) for span, each in details]

    def take(span: Stretch) -> dict[str, object]:
        section = song.sections[span.event.details["section"]]
        pace = None if section.follow == "free" else span.event.details["pace"]
        return bar(span, take_name(span.event), section.name, pace=pace)

    return {
        "duration": story.duration_s,
        "hues": [hue(row) for row in rows.values()],
        "sections": named(story.playing("section"), "name"),
        "takes": [take(span) for span in story.playing("take")],
        "fills": named(story.between("fill", "crash", "no_crash", "section", "music", "end"), "to"),
        "walking": [
            {"start": span.start_s, "end": span.end_s} for span in story.between("start", "stop")
        ],
        "pace": [(round(each.time_s, 2), each.details["pace"]) for each in story.of("pace")],
        "steps": [(round(step.time_s, 3), int(step.inferred)) for step in story.steps],
        "beats": distances([each for each in story.of("beat") if each.details["on_step"]]),
        "crashes": distances(story.of("crash")),
    }
