"""How well and how fast states are found, beside plain methods and CLaP."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.baselines.states import LABELLERS
from benchmarks.comparison import compare
from benchmarks.datasets import LabelledSeries, available, load
from benchmarks.measures.states import state_figures
from benchmarks.scratch import peer_python, printed, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.arrays import IntArray

TARGETS = {
    "tssb": {"covering": "at least 0.82", "AMI": "at least 0.74"},
    "utsa": {"covering": "at least 0.87", "AMI": "at least 0.80"},
}
CLAP_TAKES_EVERY = 6  # CLaP is slow, so it is timed on a part of each set.

_CLAP = """
import sys, time, warnings, numpy
from claspy.state_detection import AgglomerativeCLaPDetection
warnings.simplefilter("ignore")
every = list(numpy.load(sys.argv[1]).values())
AgglomerativeCLaPDetection().fit_predict(every[0])
start = time.perf_counter()
for values in every:
    AgglomerativeCLaPDetection().fit_predict(values)
print(time.perf_counter() - start)
"""


def main() -> None:
    for name in available(TARGETS):
        every = list(load(name))
        _accuracy(name, every)
        _speed(name, every)


def _accuracy(name: str, every: list[LabelledSeries]) -> None:
    def figures(found: list[IntArray]) -> pd.DataFrame:
        return pd.DataFrame(map(state_figures, true, found))

    true = [_by_point(pd.DataFrame(series.events), "kind") for series in every]
    own = [_by_point(Series2Graph().fit(series.values).states(), "state") for series in every]
    plain = {
        method: figures([label(series.values) for series in every])
        for method, label in LABELLERS.items()
    }
    compare(f"states on {name}", figures(own), plain, TARGETS[name])


def _speed(name: str, every: list[LabelledSeries]) -> None:
    fits, states = np.array([_best_seconds(series.values) for series in every]).T
    detail = f"{states.sum():.2f} s and {fits.sum():.2f} s"
    report(f"states on {name}, against the fit", states.sum() / fits.sum(), "at most 0.333", detail)
    with TemporaryDirectory() as folder:
        file, some = Path(folder, "values.npz"), slice(None, None, CLAP_TAKES_EVERY)
        np.savez(file, *(series.values.to_numpy()[:, 0] for series in every[some]))
        peer = printed(peer_python("claspy", "0.2.8", sys.executable), _CLAP, file)
    own = (fits + states)[some].sum()
    detail = f"{peer:.1f} s and {own:.2f} s"
    report(f"CLaP on {name}, against the fit and its states", peer / own, "at least 30", detail)


def _best_seconds(values: pd.DataFrame) -> tuple[float, float]:
    detector = Series2Graph()
    fit = min(seconds(detector.fit, values) for _ in range(3))
    return fit, min(seconds(detector.states) for _ in range(3))


def _by_point(episodes: pd.DataFrame, column: str) -> IntArray:
    return np.repeat(pd.factorize(episodes[column])[0], episodes["end"] - episodes["start"])


if __name__ == "__main__":
    main()
    exit_if_missed()
