"""The public surface of whichever release is imported, found by using it on the sample store.

Older releases were pinned under these names, so add new ones and leave these as they are.
"""

import inspect
import json
import re
from collections import defaultdict
from contextlib import chdir
from importlib import import_module

import networkx
from click.testing import CliRunner
from compatibility import sample_shop
from compatibility.sample_store import PAPER, file_of, recording_of
from compatibility.shapes import ITEMS, shape_of
from compatibility.signatures import commands_of, signature_of, usage_of

import s2g_graphdb
from s2g_graphdb import S2GError, Series2Graph, read_series, synthetic
from s2g_graphdb.cli.main import cli

# Beyond the exports: what the docs, or an error message, tell users to import.
_NAMED_MODULES = {
    "s2g_graphdb.synthetic": ("FAULTS", "fault_spans", "machine"),
    "s2g_graphdb.reading": ("read_all",),
    "s2g_graphdb.errors": (
        *("InputError", "ServerError", "SourceError", "StoreError", "UnknownSeriesError"),
        "S2GWarning",
    ),
}
# A graph also has members that only the package uses.
_GRAPH_MEMBERS = (
    *("channel", "window", "convolution", "angles", "primary", "patterns", "transitions"),
    *("x", "y", "degree", "in_degree", "out_degree", "normality"),
    *("theta_normality", "theta_anomaly", "walk", "path_normality", "to_networkx"),
    "telling_theta",
)
_PROTOCOLS = ("__array__", "__enter__", "__exit__", "__len__")
# Private names, and the methods that scikit-learn puts on each estimator's class.
_NOT_OURS = re.compile(r"_.*|set_\w+_request")
# A signature shows these only as **settings and **options, so they are tried in calls.
_SETTINGS = PAPER | {"convolution": 16, "angles": 50, "bandwidth": 0.3}
_READING_OPTIONS = {
    "column": "value",
    "all_columns": True,
    "time_column": "time",
    "sheet": None,
    "dayfirst": False,
    "time_format": "%Y-%m-%d %H:%M:%S",
    "decimal": ".",
    "delimiter": ",",
    "header": True,
    "skip_rows": 0,
    "encoding": "cp1252",
    "missing": "none",
    "resample": "2min",
    **dict.fromkeys(("max_points", "max_columns", "max_line_mb", "max_unpacked_mb"), 100_000),
}
_QUERY_VALUES = {"series": "pump", "baseline": "runs", "other": "runs", "until": "2026-05-01"}
# The docs name these nodes, but not what they hold or how they hang on a series.
_BULK = ("S2GChunk", "S2GFrozen", "S2GMonitor")


def surface(store, database, files, scratch):
    """Describe the release. `store` holds the sample store, which this changes."""
    with chdir(scratch):
        sample_shop.write_source(files)
        return interface(store, files) | {
            "schema": _schema(store, database.dump()),
            "queries": _saved_queries(store),
            "results": _results(store, files, scratch) | _shop_results(store, files, scratch),
            "json": _printed_json(files, scratch),
        }


def interface(store, files):
    """The part of the surface that needs no stored series. `store` is only read."""
    return {
        "python": _python(store, files),
        "commands": {path: usage_of(command) for path, command in commands_of(cli).items()},
    }


def printed(*arguments):
    """The rows that a command prints as JSON."""
    if arguments[0] in ("watch", "monitor"):
        return [json.loads(line) for line in _run(*arguments).splitlines()]
    return json.loads(_run(*arguments, "--format", "json"))


