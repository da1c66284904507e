"""Find, explain and recognise anomalies in long recordings, with Series2Graph and Neo4j."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from s2g_graphdb.detector import Series2Graph
    from s2g_graphdb.errors import S2GError
    from s2g_graphdb.pattern_store import PatternStore
    from s2g_graphdb.reading import read_series
    from s2g_graphdb.series.recording import Recording
    from s2g_graphdb.workflows.detect import detect

__all__ = ["PatternStore", "Recording", "S2GError", "Series2Graph", "detect", "read_series"]

# Each name is imported on first use: scikit-learn, Numba and the driver would cost every command
# seconds.
_MODULE_OF_NAME = {
    "PatternStore": "pattern_store",
    "Recording": "series.recording",
    "S2GError": "errors",
    "Series2Graph": "detector",
    "detect": "workflows.detect",
    "read_series": "reading",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF_NAME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF_NAME[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
