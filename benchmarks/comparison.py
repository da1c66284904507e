"""Printing the detector's figures on a set beside those of the best baseline."""

from collections.abc import Callable, Mapping

import pandas as pd

from benchmarks.targets import report

# The constants of the default detector were chosen on the first, third, fifth... series of these.
TUNED_ON_HALF = ("ecg", "cloud", "mixed", "ucr")


def compare(
    what: str,
    detector: pd.DataFrame,
    baselines: Mapping[str, pd.DataFrame],
    targets: Mapping[str, str],
    halves: bool = False,
    merit: Callable[[pd.Series], float] = lambda means: means.iloc[0],
) -> None:
    """Report the mean of each column. A table has a row for each series.

    Args:
        what: The name of the comparison, such as "rows on ecg".
        detector, baselines: The figures of the detector, and of each baseline by its name.
        targets: The target of each column that has one.
        halves: Also show the first column for the series that were tuned on, and for the others.
        merit: Picks the one baseline that is shown, from its means. It is picked with the labels
            in view, which favours the baselines.
    """
    best = max(baselines, key=lambda name: merit(baselines[name].mean()))
    for number, (column, figures) in enumerate(detector.items()):
        detail = f"baseline {baselines[best][column].mean():.3f} ({best})"
        if halves and number == 0:
            tuned, other = figures.iloc[::2].mean(), figures.iloc[1::2].mean()
            detail += f"; tuning half {tuned:.3f}, other half {other:.3f}"
        report(f"{what}: {column}", figures.mean(), targets.get(column, ""), detail)
