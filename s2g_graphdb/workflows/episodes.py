"""States and episodes as users see them: in rows and times, with names and sentences."""

import numpy as np

from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.states.describing import NAMES, sentences
from s2g_graphdb.states.finding import States
from s2g_graphdb.store.frames import Row

EPISODE_COLUMNS = (
    *("start", "end", "state", "start_time", "end_time"),
    *("sentence", "motif_start", "motif_end"),
)


def state_rows(states: States, timeline: Timeline) -> list[Row]:
    """Return each state's name, its sentence, and the rows and times of its motif."""
    step = None if timeline.times is None else timeline.step
    said = sentences(states, timeline.values, timeline.units, step)
    length = states.profiles.blocks.sampled
    return [
        {
            "state": NAMES[state],
            "sentence": said[state],
            "motif": timeline.span(start, start + length),
        }
        for state, start in enumerate(states.motifs.tolist())
    ]


def episode_rows(states: States, timeline: Timeline) -> list[Row]:
    """Return the episodes, which cover all rows, in the order of the rows."""
    described, (starts, held) = state_rows(states, timeline), states.episodes
    rows = [
        timeline.span(start, end)._asdict()
        | {"state": own["state"], "sentence": own["sentence"]}
        | {"motif_start": own["motif"].start, "motif_end": own["motif"].end}
        for start, end, own in zip(
            starts.tolist(),
            np.r_[starts[1:], len(timeline)].tolist(),
            (described[state] for state in held),
            strict=True,
        )
    ]
    return sorted(rows, key=lambda row: row["start"])
