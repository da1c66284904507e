"""How many of the rows that the default lists are right, and how many events they miss."""

import warnings

import pandas as pd

from benchmarks.judges import halves, judge
from benchmarks.targets import exit_if_missed, report

TARGETS = {
    "ecg": 0.70,
    "paper": 0.88,
    "cloud": 0.73,
    "mixed": 0.60,
    "ucr": 0.62,
    "fleet": 0.88,
    "cases": 0.90,
}
_SPLIT = ("ecg", "cloud", "mixed", "ucr")


def main() -> None:
    warnings.simplefilter("ignore")
    for name, target in TARGETS.items():
        table = results(name)
        figures = table.iloc[:, 0].tolist()
        detail = halves(figures) if name in _SPLIT else ""
        report(f"rows on {name}", table.iloc[:, 0].mean(), f"at least {target}", detail)
        if "split" in table:
            report(f"rows for each event found on {name}", table["split"].mean(), "under 1.5")


def results(name: str) -> pd.DataFrame:
    """A row for each series. The first column is the set's own measure."""
    measure = judge("judge_answers").MEASURES[f"rows.{name}"][1]
    return pd.DataFrame.from_dict(dict(measure()), orient="index")


if __name__ == "__main__":
    main()
    exit_if_missed()
