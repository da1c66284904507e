"""A user's own threshold: which ones can be used, and when another is worth a try."""

import logging
from numbers import Real

from s2g_graphdb.errors import InputError

logger = logging.getLogger(__name__)

# A score between this share of the threshold and the threshold lies "just under" it.
_JUST_UNDER_SHARE = 0.8
# Fewer events just under the threshold are not worth a note to the user.
_MIN_JUST_UNDER_COUNT = 5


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
    """Return the lower threshold to suggest, rounded to two digits."""
    return float(f"{_JUST_UNDER_SHARE * threshold:.2g}")


def note_just_under(count: int, listed: int, threshold: float) -> None:
    """Log a note if a slightly lower threshold would make the list at least half as long again."""
    if count >= max(_MIN_JUST_UNDER_COUNT, listed / 2):
        logger.info(
            "About %s rows lie just under the threshold of %.3g. List them with --threshold %g.",
            *(f"{count:,}", threshold, looser(threshold)),
        )
