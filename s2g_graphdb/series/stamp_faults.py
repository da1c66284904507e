"""What users are told of a faulty clock: in whole recordings, and in a stream as it comes."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from s2g_graphdb.arrays import TimeArray
from s2g_graphdb.errors import InputError, S2GWarning
from s2g_graphdb.series.clock import faults_of, steps_of
from s2g_graphdb.series.recording import Recording

# A stream whose backward steps outnumber its forward ones by more than this runs newest first.
_MAX_EXCESS_BACKWARD_STEPS = 16


def warn_of_stamps(label: str, recordings: Sequence[Recording]) -> None:
    counts = (Counter(faults_of(each.times)) for each in recordings if each.times is not None)
    faults: Counter[str] = sum(counts, Counter())
    kinds = ("repeated", "backward", "uneven", "missing")
    if not (found := [f"{faults[kind]:,} {kind}" for kind in kinds if faults[kind]]):
        return
    holes = {"bridged": "bridged", "split": "long enough to split the walk"}
    done = [f"{faults[kind]:,} {what}" for kind, what in holes.items() if faults[kind]]
    warnings.warn(
        f"{label} has irregular timestamps: {', '.join(found)}. Every row is kept."
        + (f" Holes: {', '.join(done)}." if done else ""),
        S2GWarning,
        stacklevel=4,
    )


class StreamStamps:
    """A check of a stream's timestamps as they arrive, for mixed zones and for backward steps."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._last = np.array([], "datetime64[ns]")
        self._forward = self._backward = 0
        self._zoned: bool | None = None

    def checked(self, piece: Recording) -> Recording:
        if piece.times is None:
            return piece
        if np.isnat(piece.times[0]) and np.isnat(piece.times).all():
            offsets = np.zeros(len(piece), np.int64) if self._zoned else None
            return replace(piece, utc_offsets=offsets)
        if self._zoned not in (None, zoned := piece.utc_offsets is not None):
            raise InputError(
                f"Only some times of {self._label} have a zone. "
                "Give all or none of them one, or add --time-column none."
            )
        self._zoned = zoned
        self._check_direction(piece.times)
        return piece

    def _check_direction(self, times: TimeArray) -> None:
        steps = steps_of(np.concatenate([self._last, times]))
        self._last, before = times[-1:].copy(), self._backward
        self._forward += int(np.count_nonzero(steps > 0))
        self._backward += int(np.count_nonzero(steps < 0))
        if self._backward > self._forward + _MAX_EXCESS_BACKWARD_STEPS:
            raise InputError(
                f"{self._label} runs newest first, and a stream cannot be turned round. "
                "Use s2g detect --against."
            )
        if self._backward and not before:
            warnings.warn(
                f"{self._label} has timestamps that step back. Every row is kept, unsorted.",
                S2GWarning,
                stacklevel=3,
            )
