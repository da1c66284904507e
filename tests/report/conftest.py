"""Series with their findings, and reports of them: read back, or open in Chromium."""

import base64
import json
import re
import zlib

import pandas as pd
import pytest
from machines import failing, healthy

from s2g_graphdb.graph.settings import Settings
from s2g_graphdb.report.page import write_report
from s2g_graphdb.series.recording import Recording
from s2g_graphdb.series.timeline import Timeline
from s2g_graphdb.workflows.findings import Findings


@pytest.fixture(scope="session")
def pump():
    """Two faults, at one point a minute from 1 March 2026."""
    values = failing()
    times = pd.date_range("2026-03-01", periods=len(values), freq="min", unit="ns").to_numpy()
    return Findings.fit(Timeline.of(Recording(values, times=times)), Settings())


@pytest.fixture(scope="session")
def sound_model():
    return Findings.fit(Timeline.of(healthy()), Settings()).model


@pytest.fixture
def write(tmp_path):
    def write(findings, anomalies=None, name="pump", **more):
        path = tmp_path / "report.html"
        write_report(
            path,
            name=name,
            timeline=findings.timeline,
            model=findings.model,
            scores=findings.scores,
            anomalies=findings.anomalies(5) if anomalies is None else anomalies,
            **more,
        )
        return path

    return write


@pytest.fixture
def unpack():
    def unpack(path):
        parts = re.search(r'<script id="data"[^>]*>([^<]*)<', path.read_text("utf-8"))[1].split()
        pieces = (json.loads(zlib.decompress(base64.b64decode(part))) for part in parts)
        return {key: value for piece in pieces for key, value in piece.items()}

    return unpack


@pytest.fixture
def show(page, write):
    """Write a report and open it. Whatever the test then does, it may log no error nor fetch."""
    opened = []

    def show(*arguments, **more):
        opened.append(write(*arguments, **more).as_uri())
        page.goto(opened[-1])
        page.locator("body:not([data-state=loading])").wait_for()
        assert page.errors == []

    yield show
    assert page.errors == []
    assert page.requested == opened
