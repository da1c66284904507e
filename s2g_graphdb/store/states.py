"""A series' states and episodes in the store, and the names that users give them."""

import shlex
import warnings
from collections.abc import Sequence
from itertools import product

import pandas as pd

from s2g_graphdb.errors import InputError, S2GWarning, StoreError
from s2g_graphdb.matching.closeness import CLOSE_MATCH, closeness
from s2g_graphdb.store.database import Transaction
from s2g_graphdb.store.frames import EPISODE_COLUMNS, STATE_NAMES, Row, frame
from s2g_graphdb.store.values import as_given


def load_states(transaction: Transaction, name: str) -> list[Row]:
    return transaction.rows("internal/read_states", series=name)


def write_states(transaction: Transaction, name: str, states: Sequence[Row]) -> None:
    """Give a series that has none its states, their episodes, and each anomaly its state."""
    kept = [{key: state[key] for key in ("properties", "uses")} for state in states]
    transaction.run("internal/write_states", series=name, states=kept)
    episodes = [
        {"state": state["properties"]["index"], "properties": episode}
        for state in states
        for episode in state["episodes"]
    ]
    write_episodes(transaction, name, episodes)


def write_episodes(transaction: Transaction, name: str, episodes: Sequence[Row]) -> None:
    """Replace the episodes from the first of these on."""
    ordered = sorted(episodes, key=lambda each: each["properties"]["startPoint"])
    transaction.run("internal/write_episodes", series=name, episodes=ordered)


def episodes(transaction: Transaction, name: str) -> pd.DataFrame:
    series = transaction.series(name)
    rows = as_given(transaction.rows("episodes", series=name), series)
    table = frame(rows, EPISODE_COLUMNS)
    table.attrs["states"] = transaction.run("states", series=name)
    return table


def name_state(transaction: Transaction, name: str, state: str, text: str) -> None:
    transaction.series(name)
    names = [row["state"] for row in transaction.run("states", series=name)]
    if state not in names:
        raise StoreError(
            f"{name!r} has no state {state!r}. Its states are {', '.join(map(repr, names))}."
        )
    letter = STATE_NAMES[names.index(state)]
    if text != state and (text in names or text in list(STATE_NAMES.replace(letter, ""))):
        raise InputError(f"{text!r} stands for another state of {name!r}. Choose another name.")
    transaction.run("internal/name_state", series=name, state=state, name=text)


def with_carried_names(
    name: str, before: Sequence[Row], states: Sequence[Row], same_values: bool
) -> list[Row]:
    """Return the new states with the names that users gave to the former ones.

    A name goes to the state that holds most of its rows, or if the values differ, to the closest.
    """
    match = _common_rows if same_values else _closeness
    pairs = [
        (match(before[old], states[new]), old, new)
        for old, new in product(range(len(before)), range(len(states)))
    ]
    carried = [state | {"properties": dict(state["properties"])} for state in states]
    waiting = {old for old, state in enumerate(before) if _is_named(state)}
    waiting -= {old for old in waiting if _name_of(before[old]) in map(_name_of, states)}
    for worth, old, new in sorted(pairs, reverse=True):
        if worth > 0 and old in waiting and not _is_named(carried[new]):
            carried[new]["properties"]["name"] = _name_of(before[old])
            waiting.remove(old)
    for old in sorted(waiting):
        warnings.warn(
            f"No state of {name!r} is like the former {_name_of(before[old])!r} any more. "
            f"See its states with: s2g states {shlex.quote(name)}",
            S2GWarning,
            stacklevel=5,
        )
    return carried


def _name_of(state: Row) -> str:
    return state["properties"]["name"]


def _is_named(state: Row) -> bool:
    return _name_of(state) != STATE_NAMES[state["properties"]["index"]]


def _common_rows(one: Row, other: Row) -> float:
    return sum(
        max(min(a["end"], b["end"]) - max(a["start"], b["start"]), 0)
        for a, b in product(one["episodes"], other["episodes"])
    )


def _closeness(one: Row, other: Row) -> float:
    """Return the closeness of two states' spectra, or 0 if their values do not overlap."""
    a, b = one["properties"], other["properties"]
    ranges = zip(a["lows"], a["highs"], b["lows"], b["highs"], strict=False)
    if any(
        max(low, other_low) > min(high, other_high) for low, high, other_low, other_high in ranges
    ):
        return 0.0
    close = float(closeness(a["spectrum"], b["spectrum"]))
    return close if close >= CLOSE_MATCH else 0.0