def _run(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, f"{arguments}: {result.output}"
    return result.stdout


def _python(store, files):
    recording = recording_of(files, "rig")
    detector = Series2Graph().fit(recording)
    graph, anomaly, stream = detector.graph_, detector.anomalies(1)[0], detector.stream()
    settled = stream.push(recording.values)
    monitor = detector.monitor()
    alert = monitor.push(recording_of(files, "rig-next"))[0]
    modules = {"s2g_graphdb": s2g_graphdb.__all__} | _NAMED_MODULES
    found = {name: _members(import_module(name), names) for name, names in modules.items()}
    # The constructor of a store takes a private object. Users call `open`.
    found["s2g_graphdb"] |= {"PatternStore": None}
    found["s2g_graphdb.synthetic"]["FAULTS"] = dict.fromkeys(synthetic.FAULTS)
    for option, value in _READING_OPTIONS.items():
        read_series(file_of(files, "pump-2"), **{option: value})
    return found | {
        "Series2Graph": _members(detector) | _members(detector, ("get_params", "set_params")),
        "PatternStore": _members(store),
        "Recording": _members(recording),
        "Anomaly": _members(anomaly) | signature_of(type(anomaly)),
        "stream": _members(stream),
        "stream.push()": _members(settled) | {"unpacks into": f"{len(settled)} values"},
        "Monitor": _members(monitor, ("push", "rows")),
        "Alert": _members(alert),
        "detect()": shape_of(s2g_graphdb.detect(recording, 3, threshold=0.6, **_SETTINGS)),
        "detect(), scores": shape_of(s2g_graphdb.detect(recording, scores=True, **PAPER)),
        "graph_": _members(graph, _GRAPH_MEMBERS),
        "graph_.patterns": _members(graph.patterns),
        "graph_.transitions": _members(graph.transitions),
        "graph_.walk()": _members(graph.walk(recording.values[:, 0])),
        "graph_.to_networkx()": _network(graph.to_networkx()),
        "error for bad input": _caught_as(lambda: Series2Graph().fit([1.0])),
        "error for an unknown series": _caught_as(lambda: store.show("absent")),
    }


def _members(thing, names=None):
    """These members, or else all public ones that the package itself gives to an object."""
    if names is None:
        own = [kind for kind in type(thing).__mro__ if kind.__module__.startswith("s2g_graphdb")]
        names = {*getattr(thing, "__dict__", ()), *(name for kind in own for name in vars(kind))}
        names = [name for name in names if name in _PROTOCOLS or not _NOT_OURS.fullmatch(name)]
    return {name: _member(name, getattr(thing, name)) for name in names if hasattr(thing, name)}


def _member(name, value):
    if name in _PROTOCOLS or (inspect.isclass(value) and issubclass(value, Exception)):
        return None
    return signature_of(value) if callable(value) else shape_of(value)


def _network(graph):
    return {
        "graph": shape_of(graph.graph),
        "nodes": shape_of([properties for _, properties in graph.nodes(data=True)]),
        "edges": shape_of([properties for *_, properties in graph.edges(data=True)]),
    }


def _caught_as(call):
    try:
        call()
    except S2GError as error:
        builtin = [kind for kind in type(error).__mro__ if kind.__module__ == "builtins"]
        return dict.fromkeys(kind.__name__ for kind in (S2GError, *builtin))
    return {}


def _schema(store, dump):
    """The properties under each label, and on each type of relationship between two labels."""
    nodes, elements = dump["nodes"], defaultdict(list)
    for node in nodes:
        for label in node["labels"]:
            elements[f"(:{label})"].append({} if label in _BULK else node["properties"])
    for each in dump["relationships"]:
        for source in nodes[each["source"]]["labels"]:
            for target in nodes[each["target"]]["labels"]:
                if source.startswith("S2G") and target.startswith("S2G") and target not in _BULK:
                    path = f"(:{source})-[:{each['type']}]->(:{target})"
                    elements[path].append(each["properties"])
    indexes = store.query("SHOW INDEXES WHERE type <> 'LOOKUP'").to_dict("records")
    constraints = store.query("SHOW CONSTRAINTS").to_dict("records")
    return {name: shape_of(properties)[ITEMS] for name, properties in elements.items()} | {
        "indexes": {each["name"]: f"{each['type']} on {_indexed(each)}" for each in indexes},
        "constraints": {each["name"]: _indexed(each) for each in constraints},
    }


def _indexed(row):
    return ".".join([*row["labelsOrTypes"], *row["properties"]])


def _saved_queries(store):
    found = {}
    for query in printed("query", "--list"):
        given = {key: _QUERY_VALUES[key] for key in query["parameters"] if key in _QUERY_VALUES}
        found[query["name"]] = {
            "parameters": dict.fromkeys(query["parameters"]),
            "columns": dict.fromkeys(store.saved(query["name"], given).columns),
        }
    return found


def _results(store, files, scratch):
    """What the store's methods return. Rows come from the paper's method, which stays as it is."""
    new, backup = recording_of(files, "pump-next"), scratch / "pump.s2g"
    store.export("pump", backup)
    store.export("pump", scratch / "pump.graphml")
    results = {
        "list": store.list(),
        "show": store.show("pump"),
        "show, merged": store.show("runs"),
        "anomalies": store.anomalies("pump", 10),
        "anomalies, merged": store.anomalies("runs", 3),
        "anomalies, scored again": store.anomalies("pump", 10, query_length=100),
        "normality": store.normality("pump"),
        "path": store.path("pump", 1),
        "scores": store.scores("pump"),
        "detect": store.detect(new, "pump"),
        "watch": list(store.watch("pump", [new])),
        "compare": store.compare("runs", "pump"),
        "compare_group": store.compare_group("paper"),
        "similar": store.similar("pump"),
        "similar, by rank": store.similar("pump", 1),
        "cluster": store.cluster(),
        "labels": store.labels(),
        "query": store.query("MATCH (s:Series) RETURN s.name AS name"),
        "ingest": store.ingest("new", new, **_SETTINGS),
        "merge": store.merge("new", [new, new], replace=True, **_SETTINGS),
        "refit": store.refit("new", **_SETTINGS),
        "label": [store.label("new", 1, text) for text in ("leak", "crack")],
        "unlabel": store.unlabel("new", 1),
        "delete": store.delete("new"),
        "append": store.append("pump", new),
        "import_": store.import_(backup, replace=True),
        "check": store.check(),
    }
    graphml = _network(networkx.read_graphml(scratch / "pump.graphml"))
    return shape_of(results) | {"export, GraphML": graphml}


def _shop_results(store, files, scratch):
    """What the methods for channels, stretches, triage, sources and alerts return."""
    start, end = sample_shop.MARKED
    stretch, quiet = {"start": start, "end": end}, {"start": 2_800, "end": 2_900}
    empty = scratch / "empty.csv"
    empty.touch()
    source = {"url": sample_shop.SOURCE, "query": "SELECT time, sway FROM belt"}
    results = {
        "show, several channels": store.show("press"),
        "anomalies, several channels": store.anomalies("press"),
        "anomalies, of all series": store.anomalies(tag="shop", since="2026-04-01"),
        "anomalies, muted": store.anomalies("belt", muted=True),
        "anomalies, at a threshold": store.anomalies("belt", threshold=0.6),
        "path, of a stretch": store.path("belt", **stretch),
        "similar, to a stretch": store.similar("belt", **stretch, tag="shop"),
        "detect, scores": store.detect(recording_of(files, "belt-next"), "belt", scores=True),
        "incidents": store.incidents("shop"),
        "kinds": store.kinds(tag="shop"),
        "recognise": store.recognise("belt", [sample_shop.MARKED]),
        "mark": [store.mark("belt", *quiet.values(), text) for text in ("idle", "cleaning")],
        "unlabel, a stretch": store.unlabel("belt", **quiet),
        "mute": store.mute("belt", **quiet),
        "mutes": store.mutes(),
        "unmute": store.unmute("belt", **quiet),
        "saved_queries": [each | {"parameters": {}} for each in store.saved_queries()],
        "query, writing": store.query("CREATE (n:Scratch) DELETE n", write=True),
        "sources": store.sources(),
        "monitor": list(store.monitor("belt", once=True)),
        "ingest_sql": store.ingest_sql(**source, name="sway", threshold=0.6, **PAPER),
        "ingest_files": store.ingest_files([file_of(files, "line-3"), empty], **PAPER),
        "bloom": store.bloom(scratch / "bloom"),
    }
    return shape_of(results)


def _printed_json(files, scratch):
    new, backup = file_of(files, "pump-next"), scratch / "runs.s2g"
    long_table = scratch / "long.csv"
    rows = (f"{name},{value}" for name in "ab" for value in recording_of(files, "run-1").values)
    long_table.write_text("\n".join(["machine,value", *rows]))
    _run("export", "runs", "-o", backup)
    places = {"NEW": new, "BACKUP": backup, "LONG": long_table}
    places |= {"RUN1": file_of(files, "run-1"), "RUN2": file_of(files, "run-2")}
    places |= {"SOURCE": sample_shop.SOURCE, "SELECT": "SELECT time, shake FROM belt"}
    lines = (
        *("list", "show pump", "anomalies pump --top 10", "anomalies runs --top 3"),
        *("normality pump", "path pump 1", "scores pump"),
        *("detect NEW --method paper --top 3", "detect NEW --method paper --scores"),
        "detect LONG --method paper --top 3 --series-column machine",
        *("detect NEW --against pump", "watch pump NEW --no-follow"),
        "watch pump NEW --no-follow --scores",
        *("compare runs pump", "compare --tag paper", "similar pump", "similar pump 1"),
        *("cluster", "labels", "query --list", "query --saved graphs -p series=pump"),
        *("ingest NEW --method paper --name new", "ingest RUN1 RUN2 --method paper"),
        *("refit new", "append pump NEW", "import BACKUP --replace", "db status"),
        *("show press", "anomalies press", "anomalies --tag shop", "anomalies belt --muted"),
        *("path belt --from 2100 --to 2196", "similar belt --from 2100 --to 2196 --tag shop"),
        *("incidents --tag shop", "kinds --tag shop", "mutes", "sources", "monitor press --once"),
        "ingest --sql SOURCE --query SELECT --name shake --method paper",
    )
    found = {}
    for line in lines:
        rows = printed(*(places.get(word, word) for word in line.split()))
        found[line] = shape_of(rows)[ITEMS]
    # Each query's own parameters are pinned with that query.
    found["query --list"]["parameters"] = {}
    return found
