"""The samples a second that a file gives above its table."""

import re

from iola.walks.cells import number
from iola.walks.layout import Layout

_LONGEST_TITLE = 300
_NUMBER = r"(\d+(?:\.\d+)?)"
# Surest first.
_RATES = (
    rf"(?:rate|freq(?:uency)?|\bfs|\bodr)[\W_]*(?:hz\W*)?{_NUMBER}(?![\d.]*\s*(?:k|[mu]?s\b))",
    rf"interval[\W_]*ms\W*{_NUMBER}",
    r"(\d+(?:[.,]\d+)?)\s*Hz",
)
_OTHER_RATE = r"filter|cut|band|pass|baud|bit|heart|gyr|mag|gps|audio"


def rate_in_titles(titles: list[str]) -> float | None:
    """None unless they give just one."""
    lines = [line[:_LONGEST_TITLE] for line in titles if any(map(str.isdigit, line))]
    for pattern in _RATES:
        found = {
            1000 / value if "interval" in match[0].lower() else value
            for line in lines
            for match in re.finditer(pattern, line, re.I)
            if (value := number(match[1])) > 0
            and not re.search(_OTHER_RATE, line[: match.start(1)][-30:], re.I)
        }
        if found:
            return found.pop() if len(found) == 1 else None
    return None


def rate_in_second_row(layout: Layout) -> float | None:
    """Empatica heads every column with the time of its start, and then with its rate."""
    if layout.header or layout.width != 3 or len(layout.sample) < 3:
        return None
    start, rate = layout.sample[:2]
    alike = len(set(start)) == len(set(rate)) == 1
    return number(rate[0]) if alike and number(start[0]) > 1e9 > number(rate[0]) > 0 else None
