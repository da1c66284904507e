"""Options that several commands take."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

import click

COUNT = click.IntRange(1, 2**31 - 1)
OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)


class _Length(click.ParamType):
    """An option's type for a number of points, or a duration that the series will convert."""

    name = "length"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            points = int(value)
        except ValueError:
            if any(map(str.isdigit, value)) and any(map(str.isalpha, value)):
                return value
            points = 0
        if not 0 < points < 2**31:
            self.fail(
                f"{value!r} is not a length. Give points (50) or a duration (2h).", param, ctx
            )
        return points


class _Threshold(click.ParamType):
    """An option's type for a positive number or, if it is `undoable`, the word "default"."""

    name = "threshold"

    def __init__(self, undoable: bool) -> None:
        self._undoable = undoable

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if self._undoable and value == "default":
            return value
        with suppress(ValueError):
            if 0 < float(value) < float("inf"):
                return float(value)
        advice = "a positive number, such as 6" + ", or the word default" * self._undoable
        self.fail(f"{value!r} is not a threshold. Give {advice}.", param, ctx)


def threshold_option(more: str, undoable: bool = False) -> Callable[..., Any]:
    words = f"List what scores above T; higher is stricter. {more}"
    return click.option("--threshold", type=_Threshold(undoable), metavar="T", help=words)


query_length_option = click.option(
    "--query-length",
    type=_Length(),
    help="Length of the anomalies to look for, in points or as a duration.",
)
top_option = click.option(
    "--top", type=COUNT, metavar="K", help="The K best, whether or not they pass the threshold."
)
theta_option = click.option(
    "--theta",
    type=click.FloatRange(min=0),
    metavar="T",
    help="Level of normality.  [default: the largest that keeps 95% of the walk normal]",
)

tag_option = click.option("--tag", metavar="T", help="Only the series with this tag.")
since_option = click.option(
    "--since", metavar="WHEN", help="Only from this time on, or this long before now, such as 1d."
)


def stretch_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --from and --to, and pass the command those that are given as `stretch`."""
    first = "The first row or time of a stretch, such as 1200 or '2026-03-01 08:00'."
    last = "The row after its last, or its last time. A date is a whole day."
    options = {
        "start": click.option("--from", "start", metavar="A", help=first),
        "end": click.option("--to", "end", metavar="B", help=last),
    }
    return gathered(command, "stretch", options)


_METHOD_OPTIONS = {
    "method": click.option(
        "--method",
        type=click.Choice(["multiscale", "paper"]),
        help="The detector.  [default: multiscale]",
    ),
    "window": click.option(
        "--window",
        type=_Length(),
        help="Window of the primary graph, in points or as a duration.  [default: the period]",
    ),
    "query_length": query_length_option,
    "convolution": click.option(
        "--convolution",
        type=COUNT,
        metavar="N",
        help="Points in the moving sum.  [default: a third of the window]",
    ),
    "angles": click.option(
        "--angles", type=COUNT, metavar="N", help="Rays in the plane.  [default: 50]"
    ),
    "bandwidth": click.option(
        "--bandwidth",
        type=click.FloatRange(min=0, min_open=True),
        metavar="B",
        help="Width of the density kernel, in standard deviations.  [default: Scott's rule]",
    ),
}


def method_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the detector's options, and pass those given as `settings`."""
    return gathered(command, "settings", _METHOD_OPTIONS)


def gathered(
    command: Callable[..., Any], name: str, options: dict[str, Callable[..., Any]]
) -> Callable[..., Any]:
    """Add the options, and pass the command those that are given in one dict of that name."""

    @wraps(command)
    def gathering(**arguments: Any) -> Any:
        values = {key: arguments.pop(key) for key in options}
        given = {key: value for key, value in values.items() if value not in (None, ())}
        return command(**arguments, **{name: given})

    decorated: Callable[..., Any] = gathering
    for option in reversed(options.values()):
        decorated = option(decorated)
    return decorated
