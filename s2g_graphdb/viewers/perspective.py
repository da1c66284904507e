"""A Bloom perspective, in the format of Bloom 2.21's own exports."""

import re
import time
from collections.abc import Iterator, Mapping
from typing import Any
from uuid import NAMESPACE_OID, uuid5

from s2g_graphdb import appearance
from s2g_graphdb.appearance import NODES, RELATIONSHIPS, Kind
from s2g_graphdb.cypher.library import SavedQuery, cypher, saved_query
from s2g_graphdb.server.browser import filled_in

Json = dict[str, Any]

_PHRASES = {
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
}
_SUGGESTIONS = {key: f"bloom/{key}_names" for key in ("series", "baseline", "tag")}
_SCENE_ACTIONS = {
    "show_graph": "Series",
    "show_anomalies": "Series",
    "show_path": "Anomaly",
    "show_similar": "Anomaly",
    "show_blame": "Anomaly",
    "show_passing": "Pattern",
    "show_labelled": "Label",
}
_CATEGORY_IDS = {kind.name: number for number, kind in enumerate(NODES, 1)}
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
        "categories": [_category(kind, rules.get(kind.name, [])) | dates for kind in NODES],
        "labels": {kind.name: _properties(kind) for kind in NODES},
        "relationshipTypes": [_type(kind, rules.get(kind.name, [])) for kind in RELATIONSHIPS],
        "hiddenRelationshipTypes": list(appearance.BULK_RELATIONSHIPS),
        "hideUncategorisedData": True,
        "palette": {"colors": [kind.color for kind in NODES], "currentIndex": 0},
        "metadata": {
            "pathSegments": [
                {"source": source, "relationshipType": type_, "target": target}
                for source, type_, target in appearance.SEGMENTS
            ],
            "indexes": [_index(kind) for kind in NODES],
        },
        "templates": [
            _phrase(text, query, now + number) for number, (text, query) in enumerate(_phrases())
        ],
        "sceneActions": [_action(name, label, now) for name, label in _SCENE_ACTIONS.items()],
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
        "Pattern": [_rule("Pattern", "visits", ranges["visits"])],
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
        yield text, SavedQuery(name, _with_defaults(saved_query(name), text))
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


def _action(name: str, label: str, made: int) -> Json:
    query = SavedQuery(name, cypher(f"bloom/{name}"))
    return {
        "id": _id(name),
        "name": query.purpose,
        "cypher": query.text,
        "categories": [_CATEGORY_IDS[label]],
        "relationshipTypes": None,
        "createdAt": made,
        "isUpdateQuery": False,
        "isWriteTransactionChecked": None,
        "hasCypherErrors": False,
    }
