"""How well the store recognises series and faults that it has seen before."""

import numpy as np

from benchmarks.scratch import SHARED, scratch_store
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import PatternStore, read_series
from s2g_graphdb.synthetic import FAULTS, fault_spans, machine

_SERIES_A_KIND, _POINTS = 20, 8_000


def main() -> None:
    with scratch_store() as (store, _):
        if (SHARED / "data" / "paper").is_dir():
            _recordings(store)
        else:
            print(f"The paper's recordings are left out: they are not in {SHARED}.")
        _faults(store)


def _recordings(store: PatternStore) -> None:
    """Cut each of the paper's four series into five parts."""
    source = {}
    for file in sorted((SHARED / "data" / "paper").glob("*.csv*")):
        recording = read_series(file, column="value")
        for number, part in enumerate(np.array_split(recording.values, 5)):
            source[name := f"{recording.name}-{number}"] = recording.name
            store.ingest(name, part, tags="parts")
    right = sum(source[store.similar(name, top=1)["series"][0]] == source[name] for name in source)
    report("parts whose nearest is of the same recording", right, "at least 19", "of 20")
    table = store.cluster("parts")
    groups = table.groupby("cluster")["series"].agg(lambda names: [source[name] for name in names])
    whole = sum(len(members) == 5 and len(set(members)) == 1 for members in groups)
    report("groups that are exactly one recording", whole, "exactly 4", f"of {len(groups)} found")


def _faults(store: PatternStore) -> None:
    """Each kind takes its turn as the one without a label, beside the next four with one."""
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
