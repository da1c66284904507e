"""A series in the form in which it is written, read back and exported."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from s2g_graphdb.store.frames import Row

# The properties of a series that came from a server: the source, the series' key in its answer, and
# whether the source may be contacted.
SOURCE = ("source", "sourceKey", "sourceAllowed")


class PatternRow(NamedTuple):
    """A pattern's node. Cypher and exports carry it as a list, so the fields' order is fixed.

    Attributes:
        rare: Whether it has the label `Rare`.
        visit_rows: For each range of its visits, in order of time: the first row, the last row and
            the number of visits. A property cannot hold a list of lists, so they lie end to end.
        visit_times: For each range, the times of those two rows, in nanoseconds since 1970.
    """

    id: int
    visits: int
    degree: int
    in_degree: int
    out_degree: int
    angle: float
    radius: float
    x: float
    y: float
    shape: list[float]
    dwell: float | None = None
    first: int | None = None
    last: int | None = None
    rare: bool = False
    visit_rows: list[int] | None = None
    visit_times: list[int] | None = None


class TransitionRow(NamedTuple):
    """A transition's edge. Cypher and exports carry it as a list, so the fields' order is fixed."""

    source: int
    target: int
    weight: int
    normality: int


@dataclass(frozen=True)
class SeriesRecord:
    """All that is kept of one series.

    Attributes:
        graphs: Each has `properties`, `patterns` as `PatternRow`s and `transitions` as
            `TransitionRow`s.
        anomalies: Each has `properties`, `label`, a `path` of pattern ids, and `holes`, the
            steps of the path that no transition leads to. One without a rank is a mark, or a
            labelled anomaly from an earlier fit. `ties` are the pairs of channels whose tie broke.
        channels: Each has `properties` and `ties`. Empty for a series of one channel.
        mutes: The properties of each mute.
        states: Each has `properties`, the properties of its `episodes`, and the patterns that it
            `uses`: the index of the graph, the id and the share. Older releases kept none.
    """

    properties: Row
    graphs: list[Row]
    anomalies: list[Row]
    frozen: bytes
    chunks: list[Row]
    channels: list[Row] = field(default_factory=list)
    mutes: list[Row] = field(default_factory=list)
    states: list[Row] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.properties["name"]


def with_named_rows(graph: Row) -> Row:
    """A graph as it comes from Cypher or JSON, with its lists turned into sorted rows."""
    return graph | {
        "patterns": sorted(PatternRow(*row) for row in graph["patterns"]),
        "transitions": sorted(map(TransitionRow._make, graph["transitions"])),
    }


def with_plain_rows(graph: Row) -> Row:
    """Turn a graph's named rows back into lists, since the driver cannot send named tuples."""
    return graph | {key: list(map(list, graph[key])) for key in ("patterns", "transitions")}


def renamed(record: SeriesRecord, name: str) -> SeriesRecord:
    return replace(record, properties=record.properties | {"name": name})


def summary(series: Row, status: str) -> Row:
    """Return the row that a command prints about a series that it has written."""
    keys = ("length", "window", "patterns", "transitions", "anomalies")
    return {"series": series["name"], "status": status} | {key: series[key] for key in keys}
