"""What each part of the default method is worth: the accuracy without it, as a Markdown table."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.judges import judge
from benchmarks.rows import results
from benchmarks.scratch import SHARED
from s2g_graphdb.explaining.why import Explainer
from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.model.fitting import fit_model
from s2g_graphdb.scoring import channel, cuts, evidence, reach, window_measures

_ROWS = ("ecg", "paper", "cloud", "mixed", "ucr", "cases")
_RANKINGS = ("ucr", "mixed")


def _unweighted(*measures: str) -> AbstractContextManager[Any]:
    return patch.dict(evidence.WEIGHTS, dict.fromkeys(measures, 0.0))


WITHOUT: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "nothing": nullcontext,
    "the crowd: nearest example only": partial(patch.object, window_measures, "NOVEL_SHARE", 1),
    "the walk": partial(_unweighted, "walk"),
    "the pace window": partial(patch.object, reach.Reach, "pace_window", 0),
    "`level`": partial(_unweighted, "level"),
    "`spike` and `timing`": partial(_unweighted, "spike", "timing"),
    "`shape`": partial(_unweighted, "form", "novelty"),
    "`noise` and `quiet`": partial(_unweighted, "noise", "quiet"),
    "the cut's fall": partial(patch.object, cuts, "LOWEST_CUT", np.inf),
    "the cuts' rise": partial(patch.object, cuts, "MOST_RISE", 1),
    "the pressing of flanks": partial(patch.object, channel, "SHARPNESS", 0),
}


def main() -> None:
    warnings.simplefilter("ignore")
    answers, scores = judge("judge_answers"), judge("judge")
    load = answers.load
    ranked = {name: list(scores.cases(name, SHARED / "data")) for name in _RANKINGS}
    columns = ["without", *(f"rows, `{n}`" for n in _ROWS), *(f"ranking, `{n}`" for n in ranked)]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    # Files are read once, and no sentence is needed.
    with (
        patch.object(answers, "load", cache(lambda name: list(load(name)))),
        patch.object(Explainer, "explained", lambda self, values, anomaly: anomaly),
    ):
        for part, change in WITHOUT.items():
            with change():
                figures = [results(name).iloc[:, 0].mean() for name in _ROWS]
                figures += [_ranking(cases) for cases in ranked.values()]
            print(f"| {part} | {' | '.join(f'{each:.2f}' for each in figures)} |", flush=True)


def _ranking(cases: list[Any]) -> float:
    fits = ((fit_model(values[:, None], ["value"], Settings()), by) for _, values, by in cases)
    return float(np.mean([measure(scores) for (_, scores), measure in fits]))


if __name__ == "__main__":
    main()
