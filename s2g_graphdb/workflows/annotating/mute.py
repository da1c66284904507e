"""These workflows mute an anomaly with its look-alikes, or a stretch, and undo that."""

from collections.abc import Sequence

from s2g_graphdb.errors import StoreError
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.store.annotations import (
    Annotations,
    add_mutes,
    apply_annotations,
    load_spans,
    overlaps,
)
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import Row
from s2g_graphdb.store.stretches import bounds
from s2g_graphdb.workflows.annotating.label import require_stored

_MUTED_ANOMALY_KEYS = (
    *("start", "end", "startTime", "endTime", "why"),
    *("signature", "score", "lowest", "highest", "usual"),
)


def mute(transaction: Transaction, name: str, what: int | Stretch) -> int:
    """Add a mute, and return how many significant anomalies it newly hides."""
    series, before = transaction.series(name), _muted(transaction, name)
    if isinstance(what, Stretch):
        properties = bounds(transaction, series, what)
    else:
        require_stored(transaction, series, what)
        anomaly = load_spans(transaction, name, signatures=True)[what - 1]
        properties = {key: anomaly[key] for key in _MUTED_ANOMALY_KEYS if anomaly[key] is not None}
    add_mutes(transaction, name, [properties])
    apply_annotations(transaction, name)
    return _muted(transaction, name) - before


def unmute(transaction: Transaction, names: Sequence[str], what: int | Stretch | None) -> int:
    """Remove mutes, and return how many significant anomalies are listed again."""
    found = {name: _ids(transaction, transaction.series(name), what) for name in names}
    if not any(found.values()):
        owner = f"{names[0]!r} has" if len(names) == 1 else "These series have"
        where = "" if what is None else f" on {'anomaly ' * isinstance(what, int)}{what}"
        raise StoreError(f"{owner} no mute{where}. See the mutes with: s2g mutes")
    before = sum(_muted(transaction, name) for name in names)
    for name, ids in found.items():
        transaction.run("internal/delete_annotations", series=name, ids=ids)
    return before - sum(_muted(transaction, name) for name in names)


def _ids(transaction: Transaction, series: Row, what: int | Stretch | None) -> list[str]:
    own = Annotations.of(transaction, series["name"], marks=False)
    if what is None:
        return [each["id"] for each in own.mutes]
    if isinstance(what, Stretch):
        stretch = bounds(transaction, series, what)
        return [each["id"] for each in own.mutes if overlaps(each, stretch)]
    require_stored(transaction, series, what)
    return own.muting([load_spans(transaction, series["name"], signatures=True)[what - 1]])[0]


def _muted(transaction: Transaction, name: str) -> int:
    (row,) = transaction.run("internal/count_muted", series=name, tag=None, since=None)
    return int(row["muted"])
