"""How long work reports its progress, without knowing who watches."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    """Send the progress of tasks begun in this block, on this thread, to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def task(description: str, total: float | None = None) -> Iterator[Advance]:
    """A piece of long work. Call the yielded function with each amount done, from any thread."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
        return
    with display(description, total) as advance:
        yield advance


@contextmanager
def without_notes() -> Iterator[None]:
    """Hold back notes, such as the choice of column and window for each of a thousand files."""
    logger = logging.getLogger("s2g_graphdb")
    level = logger.level
    logger.setLevel(max(level, logging.WARNING))
    try:
        yield
    finally:
        logger.setLevel(level)
