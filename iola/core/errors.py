"""The one error that users are meant to see."""

import difflib
from collections.abc import Iterable


class IolaError(Exception):
    """Bad input or a missing resource. The message names the cause, the place and the remedy."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that proposes the nearest choice; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]}?" if nearest else ""
