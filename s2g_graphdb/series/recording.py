"""A series as the user gave it: one point for each data row."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from s2g_graphdb.arrays import FloatArray, IntArray, TimeArray


@dataclass(frozen=True, eq=False)
class Recording:
    """The values of a series, oldest first, with their names, times and units.

    Attributes:
        values: Shape (points,) for one channel, else (points, channels). NaN is a missing value.
        channels: The name of each channel.
        times: One `datetime64[ns]` a point, NaT where a row has none. UTC when `utc_offsets` is
            given, else the clock's own reading.
        utc_offsets: Seconds east of UTC for each point, if the times came with a zone.
        name: What to call the series unless the user says otherwise.
        newest_first: The source ran backwards, so point `i` is its row `len(self) - 1 - i`.
        units: The unit of each channel, such as "°C" or "". Empty if no channel has a unit.
    """

    values: FloatArray
    channels: tuple[str, ...] = ("value",)
    times: TimeArray | None = None
    utc_offsets: IntArray | None = None
    name: str | None = None
    newest_first: bool = False
    units: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype=dtype, copy=copy)
