"""The step-counting paper's measures of a set of counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from iola.core.errors import IolaError


@dataclass(frozen=True, slots=True)
class Spread:
    mean: float
    deviation: float

    def __format__(self, spec: str) -> str:
        return f"{self.mean:{spec}} ± {self.deviation:{spec}}"


@dataclass(frozen=True, slots=True)
class CountScore:
    walks: int
    mae: float
    undercount_percent: float
    """Steps missed, as a share of all true steps, which is what fits the paper's tables."""
    overcount_percent: float
    er_percent: Spread
    rca: Spread
    acc_percent: Spread

    def cells(self) -> dict[str, str]:
        return {
            "walks": str(self.walks),
            "MAE": f"{self.mae:.2f}",
            "UC %": f"{self.undercount_percent:.2f}",
            "OC %": f"{self.overcount_percent:.2f}",
            "ER %": f"{self.er_percent:.2f}",
            "RCA": f"{self.rca:.3f}",
            "ACC %": f"{self.acc_percent:.1f}",
        }


def score_counts(counted: ArrayLike, true: ArrayLike) -> CountScore:
    """ER, RCA and ACC are ratios for each walk, so they leave out walks with no steps."""
    counts, true_counts = np.asarray(counted, float), np.asarray(true, float)
    if not true_counts.any():
        raise IolaError("None of the walks has a step to count.")
    errors = counts - true_counts
    ratios = counts[true_counts > 0] / true_counts[true_counts > 0]
    return CountScore(
        walks=len(true_counts),
        mae=float(np.abs(errors).mean()),
        undercount_percent=float(100 * (-errors).clip(0).sum() / true_counts.sum()),
        overcount_percent=float(100 * errors.clip(0).sum() / true_counts.sum()),
        er_percent=_spread(100 * (ratios - 1)),
        rca=_spread(ratios),
        acc_percent=_spread(100 * (1 - np.abs(ratios - 1))),
    )


def _spread(values: NDArray[np.floating]) -> Spread:
    return Spread(float(values.mean()), float(values.std()))
