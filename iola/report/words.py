"""The parts of the page that are text. Whatever a user wrote is escaped here."""

from html import escape
from statistics import median

from iola.core.events import Event
from iola.report.story import Story

DECISIONS = (
    *("start", "stop", "music", "song", "section", "take"),
    *("fill", "wait", "no_crash", "stinger", "end"),
)


def clock(time_s: float, *, tenths: bool = False) -> str:
    minutes, rest = divmod(round(max(time_s, 0.0) * 10), 600)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02d}" if hours else f"{minutes}"
    return f"{text}:{rest // 10:02d}" + (f".{rest % 10}" if tenths else "")


def take_name(take: Event) -> str:
    pulse = take.details["pulse"]
    return f"{take.details['bpm']:.4g}" + ("" if pulse == "1:1" else f" in {pulse}")


def summary(story: Story) -> str:
    paces = [event.details["pace"] for event in story.of("pace")]
    on_steps = [event for event in story.of("beat") if event.details["on_step"]]
    figures = {
        "length": clock(story.duration_s),
        "steps": f"{len(story.steps):,}",
        "median pace": f"{median(paces):.0f}" if paces else "none",
        "median beat to step": _median_distance(story, on_steps),
        "median crash to step": _median_distance(story, story.of("crash")),
    }
    return "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in figures.items())


def decisions(story: Story) -> str:
    rows = [
        _row(event, _headline(event), event.details.get("reason", ""))
        for event in story.of(*DECISIONS)
    ]
    return "".join(rows) or _note("The walk never had enough steady steps for music to start.")


def crashes(story: Story) -> str:
    rows = [
        _row(
            event, f"{event.details['fill']} → {event.details['section']}", _distance(story, event)
        )
        for event in story.of("crash", "no_crash")
    ]
    return "".join(rows) or _note("No fill was played.")


def _headline(event: Event) -> str:
    details = event.details
    match event.type:
        case "section" | "stinger":
            return f"{event.type.capitalize()} {details['name']}"
        case "song":
            return f"Song {details['title']}"
        case "no_crash":
            return f"No crash after {details['fill']}"
        case "take":
            return f"Take {take_name(event)}"
        case "fill":
            return f"Fill {details['name']} → {details['to']}"
        case "music":
            return "Music plays" if details["playing"] else "Music settles"
    return {"start": "Walking", "stop": "Stopped", "wait": "Fill waits", "end": "End"}[event.type]


def _distance(story: Story, crash: Event) -> str:
    if crash.type == "no_crash":
        return "left out"
    step = story.nearest_step(crash.time_s)
    if step is None:
        return "no step near"
    late_ms = round(1000 * (crash.time_s - step.time_s))
    words = f"{abs(late_ms)} ms {'late' if late_ms > 0 else 'early'}" if late_ms else "0 ms"
    return words + "*" * step.inferred


def _median_distance(story: Story, events: list[Event]) -> str:
    distances = [abs(ms) for event in events if (ms := story.late_ms(event)) is not None]
    return f"{median(distances):.0f} ms" if distances else "none"


def _row(event: Event, *cells: str) -> str:
    when = f"<button>{clock(event.time_s, tenths=True)}</button>"
    text = "".join(f"<td>{escape(cell)}</td>" for cell in cells)
    return f'<tr class="{event.type}" data-time="{event.time_s:.3f}"><td>{when}</td>{text}</tr>\n'


def _note(text: str) -> str:
    return f'<tr><td colspan="3">{text}</td></tr>'
