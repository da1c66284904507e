"""Rows on standard output, as a table, CSV or JSON."""

import math
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import click

from s2g_graphdb.cli.terminal import harmless

# Rows are formatted this many at a time, so that a long table does not fill memory.
_PRINTED_BLOCK_ROWS = 50_000
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_SPARKLINE_BARS = "▁▂▃▄▅▆▇█"
# A longer list inside a table's cell is shown only as its length.
_MAX_NESTED_ITEMS = 8
_REMARK_INDENT = " " * 6

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="How to print the rows.",
)


def print_rows(rows: Any, output_format: str) -> None:
    """Print a DataFrame or a list of dicts."""
    if isinstance(rows, list):
        names = list(dict.fromkeys(name for row in rows for name in row))
        blocks = iter([[[plain(row.get(name)) for row in rows] for name in names]] if rows else [])
    else:
        names, blocks = [str(name) for name in rows.columns], _blocks(rows)
    if output_format != "table" and hasattr(sys.stdout, "reconfigure"):
        # Programs read these, and expect UTF-8 whatever the code page of the pipe.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[output_format](names, blocks)
    sys.stdout.flush()


def print_table_with_remarks(
    rows: list[dict[str, Any]], remark: str, for_screen: bool = False
) -> None:
    """Print a table with the `remark` column last, or under each row in a narrow terminal.

    A pipe gets one line for each row, unless the table is `for_screen` wherever it goes.
    """
    import shutil
    import textwrap

    from rich.cells import cell_len

    def lines(names: list[str]) -> list[str]:
        block = [[plain(row[name]) for row in rows] for name in names]
        return [line for part in _table_lines(names, iter([block])) for line in part]

    width = shutil.get_terminal_size((100, 24)).columns
    names = [name for name in (rows[0] if rows else ()) if name != remark]
    narrow = rows and remark in rows[0] and (for_screen or sys.stdout.isatty())
    if not narrow or max(map(cell_len, lines([*names, remark]))) <= width:
        print_rows(rows, "table")
        return
    head, *body = lines(names)
    click.secho(head, bold=True)
    for line, row in zip(body, rows, strict=True):
        text = harmless(row[remark] or "")
        below = textwrap.wrap(
            text, width, initial_indent=_REMARK_INDENT, subsequent_indent=_REMARK_INDENT
        )
        click.echo("\n".join([line, *below]))


def plain(value: Any) -> Any:
    """Convert a value to JSON's types. Whatever is missing or not finite becomes None."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, bytes | bytearray):
        return value.hex()
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if hasattr(value, "isoformat"):
        return value.isoformat()
    return plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def sparkline(values: Sequence[float], width: int = 16) -> str:
    """Draw values as at most `width` bars, each at its stretch's value farthest from the median."""
    if not len(values):
        return ""
    middle, count = sorted(values)[len(values) // 2], min(width, len(values))
    cuts = [len(values) * index // count for index in range(count + 1)]
    bars = [
        max(values[cuts[index] : cuts[index + 1]], key=lambda value: abs(value - middle))
        for index in range(count)
    ]
    low, span = min(bars), max(bars) - min(bars)
    return "".join(_SPARKLINE_BARS[round((bar - low) / span * 7) if span else 3] for bar in bars)


Block = list[list[Any]]
"""Some rows, column by column."""


def _blocks(frame: Any) -> Iterator[Block]:
    for start in range(0, len(frame), _PRINTED_BLOCK_ROWS):
        yield [
            [plain(value) for value in column.tolist()]
            for _, column in frame.iloc[start : start + _PRINTED_BLOCK_ROWS].items()
        ]


def _print_json(names: list[str], blocks: Iterator[Block]) -> None:
    import json

    lead = "[\n"
    for block in blocks:
        rows = (json.dumps(dict(zip(names, row, strict=True))) for row in zip(*block, strict=True))
        sys.stdout.write(lead + ",\n".join(rows))
        lead = ",\n"
    sys.stdout.write("[]\n" if lead == "[\n" else "\n]\n")


def _print_csv(names: list[str], blocks: Iterator[Block]) -> None:
    import csv

    writer = csv.writer(sys.stdout, lineterminator="\n")
    if names:
        writer.writerow(map(_csv_cell, names))
    for block in blocks:
        writer.writerows(zip(*(map(_csv_cell, column) for column in block), strict=True))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = ", ".join(value)
    elif isinstance(value, list | dict):
        import json

        value = json.dumps(value)
    if not isinstance(value, str):
        return value
    text = harmless(value, keep="\n")
    # The apostrophe is how spreadsheets mark text that only looks like a formula.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _print_table(names: list[str], blocks: Iterator[Block]) -> None:
    parts = _table_lines(names, blocks)
    for head in next(parts, []):
        click.secho(head, bold=True)
    for lines in parts:
        sys.stdout.write("".join(line + "\n" for line in lines))


def _table_lines(names: list[str], blocks: Iterator[Block]) -> Iterator[list[str]]:
    """Yield a table's header line by itself, and then the lines of each block."""
    from rich.cells import cell_len

    def padded(text: str, width: int, right: bool) -> str:
        gap = " " * (width - (len(text) if text.isascii() else cell_len(text)))
        return gap + text if right else text + gap

    head: list[str] | None = [harmless(name) for name in names]
    widths = [cell_len(name) for name in head or []]
    for block in blocks:
        right = [any(type(value) in (int, float) for value in column) for column in block]
        cells = [[harmless(_table_cell(value)) for value in column] for column in block]
        widths = [max(old, *map(cell_len, new)) for old, new in zip(widths, cells, strict=True)]
        if head:
            yield ["  ".join(map(padded, head, widths, right)).rstrip()]
            head = None
        lines = ("  ".join(map(padded, row, widths, right)) for row in zip(*cells, strict=True))
        yield [line.rstrip() for line in lines]


def _table_cell(value: Any, nested: bool = False) -> str:
    if value is None:
        return "null" if nested else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3f}" if 0.01 <= abs(value) < 1e9 or value == 0 else f"{value:.3g}"
    if isinstance(value, dict):
        pairs = (f"{key}: {_table_cell(item, True)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        if nested and len(value) > _MAX_NESTED_ITEMS:
            return f"[{len(value)} items]"
        text = ", ".join(_table_cell(item, True) for item in value)
        return f"[{text}]" if nested else text
    return str(value)
