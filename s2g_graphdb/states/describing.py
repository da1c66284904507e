"""Gives each state its name, and a sentence in the data's units."""

from collections.abc import Sequence

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.graph.period import estimate_rhythm
from s2g_graphdb.graph.sample import Sample, even_places
from s2g_graphdb.series.wording import between, length, numbers
from s2g_graphdb.states.finding import States

USUAL_SHARES = (0.01, 0.99)
"""A state is "mostly" between these quantiles of its values."""

MAX_DESCRIBED_CHANNELS = 3

_SAMPLED_POINTS = 4_096  # Quantiles are taken of this many points, and periods sought in as many.
# A period is worth a word if it has this autocorrelation, and comes this often.
_MIN_CORRELATION, _MIN_CYCLES = 0.3, 6


def sentences(
    states: States, values: FloatArray, units: Sequence[str], step: int | None
) -> list[str]:
    """Say what the channels that tell the states apart do in each. `step` is in nanoseconds."""
    channels, columns = states.profiles.channels, _telling_columns(states)
    said: list[str] = []
    for state in range(len(states.motifs)):
        parts = [
            _clause(states, state, values[:, column], units[column] if units else "", step)
            for column in columns
        ]
        if len(channels) > 1:
            named = zip(columns, parts, strict=True)
            said.append("; ".join(f"{channels[column]} {part}" for column, part in named))
        else:
            said.append(parts[0][0].upper() + parts[0][1:])
    return [
        f"{text}, in another shape than the earlier state." if text in said[:state] else f"{text}."
        for state, text in enumerate(said)
    ]


def state_values(states: States, state: int, values: FloatArray) -> FloatArray:
    """An even sample of the values that a channel has in a state, without the missing ones."""
    starts, ends = states.episodes.spans(state, len(values))
    totals = np.cumsum(ends - starts)
    picks = even_places(totals[-1], _SAMPLED_POINTS)
    sample = values[picks + (ends - totals)[np.searchsorted(totals, picks, "right")]]
    return np.asarray(sample[np.isfinite(sample)])


def _telling_columns(states: States) -> list[int]:
    """The channels on which the states differ most, in their own order."""
    profiles = states.profiles
    contrasts = dict.fromkeys(profiles.channels, 0.0)
    for graph, usage in zip(profiles.graphs, profiles.usage, strict=True):
        contrast = np.sqrt(usage).var(axis=0).sum() + 1e-9 * graph.primary
        contrasts[graph.channel] = max(contrasts[graph.channel], contrast)
    steps = np.ptp(profiles.levels, axis=0) > 2 * profiles.tolerances
    ranked = np.argsort(-(np.array(list(contrasts.values())) + steps), kind="stable")
    return sorted(ranked[:MAX_DESCRIBED_CHANNELS].tolist())


def _clause(states: States, state: int, values: FloatArray, unit: str, step: int | None) -> str:
    sample = np.sort(state_values(states, state, values))
    if not len(sample):
        return "has no values"
    first, last = (round(share * (len(sample) - 1)) for share in USUAL_SHARES)
    low, high = numbers(sample[first], sample[last], unit=unit)
    if sample[first] == sample[last]:
        return f"{'stays' if sample[0] == sample[-1] else 'is mostly'} at {low}"
    period = _period(states, state, values)
    verb = f"cycles every {length(period, step).removeprefix('1 ')}" if period else "varies"
    return f"{verb}, mostly from {between(low, high)}"


def longest_stretch(states: States, state: int, points: int) -> slice:
    """The middle of the state's longest episode, in a series of so many points."""
    starts, ends = states.episodes.spans(state, points)
    longest = int(np.argmax(ends - starts))
    start, end = int(starts[longest]), int(ends[longest])
    spare = max(end - start - max(_SAMPLED_POINTS, 8 * states.profiles.blocks.sampled), 0)
    return slice(start + spare // 2, end - (spare + 1) // 2)


def _period(states: States, state: int, values: FloatArray) -> int:
    own = values[longest_stretch(states, state, len(values))]
    signal = Sample.of(own, [(0, len(own))]).signal
    # Beats at an uneven pace may show their period only in a shorter stretch.
    for part in (signal, *np.array_split(signal, 4)):
        period, correlation = estimate_rhythm(part) or (0, 0)
        if correlation >= _MIN_CORRELATION and _MIN_CYCLES * period <= len(part):
            return period
        if not period and part is signal:
            break
    return 0
