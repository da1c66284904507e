"""States and episodes as users see them: in rows and times."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from s2g_graphdb.arrays import IntArray
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.timeline import RowSpan, Timeline
from s2g_graphdb.states.describing import sentences
from s2g_graphdb.states.finding import States
from s2g_graphdb.states.profiles import Episodes
from s2g_graphdb.store.frames import STATE_NAMES, Row


def episode_rows(model: Model, timeline: Timeline) -> list[Row]:
    """Return the fitted series' episodes, which cover all rows, in the order of the rows."""
    states = model.states(timeline.values)
    said, motifs = state_sentences(states, timeline), motif_spans(states, timeline)
    rows = [
        span._asdict()
        | {"state": STATE_NAMES[state], "sentence": said[state]}
        | {"motif_start": motifs[state].start, "motif_end": motifs[state].end}
        for _, state, span in episode_spans(states.episodes, timeline)
    ]
    return sorted(rows, key=lambda row: row["start"])


def state_sentences(states: States, timeline: Timeline) -> list[str]:
    step = None if timeline.times is None else timeline.step
    return sentences(states, timeline.values, timeline.units, step)


def motif_spans(states: States, timeline: Timeline) -> list[RowSpan]:
    length = states.profiles.blocks.sampled
    spans = (timeline.span(start, start + length) for start in states.motifs.tolist())
    return [span or RowSpan(0, 0, None, None) for span in spans]


def row_breaks(timeline: Timeline) -> IntArray:
    """Return the points whose row is not next to the one before, as after a newest-first file."""
    if timeline.rows is None:
        return np.zeros(0, np.int64)
    points = timeline.row_points()
    return points[1:][np.abs(np.diff(timeline.rows[points])) != 1]


def episode_spans(episodes: Episodes, timeline: Timeline) -> Iterator[tuple[int, int, RowSpan]]:
    """Yield each episode's first point, state and rows. One whose rows lie apart is split."""
    breaks = row_breaks(timeline)
    edges = np.union1d(episodes.starts, breaks[breaks > episodes.starts[0]]).tolist()
    for start, end in pairwise([*edges, len(timeline)]):
        if span := timeline.span(start, end):
            state = episodes.states[np.searchsorted(episodes.starts, start, "right") - 1]
            yield start, int(state), span
