"""F1 from counts of events, and the figures of a yes or no for each point."""

from s2g_graphdb.arrays import BoolArray


def f1_score(found: int, missed: int, wrong: int) -> float:
    """The harmonic mean of precision and recall.

    A series without events has no recall. It scores 1 / (1 + wrong), so that silence is perfect.
    """
    if found + missed == 0:
        return 1 / (1 + wrong)
    return found / (found + (missed + wrong) / 2)


def point_figures(flagged: BoolArray, faulty: BoolArray) -> dict[str, float]:
    """F1 over points, and the shares of the faulty and of the healthy points that are flagged."""
    found, wrong = int(flagged[faulty].sum()), int(flagged[~faulty].sum())
    return {
        "F1": f1_score(found, int(faulty.sum()) - found, wrong),
        "found": float(flagged[faulty].mean()),
        "false alarms": float(flagged[~faulty].mean()),
    }
