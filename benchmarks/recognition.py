"""How well the store recognises series and faults that it has seen before."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.baselines.labels import suggestions
from benchmarks.comparison import compare
from benchmarks.datasets import available, load
from benchmarks.label_tasks import TASKS, LabelTask, Stretch
from benchmarks.measures.labels import label_figures
from benchmarks.scratch import scratch_store, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import PatternStore
from s2g_graphdb.synthetic import FAULTS, fault_spans, machine

_SERIES_A_KIND, _POINTS = 20, 8_000
_TARGETS = {
    "ecg": {"right": "at least 0.65", "wrong": "at most 0.15", "invented": "at most 0.05"},
    "plant": {"right": "at least 0.85", "wrong": "at most 0.07", "invented": "at most 0.08"},
    "pumps": {"right": "at least 0.70", "wrong": "at most 0.15", "invented": "at most 0.15"},
}
_COPIES = """
MATCH (s:S2GSeries)-[:HAD_ANOMALY]->(a WHERE a.copy IS NULL)-[:LABELLED]->(label)
UNWIND range(1, 9) AS copy
CREATE (s)-[:HAD_ANOMALY]->(b:Anomaly:S2GAnomaly:S2GLabelled)-[:LABELLED]->(label)
SET b = a {.*, copy: copy, signature: [x IN a.signature | x + 0.1 * (rand() - 0.5)]}
"""


def main() -> None:
    with scratch_store() as (store, _):
        if available(["paper"]):
            _recordings(store)
        _faults(store)
    with scratch_store() as (store, _):
        _search(store)
        _many_labels(store)
    for name in available(TASKS):
        _real_faults(name)


def store_suggestions(store: PatternStore, task: LabelTask) -> list[str | None]:
    """The store's answers to the task's questions, once it has the task's series and marks."""
    for name, (fitted, *later) in task.series.items():
        store.ingest(name, fitted)
        for part in later:
            store.append(name, part)
        for mark in task.marks:
            if mark.series == name and mark.label:
                store.mark(name, mark.start, mark.end, mark.label)
    answers: dict[Stretch, str | None] = {}
    for name in task.series:
        if asked := [question for question in task.questions if question.series == name]:
            labels = store.recognise(name, [(each.start, each.end) for each in asked])["label"]
            answers.update(zip(asked, labels, strict=True))
    return [None if pd.isna(answers[each]) else answers[each] for each in task.questions]


def _real_faults(name: str) -> None:
    task = TASKS[name](load(name))
    with scratch_store() as (store, _):
        suggested = store_suggestions(store, task)
    expected = [question.label for question in task.questions]
    baselines = {
        method: pd.DataFrame([label_figures(labels, expected)])
        for method, labels in suggestions(task).items()
    }
    table = pd.DataFrame([label_figures(suggested, expected)])
    compare(f"labels on {name}", table, baselines, _TARGETS.get(name, {}), merit=_net_right)


def _net_right(figures: pd.Series) -> float:
    return figures["right"] - figures["wrong"] - figures["invented"]


def _search(store: PatternStore) -> None:
    """Time a search in a million points, stored as one series and as twenty."""
    import stumpy

    values = machine(0, 1_000_000, {20_000: FAULTS[0]})
    store.ingest("whole", values, tags="one")
    for number, part in enumerate(np.split(values, 20)):
        store.ingest(f"part-{number}", part, tags="twenty")
    theirs = _least_seconds(lambda: stumpy.match(values[20_000:20_200], values, max_matches=10))
    for name, tag in (("whole", "one"), ("part-0", "twenty")):
        ours = _least_seconds(partial(store.similar, name, start=20_000, end=20_200, tag=tag))
        detail = f"{ours:.3f} s against {theirs:.3f} s"
        report(f"search by example in {tag}, over stumpy.match", ours / theirs, "at most 2", detail)


