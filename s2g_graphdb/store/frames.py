"""Rows as the DataFrames that queries return."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from string import ascii_uppercase
from typing import Any

import pandas as pd

Row = dict[str, Any]

TIME_COLUMNS = ("start_time", "end_time", "peak_time")
LABEL_COLUMNS = ("label", "suggested", "label_series", "label_rank", "label_start", "closeness")
EPISODE_COLUMNS = (
    *("start", "end", "state", "start_time", "end_time"),
    *("sentence", "motif_start", "motif_end"),
)

STATE_NAMES = ascii_uppercase
"""States go by letters until a user names them. A series never has more states than letters."""


def frame(rows: Sequence[Row], columns: Sequence[str] | None = None) -> pd.DataFrame:
    """Make a DataFrame with None for missing entries, so that integers do not become floats."""
    if columns is None:
        columns = list(dict.fromkeys(name for row in rows for name in row))
    return pd.DataFrame({name: _column([row.get(name) for row in rows]) for name in columns})


def anomaly_frame(
    rows: Sequence[Row], timed: bool, channels: Sequence[str], labelled: bool = True
) -> pd.DataFrame:
    """Make a DataFrame of anomalies, which has the same columns even if there are none."""
    table = frame(rows, anomaly_columns(timed, labelled, len(channels) > 1))
    table.attrs["channels"] = len(channels)
    return table


def anomaly_columns(timed: bool, labelled: bool = True, tied: bool = False) -> list[str]:
    return [
        *("rank", "start", "end", "peak", "score", "significant"),
        *(TIME_COLUMNS if timed else ()),
        *("window", "evidence", "channels"),
        *(LABEL_COLUMNS if labelled else ()),
        *("why", "lowest", "highest", "usual", "normal_start", "normal_end"),
        *(("normal_start_time", "normal_end_time") if timed else ()),
        *(("broken_ties",) if tied else ()),
        "shape",
    ]


def _column(values: list[Any]) -> pd.Series | list[Any]:
    kinds = set(map(type, values))
    if kinds in ({int}, {float}):
        return values
    uniform = len(kinds) == 1 and issubclass(kinds.pop(), int | float | datetime)
    with suppress(ValueError, OverflowError):  # times too far apart for one unit
        if uniform:
            return pd.Series(values)
    return pd.Series(values, dtype=object)
