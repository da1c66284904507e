"""How well a list of anomalies, the rows, matches the labelled events."""

from collections.abc import Iterable, Sequence
from math import nan
from statistics import fmean
from typing import NamedTuple

from benchmarks.measures.counts import f1_score
from benchmarks.spans import Span, overlap, to_mask, widened

MIN_SHARE_ON_EVENTS = 0.2  # so that one long row cannot find every event
FLEET_TOP = 50
CASE_MIN_MARGIN, CASE_PEAK_TOLERANCE = 6, 2


class Row(NamedTuple):
    start: int
    end: int
    peak: int
    score: float

    @property
    def span(self) -> Span:
        return self.start, self.end


def are_right(rows: Sequence[Row], events: Sequence[Span], size: int, tolerance: int) -> list[bool]:
    """For each row, whether enough of it lies within `tolerance` points of an event."""
    on_event = to_mask(widened(events, tolerance), size)
    return [bool(on_event[row.start : row.end].mean() >= MIN_SHARE_ON_EVENTS) for row in rows]


def row_figures(
    rows: Sequence[Row],
    events: Sequence[Span],
    size: int,
    tolerance: int,
    noise: Sequence[Span] = (),
) -> dict[str, float]:
    """The figures of one series. Those that it does not define are NaN.

    - `F1` counts the events that a right row comes within `tolerance` of, the other events, and
      the wrong rows. A row that touches `noise` is never wrong.
    - `flagged` is the share of the healthy points that rows cover.
    - `split` is the number of right rows for each event found.
    - `covered` is the share of an event that rows cover, averaged over events.
    - `merged` counts the events in each row that overlaps several, as a share of all events.
    """
    verdicts = list(zip(rows, are_right(rows, events, size, tolerance), strict=True))
    right = [row.span for row, is_right in verdicts if is_right]
    noisy = to_mask(noise, size)
    wrong = sum(not (is_right or noisy[row.start : row.end].any()) for row, is_right in verdicts)
    found = sum(any(overlap(event, row) for row in right) for event in widened(events, tolerance))
    listed = to_mask((row.span for row in rows), size)
    healthy = ~to_mask([*widened(events, tolerance), *noise], size)
    events_in_row = [sum(overlap(row.span, event) for event in events) for row in rows]
    return {
        "F1": f1_score(found, len(events) - found, wrong),
        "flagged": float(listed[healthy].mean()) if healthy.any() else nan,
        "split": len(right) / found if found else nan,
        "covered": fmean(listed[start:end].mean() for start, end in events) if events else nan,
        "merged": sum(n for n in events_in_row if n >= 2) / len(events) if events else nan,
    }


def fleet_precision(scored: Iterable[tuple[float, bool]], top: int = FLEET_TOP) -> float:
    """The precision of the `top` best rows, given the score of each and whether it is right."""
    best = sorted(scored, key=lambda pair: pair[0], reverse=True)[:top]
    return [is_right for _, is_right in best].count(True) / top


def case_is_right(rows: Sequence[Row], events: Sequence[Span], size: int) -> bool:
    """Whether every event has a row, and every row keeps close to an event and peaks in one.

    A row may reach past an event by the event's length, or by `CASE_MIN_MARGIN` if that is more.
    """
    if not all(any(overlap(event, row.span) for row in rows) for event in events):
        return False
    allowed = to_mask((), size)
    for start, end in events:
        allowed |= to_mask(widened([(start, end)], max(end - start, CASE_MIN_MARGIN)), size)
    allowed_peaks = to_mask(widened(events, CASE_PEAK_TOLERANCE), size)
    return all(allowed_peaks[row.peak] and allowed[row.start : row.end].all() for row in rows)
