"""The manual's examples run, and its generated parts are fresh."""

import inspect
import re
import shlex
from pathlib import Path

import pytest
from machines import saved, timed

from s2g_graphdb import Series2Graph
from s2g_graphdb.synthetic import machine
from scripts import python_reference, reference

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_COMMANDS = (
    "cypher",
    "store",
    "labels",
    "triage",
    "alerts",
    "live",
    "bloom",
    "questions",
    "states",
)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


@pytest.fixture(scope="module")
def demo(wipe, s2g, tmp_path_factory):
    """The demo's series, and a folder with the files that the examples name."""
    wipe()
    s2g("demo")
    folder = tmp_path_factory.mktemp("manual")
    run = timed(machine(7, 9_000, {2_000: "bearing rattle", 7_000: "overspeed"}))
    saved(run, folder / "pump.csv")
    saved(run[:5_000], folder / "runs" / "monday.csv")
    saved(run[5_000:], folder / "runs" / "tuesday.csv")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", [*(f"docs/{name}.md" for name in WITH_COMMANDS), "README.md"])
def test_the_commands_run(demo, s2g, monkeypatch, page):
    monkeypatch.chdir(demo)
    lines = [shlex.split(line, True) for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [line[1:] for line in lines if line[0] == "s2g" and line[1] != "db"]
    assert commands
    for command in commands:
        assert s2g(*command).output


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/alerts.md"])
def test_the_python_runs(demo, monkeypatch, capsys, page):
    monkeypatch.chdir(demo)
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_the_generated_pages_are_fresh():
    for path, text in reference.pages().items():
        assert path.read_text("utf-8") == text, "Run: make docs"


def test_every_public_argument_is_described():
    functions = [(name, f) for name, f in python_reference.public() if inspect.isroutine(f)]
    assert {"PatternStore.ingest", "Series2Graph.fit", "detect"} <= dict(functions).keys()
    for name, function in [*functions, ("Series2Graph", Series2Graph)]:
        entries = re.findall(r"^    (\w[\w, ]*): ", inspect.getdoc(function), re.M)
        described = {argument for entry in entries for argument in entry.split(", ")}
        assert inspect.signature(function).parameters.keys() - {"self"} <= described, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w ]", "", t).lower().replace(" ", "-") for t in titles]
