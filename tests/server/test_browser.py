"""Neo4j Browser on the tests' own server."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from machines import PAPER, failing, healthy

from s2g_graphdb.appearance import MARKERS
from s2g_graphdb.cypher.library import saved_queries
from s2g_graphdb.server.browser import filled_in

AWKWARD = 'a pump\'s \\u0027 "x"; $series & 50% #1 + é\\'


def editor_text(result):
    return parse_qs(urlsplit(result.stdout.strip()).query)["arg"][0]


def draw(page, result, connection):
    page.goto(result.stdout.strip())
    page.get_by_test_id("password").fill(connection.password)
    page.get_by_test_id("connect").click()
    page.get_by_test_id("password").wait_for(state="detached")
    page.get_by_text("initialNodeDisplay").first.wait_for()
    page.get_by_test_id("editor-Run").first.click()
    page.locator("g.relationship").first.wait_for(state="attached")


@pytest.mark.slow
def test_a_saved_query_draws_the_graph_and_nothing_leaves_the_machine(s2g, store, connection, page):
    store.ingest(AWKWARD, healthy(length=1_000), angles=8, **PAPER)
    store.compare(AWKWARD, AWKWARD)  # Browser would add this walk, and the rare transitions
    edges = store.normality(AWKWARD)

    draw(page, s2g("db", "browser", "--saved", "theta_normality", "--no-open"), connection)

    assert page.locator("g.node").count() == len({*edges["source"], *edges["target"]})
    assert page.locator("g.relationship").count() == len(edges)
    assert page.locator("g.node circle.b-outline").first.get_attribute("fill") == "#56B4E9"
    assert page.outside == []


@pytest.mark.slow
def test_rare_and_normal_patterns_look_different_and_have_captions(s2g, store, connection, page):
    store.ingest("pump", failing())
    draw(page, s2g("db", "browser", "--saved", "draw_anomaly", "--no-open"), connection)

    fills = {each.get_attribute("fill") for each in page.locator("g.node circle.b-outline").all()}
    assert fills == {"#56B4E9", MARKERS["Rare"][1], MARKERS["Listed"][1]}
    nodes = page.locator("g.node").all_text_contents()
    assert sum("#1" in text for text in nodes) == 1 and any("×" in text for text in nodes)
    assert any("rare" in text for text in page.locator("g.relationship").all_text_contents())


def test_the_first_series_is_chosen_unless_one_is_named(s2g, store):
    assert "holds no series" in s2g("db", "browser", "--no-open").stderr
    for name in ("b", "a"):
        store.ingest(name, healthy(length=10_000), **PAPER)

    assert "{name: 'a'}" in editor_text(s2g("db", "browser", "--no-open"))
    named = editor_text(
        s2g("db", "browser", "b", "--saved", "theta_normality", "-ptheta=100", "--no-open")
    )
    assert "{name: 'b'}" in named
    assert len(store.query(named)) == len(store.saved("theta_normality", {"series": "b"})) > 0
    assert "no series named 'c'" in s2g("db", "browser", "c", "--no-open", code=1).stderr


def test_a_pipe_is_told_where_the_password_is_but_not_what(s2g, server, connection, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    result = s2g("db", "browser")
    assert opened == [result.stdout.strip()]
    assert str(server.status().password_file) in result.stderr
    assert connection.password not in result.output


def test_another_server_is_not_mistaken_for_the_local_one(s2g, connection, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", connection.uri)
    assert "Unset it" in s2g("db", "browser", "--no-open", code=1).stderr


@pytest.mark.parametrize(
    "value",
    [AWKWARD, "' RETURN 1 //", "\\' + 1", "\\\\u0027", "\\u005C", "\\&\n", None, 0.5, [1, "a"]],
)
def test_a_value_written_into_a_query_comes_back_the_same(open_store, value):
    query = filled_in("// $x\nCYPHER 5 RETURN $x AS x, '$x' AS text", {"x": value})
    assert open_store.query(query).to_dict("records") == [{"x": value, "text": "$x"}]


def test_every_saved_query_is_left_with_no_parameter_and_nothing_that_ends_an_address():
    for query in saved_queries():
        text = filled_in(query.text, query.example)
        assert not re.search(r"[&#]|^(?! *//).*\$", text, re.MULTILINE), query.name
