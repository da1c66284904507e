"""Runs independent pieces of work on all cores. The kernels release the GIL."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator, contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import TypeVar

from threadpoolctl import ThreadpoolController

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


class _SerialAlgebra(ContextDecorator):
    """Keeps BLAS on the calling thread, for as long as any thread is inside such a block.

    After even a small product, its own threads spin for longer than a fit takes, and keep other
    work off the cores.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    @cached_property
    def _controller(self) -> ThreadpoolController:
        return ThreadpoolController()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = self._controller.limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


serial_algebra = _SerialAlgebra()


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
