"""For each set with kinds of fault: which stretches get a label, and which are asked about."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

import pandas as pd

from benchmarks.datasets import LabelledSeries


class Stretch(NamedTuple):
    series: str
    start: int
    end: int
    label: str | None  # None if it is normal, or of a kind that is never marked


@dataclass
class LabelTask:
    # The first part of a series is fitted, and any others are appended.
    series: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    marks: list[Stretch] = field(default_factory=list)
    questions: list[Stretch] = field(default_factory=list)


def beats(records: Iterable[LabelledSeries]) -> LabelTask:
    """Three beats of each abnormal kind are marked, in each record that has ten of that kind.

    Up to 30 later beats of each kind, evenly spaced, are asked about. So are normal ones.
    """
    task = LabelTask()
    for record in records:
        task.series[record.name] = [record.values]
        for label, stretches in _by_label(record).items():
            if len(stretches) < 10:
                continue
            if label:
                task.marks += stretches[:3]
            task.questions += stretches[3 :: ceil(len(stretches) / 30)]
    return task


def plant_runs(runs: Iterable[LabelledSeries]) -> LabelTask:
    """All runs are appended to the normal one, and a fault is the first 200 points of its event.

    A fault is marked in its `example` run and asked about in its `run`, as is the healthy start of
    that run. Faults 5, 10 and 20 are never marked. Faults 3, 9 and 15 do not show in the data.
    """
    unknown, invisible = {5, 10, 20}, {3, 9, 15}
    by_name = {run.name: run for run in runs}
    normal = by_name.pop("normal").values
    faulty = pd.concat([run.values for run in by_name.values()], ignore_index=True)
    task, offset = LabelTask({"plant": [normal, faulty]}), len(normal)
    for name, run in by_name.items():
        number, event = int(name[-2:]), run.events[0]
        label = None if number in unknown | invisible else event.kind
        fault = Stretch("plant", offset + event.start, offset + event.start + 200, label)
        if name.startswith("run"):
            task.questions.append(Stretch("plant", offset + 10, offset + 150, None))
            if number not in invisible:
                task.questions.append(fault)
        elif label:
            task.marks.append(fault)
        offset += len(run.values)
    return task


def one_fault_each(recordings: Iterable[LabelledSeries]) -> LabelTask:
    """The first two faults of each kind that occurs four times are marked, and the rest asked.

    So are 200 healthy points that end 50 before each fault, where there is room for them.
    """
    faulty = [recording for recording in recordings if recording.events]
    totals = Counter(recording.events[0].kind for recording in faulty)
    task = LabelTask()
    for recording in faulty:
        task.series[recording.name] = [recording.values]
        start, end, kind = recording.events[0]
        fault = Stretch(recording.name, start, end, kind if totals[kind] >= 4 else None)
        is_example = fault.label and sum(mark.label == kind for mark in task.marks) < 2
        (task.marks if is_example else task.questions).append(fault)
        if start >= 300:
            task.questions.append(Stretch(recording.name, start - 250, start - 50, None))
    return task


def cycles(runs: Iterable[LabelledSeries]) -> LabelTask:
    """Three cycles of each fault are marked in the runs whose names end in -0, and the rest asked.

    So is the healthy cycle that comes 180 points, or three cycles, before every second event.
    """
    task = LabelTask()
    for run in runs:
        task.series[run.name] = [run.values]
        for label, stretches in _by_label(run).items():
            examples = 3 if label and run.name.endswith("-0") else 0
            task.marks += stretches[:examples]
            task.questions += stretches[examples:]
        for event in run.events[::2]:
            task.questions.append(Stretch(run.name, event.start - 180, event.end - 180, None))
    return task


def _by_label(series: LabelledSeries) -> dict[str | None, list[Stretch]]:
    stretches = defaultdict(list)
    for start, end, kind in sorted(series.events, key=lambda event: event.kind):
        if kind != "noise":
            label = None if kind == "normal" else kind
            stretches[label].append(Stretch(series.name, start, end, label))
    return stretches


TASKS: dict[str, Callable[[Iterable[LabelledSeries]], LabelTask]] = {
    "ecg": beats,
    "plant": plant_runs,
    "pumps": one_fault_each,
    "wells": one_fault_each,
    "hydraulic": cycles,
}
