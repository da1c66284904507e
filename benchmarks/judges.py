"""The judges that lie beside the public data, and the halves into which each set is split."""

import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

import numpy as np

from benchmarks.scratch import SHARED


def judge(name: str) -> ModuleType:
    if not (SHARED / f"{name}.py").exists():
        sys.exit(f"The judges and their data are not in {SHARED}, so accuracy cannot be measured.")
    sys.path.insert(0, str(SHARED))
    sys.dont_write_bytecode = True
    return import_module(name)


def halves(results: Sequence[float]) -> str:
    """Of series in the order of their names. Constants are chosen on the first, third, fifth..."""
    return f"{np.mean(results[::2]):.3f} chosen on, {np.mean(results[1::2]):.3f} held out"
