"""Strategies for generated series, and for ways to cut them up."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from s2g_graphdb.synthetic import FAULTS, machine

ZONES = (None, "UTC", "Europe/Berlin", "Asia/Kolkata")


@st.composite
def arrays(draw, length, channels):
    """Shape (length, channels), with faults and with holes short enough to bridge or not."""
    places = st.integers(0, length - 200)
    faults = st.dictionaries(places, st.sampled_from(FAULTS), max_size=2)
    values = np.column_stack(
        [machine(draw(st.integers(0, 99)), length, draw(faults)) for _ in range(channels)]
    )
    holes = st.tuples(places, st.integers(1, 20), st.integers(0, channels - 1))
    for start, size, channel in draw(st.lists(holes, max_size=3)):
        values[start : start + size, channel] = np.nan
    return values


@st.composite
def frames(draw, length, most_channels=2):
    """Such values with names, and with times in a zone, plain times or none."""
    channels = ["flow", "shake"][: draw(st.integers(1, most_channels))]
    frame = pd.DataFrame(draw(arrays(length, len(channels))), columns=channels)
    if draw(st.booleans()):
        # Berlin's summer time begins on the second day.
        zone = draw(st.sampled_from(ZONES))
        frame.index = pd.date_range("2026-03-28", periods=length, freq="min", tz=zone)
    return frame


@st.composite
def cuts(draw, start, end, most):
    """Rising places between two others. Some are neighbours, which leaves pieces of one row."""
    runs = draw(st.lists(st.tuples(st.integers(start, end), st.integers(1, 3)), max_size=most))
    return sorted(min(place + step, end) for place, count in runs for step in range(count))
