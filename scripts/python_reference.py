"""The public Python names and their docstrings, as Markdown. `reference.py` writes the page."""

import inspect
import re
from collections.abc import Iterator
from textwrap import dedent
from typing import Any

import s2g_graphdb
from s2g_graphdb import errors, reading, synthetic
from s2g_graphdb.alerts.alert import Alert
from s2g_graphdb.alerts.monitor import Monitor
from s2g_graphdb.graph.pattern_graph import PatternGraph
from s2g_graphdb.model.stream import StreamScorer
from s2g_graphdb.series.anomaly import Anomaly

# The classes that users get back from the API, each with the methods that are meant for them.
_RETURNED_CLASSES: dict[type, list[str]] = {
    Anomaly: [],
    Alert: [],
    Monitor: ["push"],
    StreamScorer: ["push", "close"],
    PatternGraph: ["theta_normality", "theta_anomaly", "walk", "path_normality", "to_networkx"],
}
_SECTION_HEADING = re.compile(r"^(Args|Attributes|Example):\n", re.MULTILINE)
_TABLE_HEADINGS = {"Args": "argument", "Attributes": "attribute"}


def public() -> Iterator[tuple[str, Any]]:
    """Each documented class, method and function, under the name that the page gives it."""
    for name in s2g_graphdb.__all__:
        thing = getattr(s2g_graphdb, name)
        owners = getattr(thing, "__mro__", [thing])
        ours = [each for each in owners if each.__module__.startswith("s2g_graphdb")]
        # The base class comes first, so that `open` is listed before the methods that need it.
        keys = [key for each in [*ours[-1:], *ours[:-1]] for key in vars(each)]
        own = [key for key in dict.fromkeys(keys) if not key.startswith("_")]
        yield from _with_methods(thing, [k for k in own if inspect.isroutine(getattr(thing, k))])
    for kind, methods in _RETURNED_CLASSES.items():
        yield from _with_methods(kind, methods)
    for function in (reading.read_all, synthetic.machine, synthetic.fault_spans):
        yield f"{function.__module__}.{function.__name__}", function
    for kind in vars(errors).values():
        if inspect.isclass(kind) and issubclass(kind, Exception) and kind is not errors.S2GError:
            yield f"{kind.__module__}.{kind.__name__}", kind


def markdown() -> str:
    return "".join(_entry(name, thing) for name, thing in public()) + "\n"


def _with_methods(thing: Any, methods: list[str]) -> Iterator[tuple[str, Any]]:
    yield thing.__name__, thing
    for name in methods:
        method = getattr(thing, name)
        if method.__module__.startswith("s2g_graphdb"):  # scikit-learn adds some of its own
            yield f"{thing.__name__}.{name}", method


def _entry(name: str, thing: Any) -> str:
    is_method = not inspect.isclass(thing) and "." in thing.__qualname__
    text, *sections = _SECTION_HEADING.split(inspect.cleandoc(thing.__doc__))
    parts = [f"{'###' if is_method else '##'} {name}"]
    if not inspect.isclass(thing) or "Args" in sections:
        parts.append(f"```text\n{thing.__name__}{_signature(thing)}\n```")
    parts.append(text.strip())
    for title, body in zip(sections[::2], map(dedent, sections[1::2]), strict=True):
        example = f"```text\n{body.strip()}\n```"
        parts.append(example if title == "Example" else _table(_TABLE_HEADINGS[title], body))
    return "".join(f"\n{part}\n" for part in parts)


def _signature(thing: Any) -> str:
    """Format a signature without annotations, whose spelling varies with Python and NumPy."""
    parameters = inspect.signature(thing).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def _table(column: str, body: str) -> str:
    rows = [f"| {column} | meaning |", "|---|---|"]
    for entry in re.split(r"\n(?=\S)", body.strip()):
        names, _, meaning = " ".join(entry.split()).partition(": ")
        rows.append(f"| `{names.replace(', ', '`, `')}` | {meaning} |")
    return "\n".join(rows)
