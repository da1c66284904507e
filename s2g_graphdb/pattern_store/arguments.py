"""Arguments that several methods take."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

from s2g_graphdb.errors import InputError
from s2g_graphdb.store.names import positive

if TYPE_CHECKING:
    from s2g_graphdb.series.moments import Stretch

Length = int | str | None
Place = int | str | date | None
Since = str | datetime | timedelta | None


def rank_or_stretch(rank: int | None, start: Place, end: Place) -> int | Stretch:
    if (rank is None) == (start is None and end is None):
        raise InputError("Give either the rank of an anomaly, or a stretch with --from and --to.")
    return stretch_of(start, end) if rank is None else positive(rank, "rank")


def stretch_of(start: Place, end: Place) -> Stretch:
    from s2g_graphdb.series.moments import Stretch

    if start is None or end is None:
        raise InputError("A stretch needs both of its ends. Give --from and --to.")
    return Stretch.of(start, end)


def moment_of(since: Since) -> datetime | None:
    from s2g_graphdb.series.moments import moment_since

    return None if since is None else moment_since(since)
