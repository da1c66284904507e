"""Rows as they come."""

from collections.abc import Iterator
from typing import Any

from s2g_graphdb.reading import read_series
from s2g_graphdb.recording import Recording


def read_stream(source: Any, *, follow: bool, **options: Any) -> Iterator[Recording]:
    yield read_series(source, **options)
