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

    def begin_tick(self, pace: Pace) -> None:
        self._pace, self._before, self._levels = pace, self._levels, {}

    def level(self, stem: str, layer: Layer) -> float:
        if stem not in self._levels:
            wanted = _wanted(layer, self._pace)
            level = self._before.get(stem, wanted)
            most = TICK_S / max(layer.fade_s, TICK_S)
            self._levels[stem] = level + min(max(wanted - level, -most), most)
        return self._levels[stem]


def _wanted(layer: Layer, pace: Pace) -> float:
    value: float = getattr(pace, "per_minute" if layer.by == "pace" else layer.by)
    value = value if pace.walking else 0.0
    if layer.full_at == layer.silent_at:
        return float(value >= layer.full_at)
    return min(max((value - layer.silent_at) / (layer.full_at - layer.silent_at), 0.0), 1.0)
