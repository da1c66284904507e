"""Runs independent pieces of work on all cores. The kernels release the GIL."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# Each thread holds a block's arrays, and past this many the GIL is the limit anyway.
MOST_THREADS = 8

_single: ContextVar[bool] = ContextVar("single", default=False)


@contextmanager
def single_thread() -> Iterator[None]:
    """Keep the work begun in this block on the calling thread."""
    token = _single.set(True)
    try:
        yield
    finally:
        _single.reset(token)


def parallel_map(work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> Iterator[Result]:
    """The result of each piece, in order."""
    threads = min(len(pieces), core_count(), MOST_THREADS)
    if threads < 2 or _single.get():
        yield from map(work, pieces)
        return
    # A pool for each call: one that outlived it would be dead in a forked child.
    pool = ThreadPoolExecutor(threads, initializer=_single.set, initargs=(True,))
    try:
        yield from pool.map(work, pieces)
    finally:
        pool.shutdown(cancel_futures=True)


def blocks(start: int, end: int, margin: int) -> list[tuple[int, int]]:
    """Even ranges that fit the cache, yet are long beside the `margin` that each reads again."""
    count = -(-(end - start) // max(32_768, 8 * margin))
    return [
        (start + (end - start) * block // count, start + (end - start) * (block + 1) // count)
        for block in range(count)
    ]


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
