"""States are converted here into the records that the store keeps, and extended by appends."""

from collections.abc import Sequence

import numpy as np

from s2g_graphdb.matching.outline import outline
from s2g_graphdb.matching.spectrum import spectrum
from s2g_graphdb.model.model import Model
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.series.wording import moment
from s2g_graphdb.states.blocks import Blocks
from s2g_graphdb.states.describing import longest_stretch, state_values
from s2g_graphdb.states.grouping import SHORTEST_EPISODE
from s2g_graphdb.states.levels import channel_scalers
from s2g_graphdb.states.profiles import Episodes, Profiles
from s2g_graphdb.store.frames import STATE_NAMES, Row
from s2g_graphdb.store.values import zoned
from s2g_graphdb.workflows.episodes import (
    episode_spans,
    motif_spans,
    row_breaks,
    state_sentences,
)

MAX_USED_PATTERNS, MAX_TELLING_PATTERNS = 32, 8
"""A state USES its commonest patterns on the primary graph, and those of any graph that set it
apart from the other states."""

_OPEN_BLOCKS = 2 * SHORTEST_EPISODE  # An append decides the states of this many blocks again.


def state_records(model: Model, timeline: Timeline) -> list[Row]:
    """Return the records of a newly fitted series' states, each with its episodes."""
    states, values = model.states(timeline.values), timeline.values
    profiles, primary = states.profiles, timeline.values_of(model.primary.channel)
    said, motifs = state_sentences(states, timeline), motif_spans(states, timeline)
    episodes = _episode_records(states.episodes, timeline, 0)
    records = []
    for state, start in enumerate(states.motifs.tolist()):
        samples = [state_values(states, state, column) for column in values.T]
        lows, highs = np.array([_middle_range(sample) for sample in samples]).T.tolist()
        properties = {
            "index": state,
            "name": STATE_NAMES[state],
            "sentence": said[state],
            "motifStart": motifs[state].start,
            "motifEnd": motifs[state].end,
            "motifPoints": [start, start + profiles.blocks.sampled],
            "shape": outline(primary, start, start + profiles.blocks.sampled).tolist(),
            "spectrum": spectrum(values[longest_stretch(states, state, len(values))]).tolist(),
            "lows": lows,
            "highs": highs,
        }
        if len(motifs) > 1:
            properties |= {
                "usage": np.concatenate([own[state] for own in profiles.usage]).tolist(),
                "levels": profiles.levels[state].tolist(),
                "tolerances": profiles.tolerances.tolist(),
                "block": list(profiles.blocks),
            }
        own = [each["properties"] for each in episodes if each["state"] == state]
        uses = _used_patterns(model, profiles, state)
        records.append({"properties": properties, "uses": uses, "episodes": own})
    return records


def first_needed(states: Sequence[Row], points: int) -> int:
    """Return the first of a series' stored points that `appended_episodes` needs."""
    size = states[0]["properties"].get("block", [0])[0]
    return max(points - (_OPEN_BLOCKS + 3) * size - 1, 0)


def appended_episodes(
    states: Sequence[Row], model: Model, timeline: Timeline, offset: int, known: int
) -> list[Row]:
    """Return the last episodes after an append to the first `known` points of the timeline.

    The timeline begins at the point `offset`. The first episode may replace a stored one.
    """
    size = states[0]["properties"].get("block", [0])[0]
    points, breaks = timeline.row_points(), row_breaks(timeline)
    settled = points[max(np.searchsorted(points, known - _OPEN_BLOCKS * size) - 1, 0)]
    settled = int(max([settled, *breaks[breaks <= known]]))
    stored = [(each, own["properties"]["index"]) for own in states for each in own["episodes"]]
    last, before = max(
        (pair for pair in stored if pair[0]["startPoint"] <= offset + settled),
        key=lambda pair: pair[0]["startPoint"],
    )
    starts, held = np.array([settled]), np.array([before])
    if len(states) > 1:
        starts, held = _profiles(states, model).followed(timeline.values, settled + 1, before)
        starts[0] = settled
    records = _episode_records(Episodes(starts, held), timeline, offset)
    if settled not in breaks:
        ends = {key: records[0]["properties"][key] for key in ("end", "endTime")}
        records[0]["properties"] = last | ends
    return records


def _episode_records(episodes: Episodes, timeline: Timeline, offset: int) -> list[Row]:
    records = []
    for start, state, span in episode_spans(episodes, timeline):
        since = f"row {span.start:,}"
        if span.start_time and timeline.step:
            since = moment(span.start_time, timeline.step)
        properties: Row = {"start": span.start, "end": span.end, "startPoint": offset + start}
        properties |= {"startTime": zoned(span.start_time), "endTime": zoned(span.end_time)}
        records.append({"state": state, "properties": properties | {"caption": f"From {since}"}})
    return records


def _middle_range(sample: np.ndarray) -> np.ndarray:
    return np.quantile(sample, [0.1, 0.9], method="nearest") if len(sample) else np.zeros(2)


def _used_patterns(model: Model, profiles: Profiles, state: int) -> list[list[float]]:
    """Return the graph's index, the pattern's id and its share, for each that a state USES."""
    indexes = {id(graph): index for index, graph in enumerate(model.graphs)}
    common: list[tuple[float, int, int, float]] = []
    telling = common.copy()
    for graph, usage in zip(profiles.graphs, profiles.usage, strict=True):
        shares = usage[state]
        lead = shares - np.delete(usage, state, axis=0).max(axis=0, initial=0)
        for chosen, worth, most in (
            (common, shares, MAX_USED_PATTERNS * graph.primary),
            (telling, lead, MAX_TELLING_PATTERNS * (len(usage) > 1)),
        ):
            best = [each for each in np.argsort(-worth)[:most].tolist() if worth[each] > 0]
            chosen += [
                (worth[each], indexes[id(graph)], each, float(shares[each])) for each in best
            ]
    kept = {row[1:] for row in [*common, *sorted(telling)[-MAX_TELLING_PATTERNS:]]}
    return list(map(list, sorted(kept)))


def _profiles(states: Sequence[Row], model: Model) -> Profiles:
    kept = [state["properties"] for state in states]
    blocks = Blocks(*kept[0]["block"])
    graphs = [graph for graph in model.graphs if blocks.sees(graph)]
    edges = np.cumsum([len(graph.patterns.angle) for graph in graphs], dtype=np.int64)
    usage = np.split(np.array([own["usage"] for own in kept]), edges, axis=1)[:-1]
    levels, tolerances = np.array([own["levels"] for own in kept]), np.array(kept[0]["tolerances"])
    scalers = channel_scalers(model.graphs)
    return Profiles(graphs, model.channels, scalers, blocks, usage, levels, tolerances)
