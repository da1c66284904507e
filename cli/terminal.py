"""Notes, warnings and progress on standard error, with users' text kept harmless."""

import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

# Control characters, line separators, lone surrogates, and the marks that reorder text.
_UNSAFE_CHARACTERS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def harmless(text: str, keep: str = "") -> str:
    """Escape the characters that a terminal would obey, except for those in `keep`."""
    return _UNSAFE_CHARACTERS.sub(
        lambda hit: hit[0] if hit[0] in keep else ascii(hit[0])[1:-1], text
    )


def note(text: str) -> None:
    # sys.stderr is looked up now, since a progress bar swaps it to print above itself.
    click.echo(harmless(text), file=sys.stderr)


def heading(text: str) -> None:
    click.secho(harmless(text), bold=True)


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


@contextmanager
def library_shown() -> Iterator[None]:
    """Show the library's notes, warnings and progress while a command runs."""
    import logging
    import warnings

    from s2g_graphdb import progress
    from s2g_graphdb.errors import S2GWarning

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            note(record.getMessage())

    logger, handler = logging.getLogger("s2g_graphdb"), Notes()
    with ExitStack() as stack:
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", S2GWarning)
        warnings.showwarning = lambda message, *where, **more: note(f"Warning: {message}")
        if sys.stderr.isatty():
            stack.enter_context(progress.shown_by(_Bars()))
        yield


class _Bars:
    """A progress display with one bar for each running task. It vanishes when the last ends."""

    def __init__(self) -> None:
        self._bars: Any = None

    @contextmanager
    def __call__(self, description: str, total: float | None) -> Iterator[Any]:
        from rich import progress
        from rich.console import Console

        outermost = self._bars is None
        if outermost:
            self._bars = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeElapsedColumn(),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bars.start()
        bars = self._bars
        bar = bars.add_task(harmless(description), total=total)
        try:
            yield lambda amount: bars.advance(bar, amount)
        finally:
            bars.remove_task(bar)
            if outermost:
                bars.stop()
                self._bars = None
