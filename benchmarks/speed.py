"""Speed and memory of the detector, beside Series2Graph++ and STUMPY.

Series2Graph++ needs Python 3.8, so it gets an environment of its own under .venv/.
"""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.scratch import peer_python, printed, seconds
from benchmarks.targets import exit_if_missed, report
from s2g_graphdb import Series2Graph
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.synthetic import machine

PAPER: dict[str, Any] = {"method": "paper", "window": 50, "query_length": 75}

_PEER = """
import sys, time, numpy, s2gpp
values = numpy.load(sys.argv[1]).astype("float32").reshape(-1, 1)
start = time.perf_counter()
s2gpp.Series2GraphPP(50, rate=50, query_length=75, n_threads=2).fit_predict(values)
print(time.perf_counter() - start)
"""
_MEMORY = """
import sys, numpy, psutil
from s2g_graphdb import Series2Graph
values = numpy.load(sys.argv[1])
Series2Graph().fit(values[:5000])
idle = psutil.Process().memory_info().rss - values.nbytes
Series2Graph().fit(values).anomalies()
status = open("/proc/self/status").read()
print((int(status.split("VmHWM:")[1].split()[0]) * 1024 - idle) / values.nbytes)
"""
_COMPILE = """
import time
start = time.perf_counter()
import s2g_graphdb.graph.rays.kernels, s2g_graphdb.graph.clusters.kernels
import s2g_graphdb.graph.kernels, s2g_graphdb.scoring.kernels
print(time.perf_counter() - start)
"""


def main() -> None:
    import stumpy

    long = machine(1, 10_000_000, {500_000: "bearing rattle", 50_000: "overspeed"}, period=75)
    million, short = long[:1_000_000], long[:100_000]
    paper, default = _best(million, **PAPER), _best(million)
    with TemporaryDirectory() as folder:
        file = Path(folder, "values.npy")
        np.save(file, million)
        if python := _peer_python():
            peer = min(printed(python, _PEER, file) for _ in range(2))
            _ratio("paper, 1M points, against Series2Graph++", peer, paper, "at least 25")
            _ratio("default, 1M points, against Series2Graph++", peer, default, "at least 7")
        else:
            print("Series2Graph++ is left out: neither PATH nor pyenv has Python 3.8.")

        stumpy.stump(short[:1000], 75)
        peer = seconds(stumpy.stump, short, 75)
        _ratio(
            "default, 100,000 points, against stumpy.stump", peer, _best(short, 9), "at least 110"
        )
        _ratio("default, 10M points against 1M", _best(long, 2), default, "at most 11")
        wide = _best(million, method="paper", window=2000)
        _ratio("paper, window 2,000 against 50", wide, paper, "at most 2")

        if sys.platform == "linux":
            np.save(file, long)
            peak = printed(sys.executable, _MEMORY, file)
            report("peak memory at 10M points, in inputs", peak, "at most 8", "the input included")
        os.environ["NUMBA_CACHE_DIR"] = folder
        report("seconds to compile", printed(sys.executable, _COMPILE), "under 15")


def _best(values: FloatArray, runs: int = 5, **settings: Any) -> float:
    return min(seconds(Series2Graph(**settings).fit, values) for _ in range(runs))


def _ratio(what: str, first: float, second: float, target: str) -> None:
    report(what, first / second, target, f"{first:.3f} s and {second:.3f} s")


def _peer_python() -> Path | None:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    old = next(pyenv.glob("versions/3.8*/bin/python"), None) or shutil.which("python3.8")
    return peer_python("s2gpp", "1.0.2", old) if old else None


if __name__ == "__main__":
    main()
    exit_if_missed()
