"""A Bloom perspective, in the format of Bloom 2.21's own exports."""

import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from uuid import NAMESPACE_OID, uuid5

from s2g_graphdb import appearance
from s2g_graphdb.appearance import MARKERS, NODES, RELATIONSHIPS, Kind
from s2g_graphdb.cypher.library import SavedQuery, cypher, saved_query
from s2g_graphdb.server.browser import filled_in

Json = dict[str, Any]

_PHRASES = {
    "Overview of $series": "draw_series",
    "Episodes of $series": "bloom/draw_episodes",
    "Before the anomalies of $series": "bloom/draw_before",
    "Graph of $series": "graph",
    "Normal in $series at theta $theta": "theta_normality",
    "Anomalous in $series at theta $theta": "theta_anomaly",
    "Graph of anomaly $rank in $series": "graph",
    "Path of anomaly $rank in $series": "draw_anomaly",
    "Anomalies like number $rank in $series": "draw_similar_anomalies",
    "Compare $baseline with $series": "draw_comparison",
    "Differences of $series from $baseline": "draw_differences",
    "Channels of $series": "draw_ties",
    "Blame for anomaly $rank in $series": "draw_blame",
    "What needs attention": "draw_attention",
    "Muted in $series": "draw_muted",
}
# These phrases use saved queries that return rows, not nodes. Each has a clause that picks the
# anomalies to draw from those rows.
_PHRASES_FROM_ROWS = {
    "Incident number $number": ("incidents", "WITH anomalies WHERE incident = $number"),
    "Incident number $number among $tag": ("incidents", "WITH anomalies WHERE incident = $number"),
    "Kinds in $series": ("kinds", "WITH [{series: series, rank: rank}] AS anomalies"),
    "Kind number $number in $series": ("kinds", "WITH anomalies WHERE kind = $number"),
    "States shared with $series": (
        "shared_states",
        "WITH [{series: $series, state: state}, {series: series, state: their_state}] AS anomalies",
    ),
    "Same path as anomaly $rank in $series": (
        "same_path",
        "WITH [{series: $series, rank: $rank}, {series: series, rank: anomalies[0]}] AS anomalies",
    ),
}
_SUGGESTIONS = {key: f"bloom/{key}_names" for key in ("series", "baseline", "tag")}
_SCENE_ACTIONS = {
    "show_states": "Series",
    "show_graph": "Series",
    "show_anomalies": "Series",
    "show_patterns": "State",
    "show_episodes": "State",
    "show_incident": "Anomaly",
    "show_blame": "Anomaly",
    "show_passing": "Pattern",
    "show_labelled": "Label",
}
# These actions run a saved query for each selected anomaly.
_ACTIONS_FROM_SAVED = {
    "show_path": ("Show its path", "draw_anomaly"),
    "show_similar": ("Show similar anomalies", "draw_similar_anomalies"),
}
_KINDS = {kind.name: kind for kind in NODES}
# A node takes the first category that it fits, so the marked ones come first.
_CATEGORIES = (
    *(replace(_KINDS[name], name=label, color=color) for label, (name, color) in MARKERS.items()),
    *NODES,
)
_CATEGORY_IDS = {kind.name: number for number, kind in enumerate(_CATEGORIES, 1)}
_CAPTION_DEFAULTS = {"captionKeys": [], "textSize": 1, "textAlign": "top"}
# Sizes and colours are scaled to these if the store is empty.
_DEFAULT_RANGES = {"visits": 1_000, "weight": 1_000, "normality": 10_000, "theta": 100}


