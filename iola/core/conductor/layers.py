"""Stems that fade with the way the walker moves."""

from iola.core.pace.pace import Pace
from iola.core.song import Layer
from iola.core.timeline import TICK_S


class Layers:
    """A stem's level belongs to its name, so it carries across takes, fills and sections."""

    def __init__(self) -> None:
        self._pace = Pace()
        self._before: dict[str, float] = {}
        self._levels: dict[str, float] = {}
        self._reached: dict[str, Layer | None] = {}
        """The layer whose level each stem is at. That holds until the next step."""

    def begin_tick(self, pace: Pace) -> None:
        if pace.step != self._pace.step or pace.walking != self._pace.walking:
            self._reached = {}
        self._pace, self._before, self._levels = pace, self._levels, {}

    def level(self, stem: str, layer: Layer) -> float:
        level = self._levels.get(stem)
        if level is None:
            level = self._before.get(stem)
            if level is None or self._reached.get(stem) is not layer:
                wanted, most = _wanted(layer, self._pace), TICK_S / max(layer.fade_s, TICK_S)
                level = wanted if level is None else min(max(wanted, level - most), level + most)
                self._reached[stem] = layer if level == wanted else None
            self._levels[stem] = level
        return level


def _wanted(layer: Layer, pace: Pace) -> float:
    value: float = getattr(pace, "per_minute" if layer.by == "pace" else layer.by)
    value = value if pace.walking else 0.0
    if layer.full_at == layer.silent_at:
        return float(value >= layer.full_at)
    return min(max((value - layer.silent_at) / (layer.full_at - layer.silent_at), 0.0), 1.0)
