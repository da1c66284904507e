"""A style sheet and favourites for Neo4j Browser."""

import io
import zipfile

from s2g_graphdb.cypher.library import saved_queries
from s2g_graphdb.viewers.appearance import NODES, RELATIONSHIPS


def style() -> str:
    """A .grass file. Browser styles by label and type only, not by property."""
    rules = [
        _rule(
            "node",
            {"diameter": "50px", "color": "#BBBBBB", "border-color": "#555555"}
            | {"border-width": "1px", "text-color-internal": "#000000", "font-size": "10px"},
        ),
        _rule(
            "relationship",
            {"color": "#999999", "shaft-width": "1px", "font-size": "8px", "padding": "3px"}
            | {"text-color-external": "#000000", "text-color-internal": "#FFFFFF"}
            | {"caption": '"<type>"'},
        ),
    ]
    for kind in NODES:
        look = {
            "color": kind.color,
            "border-color": "#555555",
            "text-color-internal": "#000000",
            "diameter": "30px" if kind.name == "Pattern" else "65px",
            "caption": f'"{{{kind.caption}}}"',
        }
        # Browser would give the second label a colour of its own choice.
        rules += [_rule(f"node.{label}", look) for label in (kind.name, f"S2G{kind.name}")]
    rules += [
        _rule(
            f"relationship.{kind.name}",
            {"color": kind.color, "shaft-width": "2px", "caption": f'"{{{kind.caption}}}"'},
        )
        for kind in RELATIONSHIPS
        if kind.caption
    ]
    return "\n".join(rules)


def favourites() -> bytes:
    """A zip of the saved queries, in a folder of their own."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for query in saved_queries():
            archive.writestr(f"s2g-graphdb/{query.name}.cypher", query.text)
    return buffer.getvalue()


def _rule(selector: str, look: dict[str, str]) -> str:
    return (
        f"{selector} {{\n" + "".join(f"  {key}: {value};\n" for key, value in look.items()) + "}\n"
    )