def _many_labels(store: PatternStore) -> None:
    """Time suggestions with 100 real marks, and with 10,000 slightly perturbed copies of them."""
    random = np.random.default_rng(0)
    faults = {500 + 900 * index: FAULTS[index % len(FAULTS)] for index in range(10)}
    for number in range(10):
        store.ingest(f"known-{number}", machine(number, 10_000, faults, random.uniform(0.02, 0.2)))
        for start, end, kind in fault_spans(faults):
            store.mark(f"known-{number}", start, end, kind)
    store.ingest("asked", machine(10, 10_000, faults))
    spans = [span[:2] for span in fault_spans(faults)]
    asks = {
        "anomalies": lambda: store.anomalies("asked"),
        "recognise": lambda: store.recognise("asked", spans),
    }
    few = {name: (_least_seconds(ask), ask()["label"].tolist()) for name, ask in asks.items()}
    for _ in range(11):
        store.query(_COPIES, write=True)
    assert len(store.labels()) == 10_000
    for name, ask in asks.items():
        many, (before, labels) = _least_seconds(ask), few[name]
        same = sum(old == new for old, new in zip(labels, ask()["label"], strict=True))
        detail = f"{many:.3f} s against {before:.3f} s; {same} of {len(labels)} labels the same"
        report(f"{name} with 10,000 labels, over 100", many / before, "at most 3", detail)


def _least_seconds(work: Callable[[], object]) -> float:
    return min(seconds(work) for _ in range(15))


def _recordings(store: PatternStore) -> None:
    """Cut each of the paper's four series into five parts."""
    source = {}
    for recording in load("paper"):
        for number, part in enumerate(np.array_split(recording.values["value"].to_numpy(), 5)):
            source[name := f"{recording.name}-{number}"] = recording.name
            store.ingest(name, part, tags="parts")
    right = sum(source[store.similar(name, top=1)["series"][0]] == source[name] for name in source)
    report("parts whose nearest is of the same recording", right, "at least 19", "of 20")
    table = store.cluster("parts")
    groups = table.groupby("cluster")["series"].agg(lambda names: [source[name] for name in names])
    whole = sum(len(members) == 5 and len(set(members)) == 1 for members in groups)
    report("groups that are exactly one recording", whole, "exactly 4", f"of {len(groups)} found")


def _faults(store: PatternStore) -> None:
    """In each round, one kind of fault has no labelled example and the next four have one each."""
    random, ranks = np.random.default_rng(6), {}
    for number in range(_SERIES_A_KIND * len(FAULTS)):
        kind = FAULTS[number % len(FAULTS)]
        faults = {int(random.integers(500, _POINTS - 700)): kind}
        store.ingest(f"m{number}", machine(number, _POINTS, faults, random.uniform(0.02, 0.2)))
        ((start, end, _),) = fault_spans(faults)
        table = store.anomalies(f"m{number}", 10)
        ranks[number] = (
            table["rank"][(table["start"] < end) & (table["end"] > start)].head(1).tolist()
        )

    right, wrong = [], []
    for turn, unknown in enumerate(FAULTS):
        known = [(turn + step) % len(FAULTS) for step in range(1, 5)]
        examples = [turn * len(FAULTS) + kind for kind in known]
        for number in examples:
            store.label(f"m{number}", ranks[number][0], FAULTS[number % len(FAULTS)])
        for number in ranks.keys() - set(examples):
            kind, labels = FAULTS[number % len(FAULTS)], store.anomalies(f"m{number}", 10)["label"]
            suggested = labels[ranks[number][0] - 1] if ranks[number] else None
            if kind == unknown:
                wrong.append(suggested is not None)
            elif number % len(FAULTS) in known:
                right.append(suggested == kind)
        for number in examples:
            store.unlabel(f"m{number}", ranks[number][0])
    report("right suggestions", float(np.mean(right)), "at least 0.9", f"of {len(right)}")
    report(
        "suggestions for an unknown kind", float(np.mean(wrong)), "at most 0.1", f"of {len(wrong)}"
    )


if __name__ == "__main__":
    main()
    exit_if_missed()
