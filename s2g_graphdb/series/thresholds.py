"""A user's own threshold: which ones can be used, and when another is worth a try."""

import logging
from numbers import Real

from s2g_graphdb.errors import InputError

logger = logging.getLogger(__name__)

_JUST_UNDER = 0.8  # of the threshold
_MANY = 5  # and at least half as many as are listed


def check_threshold(threshold: object, method: str) -> None:
    """Refuse anything but None or a number that some scores could pass, and others not."""
    if threshold is None:
        return
    limit, advice = float("inf"), "a positive number, such as 6"
    if method == "paper":
        limit, advice = 1, "a number between 0 and 1, which is the paper's highest score"
    is_number = isinstance(threshold, Real) and not isinstance(threshold, bool)
    if not (is_number and 0 < threshold < limit):  # type: ignore[operator]
        raise InputError(f"The threshold is {threshold!r}. Give {advice}, or use the default.")


def looser(threshold: float) -> float:
    """Scores between this and the threshold lie just under it."""
    return float(f"{_JUST_UNDER * threshold:.2g}")


def note_just_under(count: int, listed: int, threshold: float) -> None:
    """Say so if a slightly lower threshold would make the list much longer."""
    if count >= max(_MANY, listed / 2):
        logger.info(
            "About %s rows lie just under the threshold of %.3g. List them with --threshold %g.",
            *(f"{count:,}", threshold, looser(threshold)),
        )
