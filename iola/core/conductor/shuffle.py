"""Seeded choices."""

import random
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


class Shuffler:
    """Uses `random()` alone, the one method whose sequence Python keeps from release to release."""

    def __init__(self, seed: int) -> None:
        self._seed, self._random = seed, random.Random(seed)
        self._bags: dict[Hashable, tuple[list[int], int]] = {}

    def deal(self, name: Hashable, items: Sequence[_Item]) -> _Item:
        """Every item comes once before any comes again, and none comes twice running."""
        if len(items) == 1:
            return items[0]
        key = name, len(items)
        bag, last = self._bags.get(key, ([], -1))
        bag = bag or list(range(len(items)))
        allowed = [index for index in bag if index != last]
        dealt = allowed[int(self._random.random() * len(allowed))]
        bag.remove(dealt)
        self._bags[key] = bag, dealt
        return items[dealt]

    def draw(self, *occasion: int) -> float:
        """From 0 to 1, and the same however often one occasion is asked about."""
        return random.Random(repr((self._seed, *occasion))).random()

    def weighted(self, weights: Mapping[str, float]) -> str:
        names = list(weights)
        if len(names) == 1:
            return names[0]
        left = self._random.random() * sum(weights.values())
        for name in names:
            left -= weights[name]
            if left < 0:
                return name
        return names[-1]
