"""How far the walker has come since the song began."""

from iola.core.pace.pace import Pace


class Progress:
    def __init__(self) -> None:
        self.steps = 0
        self.walked_s = self.stood_s = 0.0
        self._step: int | None = None

    def update(self, now_s: float, pace: Pace) -> None:
        if not pace.walking:
            self._step, self.stood_s = None, now_s - pace.step_s
            return
        taken = pace.steps_walked if self._step is None else pace.step - self._step
        self._step, self.stood_s = pace.step, 0.0
        self.steps += taken
        self.walked_s += taken * pace.period_s

    def restart(self) -> None:
        self.steps, self.walked_s = 0, 0.0
