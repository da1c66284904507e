"""Files, as people save them, turned into recordings."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.files import files_under, series_name
from s2g_graphdb.recording import Recording

__all__ = ["files_under", "read_all", "read_series", "series_name"]


def read_series(source: Any, **options: Any) -> Recording:
    """The one series of a file."""
    return read_all(source, **options)[0]


def read_all(
    source: Any,
    *,
    column: Any = None,
    all_columns: bool = False,
    series_column: str | None = None,
    **options: Any,
) -> list[Recording]:
    """The series of a file."""
    import io

    named = isinstance(source, str | Path) and source != "-"
    try:
        data = (
            Path(source).read_bytes()
            if named
            else (sys.stdin.buffer if source == "-" else source).read()
        )
        frame = pd.read_csv(io.BytesIO(data), header=0 if data[:1].isalpha() else None)
    except (OSError, ValueError) as error:
        raise InputError(f"{source} cannot be read ({error}). Check the file.") from None
    frame = frame.rename(columns=str)
    parts = (
        frame.groupby(series_column, sort=False)
        if series_column
        else [(series_name(source) if named else None, frame)]
    )
    recordings = []
    for name, part in parts:
        stamps = [each for each in part if "time" in each.lower()]
        names = [column] if isinstance(column, str) else list(column or ())
        names = names or [
            each
            for each in part.select_dtypes("number")
            if each not in ("label", series_column, *stamps)
        ]
        if not names or (len(names) > 1 and not (column or all_columns)):
            raise InputError(f"{source} has {len(names)} numeric columns. Choose with --column.")
        values = part[names if len(names) > 1 else names[0]].to_numpy(float)
        times = pd.to_datetime(part[stamps[0]]).to_numpy("datetime64[ns]") if stamps else None
        recordings.append(Recording(values, tuple(names), times, name=name))
    return recordings
