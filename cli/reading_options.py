"""The options of every command that reads a file."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from s2g_graphdb.cli.options import gathered

_LIMIT_TYPE = click.IntRange(min=1)

_READING_OPTIONS = {
    "column": click.option(
        "--column",
        multiple=True,
        metavar="NAME",
        help="The column of values; can be repeated. Without a header, they count from 0.",
    ),
    "all_columns": click.option(
        "--all-columns", is_flag=True, default=None, help="Take every sensor column."
    ),
    "time_column": click.option(
        "--time-column", metavar="NAME", help="The column of times, or 'none' to use no times."
    ),
    "series_column": click.option(
        "--series-column", metavar="NAME", help="Split a long table by the ids in this column."
    ),
    "sheet": click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    "dayfirst": click.option(
        "--dayfirst/--monthfirst",
        default=None,
        help="How to read 01/02/2024.  [default: as the whole column shows]",
    ),
    "time_format": click.option(
        "--time-format",
        metavar="FORMAT",
        help="A pattern such as '%d.%m.%Y %H:%M', or the unit of an epoch: s, ms, us, ns, excel.",
    ),
    "decimal": click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The decimal mark.  [default: as the values show]",
    ),
    "delimiter": click.option(
        "--delimiter", metavar="CHAR", help="What parts the columns: a character, tab or space."
    ),
    "header": click.option(
        "--header/--no-header", default=None, help="Whether the first row names the columns."
    ),
    "skip_rows": click.option(
        "--skip-rows", type=click.IntRange(min=0), metavar="N", help="Ignore the first N lines."
    ),
    "encoding": click.option(
        "--encoding", metavar="NAME", help="The code page of text that is not Unicode."
    ),
    "missing": click.option(
        "--missing",
        multiple=True,
        metavar="NUMBER",
        help="A number that stands for no reading, or 'none'; can be repeated.  "
        "[default: far-off ones such as -9999]",
    ),
    "resample": click.option(
        "--resample", metavar="DURATION", help="Average or interpolate to a row each this long."
    ),
    "max_points": click.option(
        "--max-points", type=_LIMIT_TYPE, metavar="N", help="Most values.  [default: 200000000]"
    ),
    "max_columns": click.option(
        "--max-columns", type=_LIMIT_TYPE, metavar="N", help="Most columns.  [default: 10000]"
    ),
    "max_line_mb": click.option(
        "--max-line-mb", type=_LIMIT_TYPE, metavar="N", help="Longest line, in MB.  [default: 256]"
    ),
    "max_unpacked_mb": click.option(
        "--max-unpacked-mb",
        type=_LIMIT_TYPE,
        metavar="N",
        help="Largest size of a compressed file once unpacked, in MB.  [default: 4096]",
    ),
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options of `read_all`, and pass those given as `reading`."""

    @wraps(command)
    def checked(reading: dict[str, Any], **arguments: Any) -> Any:
        if "column" in reading and "all_columns" in reading:
            raise click.UsageError("Give --column or --all-columns, not both.")
        return command(reading=reading, **arguments)

    return gathered(checked, "reading", _READING_OPTIONS)
