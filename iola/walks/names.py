"""What the name of a column, sheet or key says: time, axis, sensor and unit."""

import re
import unicodedata
from functools import lru_cache

# Names are compared as lower-case words: `accelerationX (m/s²)` is `acceleration x m s2`.
_TIME_UNITS_S = {
    r"ns|nanos?|nano ?sec\w*": 1e-9,
    r"us|μs|usec|micros?|micro ?sec\w*": 1e-6,
    r"ms|msecs?|millis?|milli ?sec\w*": 1e-3,
    r"s|secs?|seconds?": 1.0,
    r"min|minutes": 60.0,
}
_ACCEL_UNITS = {
    r"m s ?2|ms ?2|mps ?2|m s s|mss|m sec ?2": "m/s2",
    r"mg|milli ?g": "mg",
    r"g|gs|g f|gf": "g",
}
_TIME = (
    r"\w*time\w*|\w*stamp|t|ts|epoch?|elapsed|date|clock|zeit\w*|temps|tiempo|tempo|tijd|czas|tid"
)
_NOT_TIME = r"reported|age|end|delta|dt|diff|interval|duration|zone|since last|stride|stance"
_OTHER_SENSOR = (
    r"gyr\w*|mag\w*|grav\w*|orient\w*|rot\w*|quat\w*|q|euler|ang\w*|as|vel\w*|pos\w*|attitude|"
    r"deg|dps|rad|ut|μt|gauss|w|b|h|bias"
)
_ACCELERATION = r"\w*acc\w*|a|g f|gf|beschleunigung|acel\w*|versnelling|加速度"
NO_GRAVITY = r"lin\w*|free\w*|user\w*|without"


def words(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name)
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()
    spaced = re.sub(r"(?<=[\u3040-\u9fff])(?=[a-z])|(?<=[a-z])(?=[\u3040-\u9fff])", " ", spaced)
    spaced = re.sub(
        r"\b(a|g|w|m|b|f|gf|(?:lin|free|user)?acc[a-z]*|gyro?|mag)([xyz])(?![a-z])",
        r"\1 \2",
        spaced,
    )
    spaced = re.sub(r"\b([xyz])(acc|axis)", r"\1 \2", spaced)
    return " ".join(re.findall(r"[^\W_]+", spaced))


def says(pattern: str, name: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", name))


def is_time(name: str) -> bool:
    return (says(_TIME, name) or _is_named_by_unit(name)) and not says(_NOT_TIME, name)


def stated_time_unit_s(name: str) -> float | None:
    if not says(_TIME, name) and not _is_named_by_unit(name):
        return None
    return next((unit for pattern, unit in _TIME_UNITS_S.items() if says(pattern, name)), None)


def _is_named_by_unit(name: str) -> bool:
    """As `millis` is, or a time in a language that Iola does not know: `Время (s)`."""
    return (
        name.count(" ") < 2
        and not says(r"[xyz]|m|deg|rad|\d+", name)
        and any(re.search(rf"\b(?:{pattern})$", name) for pattern in _TIME_UNITS_S)
    )


def axis_groups(header: list[str]) -> dict[str, dict[str, int]]:
    """The column of each axis, by the rest of its name."""
    groups: dict[str, dict[str, int]] = {}
    for column, name in enumerate(map(words, header)):
        if len(axis := re.findall(r"\b([xyz])\d?\b", name)) == 1:
            groups.setdefault(without_axis(name), {}).setdefault(axis[0], column)
    return groups


def without_axis(name: str) -> str:
    return re.sub(r"\b[xyz](?=\d?\b)", "", name)


@lru_cache(maxsize=256)
def axis_named(cell: str) -> str:
    """x, y or z for a cell that names an axis of the accelerometer. Otherwise empty."""
    name = words(cell)
    axes = re.findall(r"\b[xyz]\b", name)
    rest = without_axis(name).replace("axis", "").strip()
    own = not rest or (accelerates(rest) and not says(NO_GRAVITY, rest))
    return axes[0] if len(axes) == 1 and own else ""


def accelerates(name: str) -> bool:
    return says(_ACCELERATION, name) or stated_unit(name) == "m/s2"


def stated_unit(name: str) -> str | None:
    name = re.sub(r"\bwith(out)? g\b", "", name)
    return next((unit for pattern, unit in _ACCEL_UNITS.items() if says(pattern, name)), None)


def is_other_sensor(name: str) -> bool:
    return says(_OTHER_SENSOR, name) and not says(r"\w*acc\w*", name)
