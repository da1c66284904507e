"""The keys and types of a result, without its values."""

from collections.abc import Mapping
from datetime import datetime
from functools import reduce
from numbers import Real

import numpy as np
import pandas as pd

ITEMS = "(items)"
ATTRS = "(attrs)"


def shape_of(value):
    """A tree for `breaks`. A list has the keys of all its items, and a DataFrame its columns."""
    if value is None or value is pd.NaT:
        return None
    if isinstance(value, pd.DataFrame):
        columns = {name: _joint(map(shape_of, column)) for name, column in value.items()}
        return columns | ({ATTRS: shape_of(value.attrs)} if value.attrs else {})
    if isinstance(value, Mapping):
        return {str(key): shape_of(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return {ITEMS: _joint(map(shape_of, value))}
    kinds = {bool | np.bool_: "boolean", Real: "number", str: "text", datetime: "time"}
    kinds |= {np.ndarray: "array", bytes: "bytes"}
    return next((name for kind, name in kinds.items() if isinstance(value, kind)), None)


def _joint(shapes):
    return reduce(_joined, shapes, None)


def _joined(one, other):
    if isinstance(one, dict) and isinstance(other, dict):
        return {key: _joined(one.get(key), other.get(key)) for key in one | other}
    if one is None or other is None or one == other:
        return other if one is None else one
    return "mixed"
