"""Reading the labelled sets from the data folder, which docs/benchmark-data.md describes."""

import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.spans import Span, from_mask
from s2g_graphdb import read_series

VARIABLE = "S2G_BENCHMARK_DATA"
_SEE = "See docs/benchmark-data.md."
_WITH_LABEL_COLUMN = ("paper", "ucr", "mixed")


class Event(NamedTuple):
    start: int
    end: int
    kind: str = "anomaly"

    @property
    def span(self) -> Span:
        return self.start, self.end


@dataclass(frozen=True)
class LabelledSeries:
    name: str
    values: pd.DataFrame
    events: list[Event]

    @property
    def anomalies(self) -> list[Span]:
        return [event.span for event in self.events if event.kind not in ("normal", "noise")]

    @property
    def noise(self) -> list[Span]:
        return [event.span for event in self.events if event.kind == "noise"]


def available(names: Iterable[str]) -> list[str]:
    """Those of the named sets that the data folder holds. A note is printed for the others."""
    if not os.environ.get(VARIABLE):
        print(f"Left out, because {VARIABLE} names no data folder: {', '.join(names)}. {_SEE}")
        return []
    found = []
    for name in names:
        if _files(name):
            found.append(name)
        else:
            print(f"Left out, because {_folder(name)} holds no series: {name}. {_SEE}")
    return found


def load(name: str) -> Iterator[LabelledSeries]:
    """The series of one set, in the order of their file names."""
    if not _files(name):
        sys.exit(f"{_folder(name)} holds no series. {_SEE}")
    if name == "cases":
        return _cases()
    return _with_label_column(name) if name in _WITH_LABEL_COLUMN else _with_event_table(name)


def vus_buffer(series: str) -> int:
    """The widest buffer of VUS-PR for one series of `mixed`."""
    path = _root() / "buffers.csv"
    buffers = _table(path, "series", "buffer").set_index("series")["buffer"]
    if series not in buffers:
        sys.exit(f"{path} has no row for {series}. {_SEE}")
    return int(buffers[series])


def _with_label_column(name: str) -> Iterator[LabelledSeries]:
    for path in _files(name):
        table = _table(path, "value", "label")
        events = [Event(*span) for span in from_mask(table["label"].to_numpy() == 1)]
        yield LabelledSeries(_series_name(path), table[["value"]], events)


def _with_event_table(name: str) -> Iterator[LabelledSeries]:
    events = _table(_folder(name) / "events.csv", "series", *Event._fields)
    for path in _files(name):
        table, series = pd.read_csv(path), _series_name(path)
        if "time" in table:
            table = table.set_index(pd.to_datetime(table["time"])).drop(columns="time")
        own = events.loc[events["series"] == series, list(Event._fields)]
        yield LabelledSeries(
            series, table.astype(float), [Event(*row) for row in own.itertuples(index=False)]
        )


def _cases() -> Iterator[LabelledSeries]:
    expected = _table(_folder("cases") / "expected.csv", "file", "events").fillna("")
    for file, text in zip(expected["file"], expected["events"], strict=True):
        recording = read_series(_folder("cases") / file)
        bounds = (pair.split("-") for pair in text.split())
        events = [Event(int(start), int(end)) for start, end in bounds]
        yield LabelledSeries(file, pd.DataFrame(recording.values, recording.times), events)


def _root() -> Path:
    if not (given := os.environ.get(VARIABLE)):
        sys.exit(f"This benchmark needs data. Set {VARIABLE} to the data folder. {_SEE}")
    if not Path(given).is_dir():
        sys.exit(f"{VARIABLE} is {given}, which is not a folder. {_SEE}")
    return Path(given)


def _folder(name: str) -> Path:
    return _root() / name if name in (*_WITH_LABEL_COLUMN, "cases") else _root() / "answers" / name


def _files(name: str) -> list[Path]:
    paths = [*_folder(name).glob("*.csv"), *_folder(name).glob("*.csv.gz")]
    return sorted(path for path in paths if path.name != "events.csv")


def _series_name(path: Path) -> str:
    return path.name.removesuffix(".gz").removesuffix(".csv")


def _table(path: Path, *columns: str) -> pd.DataFrame:
    if not path.is_file():
        sys.exit(f"{path} is missing. {_SEE}")
    table = pd.read_csv(path, dtype={"series": str})
    if missing := [column for column in columns if column not in table]:
        sys.exit(f"{path} has no column {missing[0]}. {_SEE}")
    return table
