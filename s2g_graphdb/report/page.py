"""The report: one HTML file that holds its data, its scripts and plotly.js."""

import base64
import hashlib
import html
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from os import PathLike
from pathlib import Path
from string import Template

from s2g_graphdb import progress
from s2g_graphdb.arrays import FloatArray
from s2g_graphdb.explaining.why import Explainer
from s2g_graphdb.model.model import Model
from s2g_graphdb.report.content import AnomalyNotes, Comparison, StateNotes
from s2g_graphdb.report.payload import Payload
from s2g_graphdb.saving import replacing
from s2g_graphdb.series.anomaly import Anomaly
from s2g_graphdb.series.timeline import Timeline

# This keeps the file under the 10 MB that the manual promises.
_MAX_PAGE_BYTES = 9_500_000
_REPORT_SCRIPTS = (
    *("elements", "unpacking", "charts", "axis", "lines", "edges"),
    *("states", "series", "anomalies", "detail", "graph", "main"),
)


def write_report(
    path: str | PathLike[str],
    *,
    name: str,
    timeline: Timeline,
    model: Model,
    scores: FloatArray,
    anomalies: Sequence[Anomaly],
    notes: Mapping[int, AnomalyNotes] | None = None,
    comparison: Comparison | None = None,
    explainer: Explainer | None = None,
    states: Sequence[StateNotes] = (),
) -> None:
    """Write the page, whole or not at all.

    `scores` and `anomalies` count the timeline's points, and `notes` go by rank. The model may
    be another series'; with a `comparison`, it is the baseline's. The `explainer` is the one that
    explained the anomalies; by default they are taken to lie in the fitted series.
    """
    from plotly.offline import get_plotlyjs

    def data(room: int) -> str:
        own = explainer or model.explainer(timeline.step, timeline)
        payload = Payload(
            name, timeline, model, scores, anomalies, notes or {}, comparison, own, states
        )
        return " ".join(payload.parts(room))

    plotly = get_plotlyjs().replace("\r\n", "\n")
    write_html(path, name, "page.html", ("page.css",), _REPORT_SCRIPTS, data, plotly=plotly)


def write_html(
    path: str | PathLike[str],
    title: str,
    template: str,
    styles: Sequence[str],
    scripts: Sequence[str],
    data: Callable[[int], str],
    **libraries: str,
) -> None:
    """Write a page from the files of this folder. `data` is told how many bytes it may take."""
    with replacing(Path(path)) as draft, progress.task("Drawing the report"):
        script = "\n".join(['"use strict";', *(_asset(f"{part}.js") for part in scripts)])
        page = Template(_asset(template))
        fields = libraries | {
            "title": html.escape(title[:200]),
            "policy": _content_security_policy(*libraries.values(), script),
            "style": "\n".join(map(_asset, styles)),
            "script": script,
        }
        room = _MAX_PAGE_BYTES - len(_encoded(page.substitute(fields, data="")))
        draft.write_bytes(_encoded(page.substitute(fields, data=data(room))))


def _asset(name: str) -> str:
    return files("s2g_graphdb.report").joinpath(name).read_text(encoding="utf-8")


def _encoded(text: str) -> bytes:
    # A name taken from a file's name may hold bytes that are not valid Unicode.
    return text.encode(errors="replace")


def _content_security_policy(*scripts: str) -> str:
    """Return a policy that lets the browser fetch nothing, and run only these scripts."""
    sums = (base64.b64encode(hashlib.sha256(script.encode()).digest()) for script in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in sums)
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )
