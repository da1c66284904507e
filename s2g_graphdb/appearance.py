"""What viewers show of the graph, in the Okabe-Ito colours that suit colour-blind readers."""

import html
from dataclasses import dataclass

RARE, BORDERLINE, NORMAL = "#D55E00", "#BBBBBB", "#0072B2"
INK, PALE, BELOW_THRESHOLD = "#3D4754", "#A6D3EE", "#8A94A0"


@dataclass(frozen=True)
class Kind:
    """A label or relationship type.

    Attributes:
        properties: The names of its properties, for each of Bloom's data types.
        size: A node's diameter in Browser, in pixels.
    """

    name: str
    color: str
    caption: str | None
    properties: dict[str, str]
    size: int = 80

    @property
    def types(self) -> dict[str, str]:
        return {key: type_ for type_, keys in self.properties.items() for key in keys.split()}


NODES = (
    Kind(
        "Series",
        "#009E73",
        "name",
        {
            "string": "name method windowReason settings digest source sourceKey",
            "bigint": "length points window patterns transitions anomalies appends step pause "
            "cluster format justUnder",
            "number": "threshold revision",
            "boolean": "timed zoned sourceAllowed",
            "DateTime": "startTime endTime writeTime",
            "array": "tags channels units fingerprint profile pieces parts partStarts",
        },
    ),
    Kind(
        "Graph",
        "#999999",
        "caption",
        {
            "string": "channel view caption words",
            "bigint": "index window convolution angles patterns transitions crossings steps theta",
            "number": "amplitude chanceDepth",
            "boolean": "primary",
            "array": "excursionStarts excursionEnds excursionSteps excursionOfStep",
        },
    ),
    Kind(
        "Pattern",
        "#56B4E9",
        "caption",
        {
            "string": "caption",
            "bigint": "id visits degree inDegree outDegree firstPoint lastPoint",
            "number": "angle radius x y dwell",
            "array": "shape visitRows visitTimes",
        },
        size=60,
    ),
    Kind(
        "Anomaly",
        BORDERLINE,
        "caption",
        {
            "string": "evidence channel why caption pathWords",
            "bigint": "rank start end peak window startPoint endPoint peakPoint"
            " normalStart normalEnd",
            "number": "score lowest highest usual",
            "boolean": "significant marked",
            "DateTime": "startTime endTime peakTime normalStartTime normalEndTime",
            "array": "channels shape signature primarySteps pathShapes pathRadii patternsBefore",
        },
        size=90,
    ),
    Kind(
        "State",
        PALE,
        "caption",
        {
            "string": "name caption sentence",
            "bigint": "index motifStart motifEnd",
            "number": "share",
            "array": "motifPoints shape spectrum usage levels block lows highs tolerances",
        },
        size=110,
    ),
    Kind(
        "Episode",
        "#DDEEF8",
        "caption",
        {"string": "caption", "bigint": "start end startPoint", "DateTime": "startTime endTime"},
    ),
    Kind(
        "Channel",
        "#CC79A7",
        "name",
        {"string": "name", "bigint": "index window", "number": "explained"},
    ),
    Kind("Label", "#F0E442", "name", {"string": "name"}),
    Kind(
        "Mute",
        "#BBBBBB",
        "why",
        {
            "string": "why",
            "bigint": "start end",
            "number": "score lowest highest usual",
            "DateTime": "startTime endTime",
            "array": "signature",
        },
    ),
)

MARKERS = {"Rare": ("Pattern", "#F5B183"), "Listed": ("Anomaly", "#EE8434")}
"""Each of these labels sets some nodes of a kind apart, by a colour of their own."""

RELATIONSHIPS = (
    Kind("NEXT", "#667788", "caption", {"string": "caption", "bigint": "weight normality"}),
    Kind("TRAVERSED", "#E69F00", "weight", {"string": "series", "bigint": "weight first points"}),
    Kind("PASSES", RARE, "step", {"bigint": "step"}),
    Kind("RESEMBLES", "#CC79A7", "closeness", {"number": "closeness"}),
    Kind("BEGINS_WITH", "#E69F00", None, {}),
    Kind("USES", "#999999", None, {"number": "share"}),
    Kind("MOVES_WITH", NORMAL, None, {"bigint": "lag", "number": "gain"}),
    Kind("BLAMES", "#E69F00", None, {"bigint": "rank"}),
    Kind("BROKE", RARE, None, {"string": "partner", "bigint": "rank"}),
    Kind(
        "COMPARED_WITH",
        "#CC79A7",
        None,
        {
            "bigint": "steps known",
            "number": "unusual novel",
            "array": "starts ends scores startTimes endTimes",
        },
    ),
    Kind("LABELLED", "#999999", None, {"boolean": "byMark"}),
    *(
        Kind(name, "#999999", None, {})
        for name in (
            "HAS_GRAPH",
            "HAS_PATTERN",
            "HAS_ANOMALY",
            "HAD_ANOMALY",
            "HAS_CHANNEL",
            "HAS_MUTE",
            "MUTES",
            "HAS_STATE",
            "HAS_EPISODE",
            "IN_STATE",
            "THEN",
            "DURING",
        )
    ),
)

SEGMENTS = (
    ("Series", "HAS_GRAPH", "Graph"),
    ("Graph", "HAS_PATTERN", "Pattern"),
    ("Pattern", "NEXT", "Pattern"),
    ("Pattern", "TRAVERSED", "Pattern"),
    ("Series", "HAS_ANOMALY", "Anomaly"),
    ("Series", "HAD_ANOMALY", "Anomaly"),
    ("Series", "COMPARED_WITH", "Series"),
    ("Anomaly", "PASSES", "Pattern"),
    ("Anomaly", "LABELLED", "Label"),
    ("Series", "HAS_CHANNEL", "Channel"),
    ("Channel", "MOVES_WITH", "Channel"),
    ("Anomaly", "BLAMES", "Channel"),
    ("Anomaly", "BROKE", "Channel"),
    ("Series", "HAS_MUTE", "Mute"),
    ("Mute", "MUTES", "Anomaly"),
    ("Anomaly", "RESEMBLES", "Anomaly"),
    ("Anomaly", "BEGINS_WITH", "Anomaly"),
    ("Series", "HAS_STATE", "State"),
    ("State", "USES", "Pattern"),
    ("Series", "HAS_EPISODE", "Episode"),
    ("Episode", "IN_STATE", "State"),
    ("Episode", "THEN", "Episode"),
    ("Anomaly", "DURING", "State"),
)

BULK_RELATIONSHIPS = ("HAS_CHUNK", "HAS_FROZEN", "HAS_MONITOR")

# Browser can put words around a property, which would be a bare number otherwise.
_WORDED = {"TRAVERSED": "{weight}×", "PASSES": "step {step}", "RESEMBLES": "alike {closeness}"}


def as_chart_text(text: str) -> str:
    """Escape a name, since Plotly obeys some HTML tags in any text, and TeX between dollars."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def browser_rules() -> dict[str, dict[str, str]]:
    """Return Browser's style for each selector. It styles by label and type, not by property."""
    dark = {"border-color": "#555555", "text-color-internal": "#000000"}
    rules = {
        "node": dark | {"diameter": "50px", "color": BORDERLINE, "border-width": "1px"},
        "relationship": {"color": "#999999", "shaft-width": "2px", "padding": "3px"}
        | {"text-color-external": "#000000", "text-color-internal": "#FFFFFF"}
        | {"caption": "<type>", "font-size": "8px"},
    }
    rules["node"]["font-size"] = "10px"
    for kind in NODES:
        look = {"color": kind.color, "caption": f"{{{kind.caption}}}"}
        look["diameter"] = f"{kind.size}px"
        # Browser would give each further label a colour of its own choice.
        labels = [kind.name, f"S2G{kind.name}", *["S2GLabelled"] * (kind.name == "Anomaly")]
        rules |= {f"node.{label}": dark | look for label in labels}
    # A later rule overrides an earlier one.
    for label, (name, color) in MARKERS.items():
        rules[f"node.{label}"] = rules[f"node.{name}"] | {"color": color, "border-color": RARE}
    for kind in RELATIONSHIPS:
        if kind.caption or kind.color != "#999999":
            caption = _WORDED.get(kind.name) or (
                f"{{{kind.caption}}}" if kind.caption else "<type>"
            )
            look = {"color": kind.color, "shaft-width": "3px", "caption": caption}
            rules[f"relationship.{kind.name}"] = look
    return rules
