"""A style sheet and favourites for Neo4j Browser."""

import io
import zipfile

from s2g_graphdb.appearance import browser_rules
from s2g_graphdb.cypher.library import saved_queries


def style() -> str:
    """Return Browser's style sheet, as the text of a .grass file."""
    return "\n".join(_rule(selector, look) for selector, look in browser_rules().items())


def favourites() -> bytes:
    """A zip of the saved queries, in a folder of their own."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for query in saved_queries():
            archive.writestr(f"s2g-graphdb/{query.name}.cypher", query.text)
    return buffer.getvalue()


def _rule(selector: str, look: dict[str, str]) -> str:
    values = {key: f'"{value}"' if key == "caption" else value for key, value in look.items()}
    return f"{selector} {{\n" + "".join(f"  {key}: {v};\n" for key, v in values.items()) + "}\n"