def perspective(ranges: Mapping[str, int | None]) -> Json:
    """Build the perspective as JSON.

    `ranges` holds the largest visits, weight and normality to expect, and the usual theta.
    """
    now, rules = int(time.time() * 1000), _style_rules(ranges)
    dates = {"createdAt": now, "lastEditedAt": now}
    return {
        "name": "s2g-graphdb",
        "id": _id("perspective"),
        "type": "STANDARD_PERSPECTIVE",
        "version": "2.21.0",
        "parentPerspectiveId": None,
        **dates,
        "categories": [_category(kind, rules.get(kind.name, [])) | dates for kind in _CATEGORIES],
        "labels": {kind.name: _properties(kind) for kind in _CATEGORIES},
        "relationshipTypes": [_type(kind, rules.get(kind.name, [])) for kind in RELATIONSHIPS],
        "hiddenRelationshipTypes": list(appearance.BULK_RELATIONSHIPS),
        "hideUncategorisedData": True,
        "palette": {"colors": [kind.color for kind in _CATEGORIES], "currentIndex": 0},
        "metadata": {
            "pathSegments": [
                {"source": source, "relationshipType": type_, "target": target}
                for source, type_, target in appearance.SEGMENTS
            ],
            "indexes": [_index(kind) for kind in _CATEGORIES],
        },
        "templates": [
            _phrase(text, query, now + number) for number, (text, query) in enumerate(_phrases())
        ],
        "sceneActions": [_action(query, label, now) for query, label in _actions()],
    }


def _id(name: str) -> str:
    return str(uuid5(NAMESPACE_OID, f"s2g-graphdb/{name}"))


def _properties(kind: Kind) -> list[Json]:
    return [
        {"propertyKey": key, "type": kind.name, "dataType": type_}
        for key, type_ in kind.types.items()
    ]


def _captions(kind: Kind, own_type: str) -> list[Json]:
    shown = {"inTooltip": True, "styles": []}
    return [shown | {"isCaption": not kind.caption, "key": kind.name, "type": own_type}] + [
        shown
        | {"isCaption": key == kind.caption, "key": key, "type": "property", "isGdsData": False}
        for key in kind.types
        if key in (kind.caption, "visits", "degree", "normality", "score", "startTime", "series")
    ]


def _category(kind: Kind, rules: list[Json]) -> Json:
    return _CAPTION_DEFAULTS | {
        "id": _CATEGORY_IDS[kind.name],
        "name": kind.name,
        "labels": [kind.name],
        "properties": [
            {"name": key, "exclude": type_ == "array", "dataType": type_}
            for key, type_ in kind.types.items()
        ],
        "color": kind.color,
        "size": 1,
        "icon": "no-icon",
        "captions": _captions(kind, "label"),
        "styleRules": rules,
    }


def _type(kind: Kind, rules: list[Json]) -> Json:
    return _CAPTION_DEFAULTS | {
        "id": kind.name,
        "name": kind.name,
        # A relationship type cannot exclude a property, only leave it unnamed.
        "properties": [each for each in _properties(kind) if each["dataType"] != "array"],
        "color": kind.color,
        "size": 1,
        "captions": _captions(kind, "relationship"),
        "styleRules": rules,
    }


def _index(kind: Kind) -> Json:
    keys = [
        {"key": key, "metadataProp": (kind.name, key) != ("Series", "name")}
        for key, type_ in kind.types.items()
        if type_ != "array"
    ]
    return {"label": kind.name, "type": "native", "propertyKeys": keys}


def _style_rules(given: Mapping[str, int | None]) -> dict[str, list[Json]]:
    ranges = {key: max(given.get(key) or default, 2) for key, default in _DEFAULT_RANGES.items()}
    most_normal = max(ranges["normality"], ranges["theta"] + 1)
    return {
        **{name: [_rule(name, "visits", ranges["visits"])] for name in ("Pattern", "Rare")},
        "NEXT": [
            _rule("NEXT", "weight", ranges["weight"]),
            _rule("NEXT", "normality", most_normal, color_turns_at=ranges["theta"]),
        ],
        "TRAVERSED": [_rule("TRAVERSED", "weight", ranges["weight"])],
    }


