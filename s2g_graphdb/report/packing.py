"""Numbers and JSON in the compact form in which the page carries them."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from s2g_graphdb.arrays import IntArray

Json = dict[str, Any]

_ZLIB_LEVEL = 4


def packed(content: Any) -> str:
    """Encode content as deflated JSON in base64, so that no user's text can be taken for markup."""
    return base64.b64encode(zlib.compress(_json(content), _ZLIB_LEVEL)).decode()


def fitting(
    items: Iterable[Json], room: float, more: Callable[[Json], int] = lambda item: 0
) -> list[Json]:
    """Return the first items that fit in `room` bytes when packed, and always at least one.

    `more` gives the further bytes that an item will take elsewhere in the page.
    """
    taken: list[Json] = []
    stream = zlib.compressobj(_ZLIB_LEVEL)
    for item in items:
        deflated = stream.compress(_json(item)) + stream.flush(zlib.Z_SYNC_FLUSH)
        room -= len(deflated) * 4 / 3 + more(item)
        if room < 0 and taken:
            break
        taken.append(item)
    return taken


def differences(points: IntArray) -> list[int]:
    """Delta-encode rising integers, which then deflate far better."""
    return np.diff(points, prepend=0).tolist()


def rounded(values: ArrayLike, digits: int) -> list[Any]:
    """Round values to `digits` significant digits of their spread, with None for NaN.

    The spread is the median absolute deviation, so that neither a spike nor an offset changes the
    precision.
    """
    array = np.asarray(values, dtype=np.float64)
    known = np.isfinite(array)
    if known.any():
        with np.errstate(all="ignore"):
            sample = array[known]
            away = np.abs(sample - np.median(sample))
            scale = float(np.median(away[away > 0])) if away.any() else 0.0
            if 1e-200 < scale < 1e200:
                short = np.round(array, digits - 1 - math.floor(math.log10(scale)))
                array = np.where(np.isfinite(short), short, array)
    return np.where(known, array, np.array(None)).tolist()


def _json(content: Any) -> bytes:
    return json.dumps(
        content, separators=(",", ":"), allow_nan=False, default=lambda array: array.tolist()
    ).encode()
