"""Generated recordings of a rotating machine, with faults planted at known places."""

from collections.abc import Callable, Mapping

import numpy as np

from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.errors import InputError

_Vibration = Callable[[FloatArray], FloatArray]

# How many turns of the shaft each kind of fault lasts.
_FAULT_TURNS = {
    "bearing rattle": 3.0,
    "stuck sensor": 2.0,
    "overspeed": 3.0,
    "imbalance": 3.0,
    "sensor offset": 2.5,
    "impact": 0.06,
}
FAULTS = tuple(_FAULT_TURNS)


def machine(
    seed: int,
    length: int = 10_000,
    faults: Mapping[int, str] | None = None,
    noise: float = 0.05,
    period: float = 64,
) -> FloatArray:
    """The vibration of one machine, of amplitude near 1.

    Args:
        seed: Picks the machine. All are of one model: their harmonics differ a little, and their
            speed and load wander.
        length: The number of points.
        faults: A map from a position to the kind of fault that starts there, one of `FAULTS`.
            `fault_spans` says where each ends. The strength of a fault varies with the seed.
        noise: The standard deviation of the sensor's noise.
        period: The points in one turn of the shaft.
    """
    spans = fault_spans(faults or {}, period)
    for start, end, kind in spans:
        if start < 0 or end > length:
            raise InputError(
                f"The {kind} at {start} to {end} lies outside the {length} points. "
                "Move it, or raise the length."
            )
    random = np.random.default_rng(seed)
    vibration = _vibration(random)
    turns = random.random() + np.cumsum(1 + 0.005 * _wander(random, length, 20 * period)) / period
    load = 1 + 0.02 * _wander(random, length, 30 * period)
    hiss = noise * random.standard_normal(length)
    values = load * vibration(turns)
    for start, end, kind in spans:
        values[start:end] = _fault(kind, values[start:end], turns[start:end], vibration, random)
    return values + hiss


def fault_spans(faults: Mapping[int, str], period: float = 64) -> list[tuple[int, int, str]]:
    """The start, exclusive end and kind of each fault that `machine` plants, in order.

    Args:
        faults, period: As for `machine`.
    """
    for kind in faults.values():
        if kind not in _FAULT_TURNS:
            raise InputError(f"There is no fault {kind!r}. Choose from: {', '.join(FAULTS)}.")
    return [
        (start, start + max(1, round(_FAULT_TURNS[kind] * period)), kind)
        for start, kind in sorted(faults.items())
    ]


def _vibration(random: np.random.Generator) -> _Vibration:
    """The healthy signal, as a function of the turns made."""
    orders = np.arange(1, 4)
    sizes = np.array([0.85, 0.3, 0.12]) * random.uniform(0.97, 1.03, 3)
    shifts = np.array([0.0, 0.8, 2.0]) + random.uniform(-0.03, 0.03, 3)
    return lambda turns: np.sin(2 * np.pi * np.outer(turns, orders) + shifts) @ sizes


def _wander(random: np.random.Generator, length: int, pace: float) -> FloatArray:
    """A drift between -1 and 1 that takes a new direction every `pace` points."""
    knots = random.uniform(-1, 1, int(length / pace) + 2)
    return np.interp(np.arange(length) / pace, np.arange(len(knots)), knots)


def _fault(
    kind: str,
    healthy: FloatArray,
    turns: FloatArray,
    vibration: _Vibration,
    random: np.random.Generator,
) -> FloatArray:
    strength = random.uniform(0.85, 1.15)
    match kind:
        case "bearing rattle":
            return healthy + 0.6 * strength * random.standard_normal(len(healthy))
        case "stuck sensor":
            return np.full_like(healthy, healthy[0])
        case "overspeed":
            # Twice the speed for whole turns, so that the shaft ends where it would have been.
            return vibration(2 * turns - turns[0])
        case "imbalance":
            return healthy * (1 + strength)
        case "sensor offset":
            return healthy + 1.5 * strength
        case _:
            return healthy + 3 * strength * np.hanning(len(healthy) + 2)[1:-1]
