"""These workflows label any stretch of a stored series, and suggest labels for stretches."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from s2g_graphdb.errors import InputError
from s2g_graphdb.matching.outline import outline
from s2g_graphdb.series.moments import Stretch
from s2g_graphdb.store.annotations import Annotations, apply_annotations
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import LABEL_COLUMNS, Row, frame
from s2g_graphdb.store.labels import remove_marks, with_suggestions
from s2g_graphdb.store.stretches import Excerpt, load_excerpt, place_of
from s2g_graphdb.store.values import zoned
from s2g_graphdb.store.writing import write_anomalies
from s2g_graphdb.workflows.asking.baseline import Baseline


def mark(transaction: Transaction, baseline: Baseline, stretch: Stretch, text: str) -> str | None:
    """Keep a stretch as a labelled anomaly without a rank. Returns the label that it had."""
    name, signer = baseline.name, baseline.signer
    timeline, offset, ((start, end),) = excerpt_of(transaction, baseline, [stretch])
    place, channels = (
        place_of(timeline, start, end),
        signer.leading(timeline.values, start, end, offset),
    )
    values = timeline.values_of(channels[0])
    known = values[start:end][np.isfinite(values[start:end])]
    if not np.isfinite(timeline.values[start:end]).any():
        raise InputError(f"{name!r} has no values in {stretch}. To silence a gap, use s2g mute.")
    properties = {
        "marked": True,
        "significant": False,
        "start": place["start"],
        "end": place["end"],
        "startTime": zoned(place.get("start_time")),
        "endTime": zoned(place.get("end_time")),
        "startPoint": offset + start,
        "endPoint": offset + end,
        "channel": channels[0],
        "channels": channels,
        "lowest": float(known.min()) if len(known) else None,
        "highest": float(known.max()) if len(known) else None,
        "shape": outline(values, start, end).tolist(),
        "signature": signer.signature(timeline.values, start, end, offset),
    }
    marks = Annotations.of(transaction, name).marks
    same = [each for each in marks if all(each[key] == place[key] for key in ("start", "end"))]
    write_anomalies(transaction, name, [{"properties": properties, "label": text}])
    if same:
        remove_marks(transaction, name, same)
    else:
        apply_annotations(transaction, name)
    return same[0]["label"] if same else None


def recognise(
    transaction: Transaction, baseline: Baseline, stretches: Sequence[Stretch]
) -> pd.DataFrame:
    rows: list[Row] = []
    if stretches:
        timeline, offset, spans = excerpt_of(transaction, baseline, stretches)
        signatures = [baseline.signer.signature(timeline.values, *span, offset) for span in spans]
        places = [place_of(timeline, *span) for span in spans]
        rows = with_suggestions(transaction, places, baseline.name, signatures)
    times = ("start_time", "end_time") if baseline.series["timed"] else ()
    return frame(rows, ["start", "end", *times, *(c for c in LABEL_COLUMNS if c != "suggested")])


def excerpt_of(
    transaction: Transaction, baseline: Baseline, stretches: Sequence[Stretch]
) -> Excerpt:
    series = transaction.series(baseline.name)
    return load_excerpt(transaction, series, stretches, baseline.signer.context)
