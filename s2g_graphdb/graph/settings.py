"""What the user may set of the method."""

from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import TypeGuard

from s2g_graphdb.errors import InputError
from s2g_graphdb.series.durations import points_in
from s2g_graphdb.series.thresholds import check_threshold

METHODS = ("multiscale", "paper")
SHORTEST_WINDOW = 4
MOST_ANGLES = 1000


@dataclass(frozen=True)
class Settings:
    """None leaves the choice to the detector. A length is points, or a duration such as "2h"."""

    method: str = "multiscale"
    window: int | str | None = None
    query_length: int | str | None = None
    convolution: int | None = None
    angles: int = 50
    bandwidth: float | None = None
    threshold: float | None = None

    def in_points(self, step: int | None) -> "Settings":
        """The settings with durations turned into points, at `step` nanoseconds a point."""
        return replace(
            self,
            window=points_in(self.window, step, "window"),
            query_length=points_in(self.query_length, step, "query length"),
        )

    def check(self) -> None:
        """Refuse settings that no series could use. Lengths must be in points by now."""
        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Choose multiscale or paper.")
        check_count("window", self.window, SHORTEST_WINDOW)
        check_count("query length", self.query_length, 1)
        check_count("convolution", self.convolution, 1)
        if not _is_whole(self.angles) or not 4 <= self.angles <= MOST_ANGLES:
            raise InputError(
                f"The number of angles is {self.angles!r}. "
                f"Give a whole number from 4 to {MOST_ANGLES}."
            )
        bandwidth: object = self.bandwidth
        if bandwidth is not None and not (
            isinstance(bandwidth, Real) and 0 < float(bandwidth) < float("inf")
        ):
            raise InputError(
                f"The bandwidth is {bandwidth!r}. Give a positive number of standard deviations, "
                "such as 0.3, or leave it out for Scott's rule."
            )
        check_threshold(self.threshold, self.method)


def check_count(what: str, count: object, least: int) -> None:
    """Refuse anything but None or a whole number of at least `least`."""
    if count is not None and not (_is_whole(count) and count >= least):
        raise InputError(f"The {what} is {count!r}. Give a whole number of at least {least}.")


def _is_whole(count: object) -> TypeGuard[int]:
    return isinstance(count, Integral) and not isinstance(count, bool)
