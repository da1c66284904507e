"""These filters drop rows that are stored already, as when a file is read from its start."""

import logging
from collections.abc import Sequence

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.series.joining import joined, rows_of
from s2g_graphdb.series.recording import Recording

logger = logging.getLogger(__name__)

_MIN_REPEATED_ROWS = 16
"""Fewer rows than this can equal stored ones by chance, so they are not skipped."""


class ByTime:
    """This filter passes rows after the last time, and unseen rows at that same time.

    Attributes:
        last: The last time seen, in nanoseconds. Under a coarse clock, many rows share it.
    """

    def __init__(self, last: int, rows_at_last: FloatArray) -> None:
        self.last, self._had = last, [row.tobytes() for row in rows_at_last]
        self._to_skip = list(self._had)

    def fresh(self, recording: Recording, repeats: bool) -> Recording:
        """Return the new rows. `repeats` means that all rows at the last time are sent again."""
        assert recording.times is not None
        if not len(recording):
            return recording
        ticks, rows = recording.times.view(np.int64), recording.values.reshape(len(recording), -1)
        new = ticks > self.last
        if repeats:
            self._to_skip = list(self._had)
        for index in np.flatnonzero(ticks == self.last):
            # A source may have corrected a value since, which does not make the row new.
            key = rows[index].tobytes()
            if key in self._to_skip or (repeats and self._to_skip):
                self._to_skip.remove(key if key in self._to_skip else self._to_skip[0])
            else:
                new[index] = True
        if new.any():
            if (last := int(ticks[new].max())) > self.last:
                self.last, self._had, self._to_skip = last, [], []
            self._had += [row.tobytes() for row in rows[new & (ticks == last)]]
        return rows_of(recording, new)


class ByContent:
    """This filter, for rows without times, drops an input's start if it repeats stored rows.

    The `candidates` are the stored rows at which such a repeat may begin.

    Attributes:
        start: The stored row at which the input begins, once that is known.
    """

    def __init__(self, stored: FloatArray, candidates: Sequence[int]) -> None:
        self._stored, self._end = stored, len(stored)
        self._candidates = sorted({start for start in candidates if 0 <= start < len(stored)})
        self._held: list[Recording] = []
        self._count = 0
        self.start: int | None = None

    def fresh(self, recording: Recording) -> Recording:
        if self.start is not None:
            return recording
        rows = recording.values.reshape(len(recording), -1)
        self._candidates = [start for start in self._candidates if self._still_matches(start, rows)]
        self._held.append(recording)
        self._count += len(rows)
        if self._candidates and self._candidates[0] + self._count < self._end:
            return rows_of(recording, slice(0))
        return self._settle()

    def rest(self) -> Recording | None:
        """Return the rows that were still held back when the input ended."""
        return self._settle() if self.start is None and self._held else None

    def _still_matches(self, start: int, rows: FloatArray) -> bool:
        stored = self._stored[start + self._count :][: len(rows)]
        return np.array_equal(stored, rows[: len(stored)], equal_nan=True)

    def _settle(self) -> Recording:
        known = min(self._end - self._candidates[0], self._count) if self._candidates else 0
        known *= known >= _MIN_REPEATED_ROWS
        if known:
            logger.info("Skipped the first %s rows, which are stored already.", f"{known:,}")
        self.start = self._candidates[0] if known else self._end
        whole, self._held, self._stored = joined(self._held), [], self._stored[:0].copy()
        return rows_of(whole, slice(known, None))
