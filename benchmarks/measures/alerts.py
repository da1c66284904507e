"""How timely and how right alerts are, given the positions at which they were raised."""

from collections.abc import Iterable, Sequence
from math import tanh

from benchmarks.measures.counts import f1_score
from benchmarks.spans import Span

MAX_LEAD, MAX_DELAY = 2, 16  # points before and after the start of an event
NAB_FALSE_POSITIVE_WEIGHT = 0.11  # of the standard profile, in which the other weights are 1


def alert_figures(
    alerts: Sequence[int], events: Sequence[Span], history: int, noise: Sequence[Span] = ()
) -> dict[str, float]:
    """F1 and the number of wrong alerts, for the events that start after `history` points.

    An event is found by an alert near its start. A later alert is neither right nor wrong, until
    `MAX_DELAY` points after the event's end. The same holds for an alert on `noise`.
    """
    found = [
        any(-MAX_LEAD <= alert - start <= MAX_DELAY for alert in alerts)
        for start, _ in events
        if start >= history
    ]
    wrong = sum(
        not any(start - MAX_LEAD <= alert < end + MAX_DELAY for start, end in (*events, *noise))
        for alert in alerts
    )
    return {"F1": f1_score(found.count(True), found.count(False), wrong), "wrong alerts": wrong}


def nab_score(series: Iterable[tuple[Sequence[int], Sequence[Span]]]) -> float:
    """The standard score of the Numenta Anomaly Benchmark, from each series' alerts and windows.

    Silence scores 0. One alert at the start of each window, and no other, scores 100.
    """
    raw, perfect = 0.0, 0
    for alerts, windows in series:
        raw += sum(_window_reward(alerts, window) for window in windows)
        raw += sum(_false_positive_cost(alert, windows) for alert in alerts)
        perfect += len(windows)
    silent = -perfect
    return 100 * (raw - silent) / (perfect - silent)


def _window_reward(alerts: Sequence[int], window: Span) -> float:
    """Only the earliest alert in a window counts, and a window without one costs 1."""
    start, end = window
    inside = [alert for alert in alerts if start <= alert < end]
    return _sigmoid((min(inside) - end) / (end - start)) / _sigmoid(-1) if inside else -1


def _false_positive_cost(alert: int, windows: Sequence[Span]) -> float:
    """An alert outside all windows costs less if it comes soon after one."""
    if any(start <= alert < end for start, end in windows):
        return 0
    past = [(start, end - 1) for start, end in windows if end <= alert]
    if not past:
        return -NAB_FALSE_POSITIVE_WEIGHT
    first, last = max(past)
    return NAB_FALSE_POSITIVE_WEIGHT * _sigmoid((alert - last) / (last - first))


def _sigmoid(position: float) -> float:
    """NAB's scaled sigmoid, of a position in window lengths from the end of a window."""
    return -tanh(2.5 * position) if position <= 3 else -1
