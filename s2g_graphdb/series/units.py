"""The units that a file's cells carry, and how one turns into another of its kind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from s2g_graphdb.errors import InputError
from s2g_graphdb.series.recording import Recording

_PREFIX_POWERS = {
    "n": -9,
    "μ": -6,
    "u": -6,
    "m": -3,
    "": 0,
    "k": 3,
    "K": 3,
    "M": 6,
    "G": 9,
    "T": 12,
}
_PREFIX_FACTORS = {prefix: 10.0**power for prefix, power in _PREFIX_POWERS.items()}
_PREFIX_FACTORS |= {"Ki": 2.0**10, "Mi": 2.0**20, "Gi": 2.0**30, "Ti": 2.0**40}
_SECONDS_BY_UNIT = {"min": 60, "h": 3_600, "hour": 3_600, "day": 86_400, "week": 604_800}
_COUNT_SUFFIXES = {"Mil": 1e6, "Bil": 1e9, "Tri": 1e12}  # as Grafana shortens them


def factor(unit: str, into: str) -> float | None:
    """Return the factor from `unit` to `into`, or None if they are not multiples of one base."""
    own, other = _base_units(unit), _base_units(into)
    return next((own[base] / other[base] for base in sorted(own, key=len) if base in other), None)


def in_units(recording: Recording, units: Sequence[str], owner: str) -> Recording:
    """Convert a recording's values to `units`. A channel stays as it is if either is unknown."""
    factors = []
    for channel, own, wanted in zip(recording.channels, recording.units, units, strict=False):
        factors.append(factor(own, wanted) if own and wanted else 1)
        if factors[-1] is None:
            raise InputError(
                f"The new data has {channel!r} in {own}, but {owner} has it in {wanted}. "
                "Export both in one unit."
            )
    if not factors or set(factors) == {1}:
        return recording
    return replace(recording, values=recording.values * np.array(factors), units=tuple(units))


def _base_units(unit: str) -> dict[str, float]:
    """Map each base that a unit may be a multiple of to its factor: "ms" may be 0.001 of "s"."""
    bases = {
        unit.removeprefix(prefix): size
        for prefix, size in sorted(_PREFIX_FACTORS.items())
        if unit.startswith(prefix)
    }
    if seconds := _SECONDS_BY_UNIT.get(unit.removesuffix("s")):
        bases["s"] = seconds
    return bases | ({"": _COUNT_SUFFIXES[unit]} if unit in _COUNT_SUFFIXES else {})
