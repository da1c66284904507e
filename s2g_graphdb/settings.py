"""What the user may set of the method."""

from dataclasses import dataclass

METHODS = ("multiscale", "paper")


@dataclass(frozen=True)
class Settings:
    """None leaves the choice to the detector. A length is points, or a duration such as "2h"."""

    method: str = "multiscale"
    window: int | str | None = None
    query_length: int | str | None = None
    convolution: int | None = None
    angles: int = 50
    bandwidth: float | None = None