def _rule(owner: str, key: str, highest: int, color_turns_at: int | None = None) -> Json:
    """Make a style rule that sizes by a property, or colours by it if `color_turns_at` is given."""
    return {
        "id": f"rule:{_id(owner + key)}",
        "type": "range",
        "basedOn": f"{key}_bigint",
        "applySize": color_turns_at is None,
        "applyColor": color_turns_at is not None,
        "applyCaption": False,
        "minPoint": "0",
        "maxPoint": str(highest),
        "size": 1,
        "minSize": 0.5,
        "maxSize": 4,
        "minSizeValue": "0",
        "maxSizeValue": str(highest),
        "color": appearance.NORMAL,
        "minColor": appearance.RARE,
        "midColor": appearance.BORDERLINE,
        "maxColor": appearance.NORMAL,
        "minColorValue": "0",
        "midColorValue": str(color_turns_at or highest // 2),
        "maxColorValue": str(highest),
        "captionKeys": [],
        "valuesMapper": [],
        "existingValues": [],
        "isTimeZoneConvertEnabled": False,
        "selectedTimeZone": "Z",
    }


def _phrases() -> Iterator[tuple[str, SavedQuery]]:
    for text, name in _PHRASES.items():
        own = name.startswith("bloom/")
        yield (
            text,
            SavedQuery(name, cypher(name) if own else _with_defaults(saved_query(name), text)),
        )
    for text, (name, clause) in _PHRASES_FROM_ROWS.items():
        head, body = _with_defaults(saved_query(name), text).split("CYPHER 5\n")
        drawing = cypher("bloom/draw_members").partition("\n")[2]
        yield text, SavedQuery(name, f"{head}CYPHER 5\nCALL () {{\n{body}\n}}\n{clause}\n{drawing}")


def _with_defaults(query: SavedQuery, phrase: str) -> str:
    """Return a query's text, with the parameters that a phrase does not ask for written out."""
    fixed = {key: value for key, value in query.example.items() if f"${key}" not in phrase}
    return filled_in(query.text, fixed) if fixed else query.text


def _phrase(text: str, query: SavedQuery, made: int) -> Json:
    parameters = [
        {
            "id": _id(f"{text}/{key}"),
            "name": f"${key}",
            "dataType": "String" if key in _SUGGESTIONS else "Integer",
            "suggestions": "cypher" if key in _SUGGESTIONS else "none",
            "cypher": cypher(_SUGGESTIONS[key]) if key in _SUGGESTIONS else None,
            "suggestionLabel": None,
            "suggestionProp": None,
            "suggestionBoolean": False,
            "collapsed": False,
        }
        for key in re.findall(r"\$(\w+)", text)
    ]
    return {
        "id": f"tmpl:{made}",
        "name": query.purpose,
        "text": text,
        "cypher": query.text,
        "params": parameters,
        "createdAt": made,
        "isUpdateQuery": False,
        "isWriteTransactionChecked": False,
        "hasCypherErrors": False,
    }


def _actions() -> Iterator[tuple[SavedQuery, str]]:
    """Yield each scene action's query, and the label of the nodes that offer it."""
    for name, label in _SCENE_ACTIONS.items():
        yield SavedQuery(name, cypher(f"bloom/{name}")), label
    for name, (purpose, saved) in _ACTIONS_FROM_SAVED.items():
        # A saved query's first clause finds the anomaly by its series and rank.
        first, _, rest = saved_query(saved).text.split("CYPHER 5\n")[1].partition("\n")
        found = first.replace(" {name: $series}", "").replace(" {rank: $rank}", "")
        chosen = f"UNWIND $nodes AS id\n{found} WHERE elementId(anomaly) = id"
        yield SavedQuery(name, f"// {purpose}\nCYPHER 5\n{chosen}\n{rest}"), "Anomaly"


def _action(query: SavedQuery, label: str, made: int) -> Json:
    marked = [marker for marker, (name, _) in MARKERS.items() if name == label]
    return {
        "id": _id(query.name),
        "name": query.purpose,
        "cypher": query.text,
        "categories": [_CATEGORY_IDS[name] for name in (label, *marked)],
        "relationshipTypes": None,
        "createdAt": made,
        "isUpdateQuery": False,
        "isWriteTransactionChecked": None,
        "hasCypherErrors": False,
    }
