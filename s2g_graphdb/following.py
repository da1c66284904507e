"""The bytes of a pipe or a growing file, as they arrive."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

logger = logging.getLogger(__name__)

_READ_BYTES = 2 << 20
_POLL_SECONDS = 0.05
# Each read begins this many bytes early. If they have changed, the file has been rewritten.
_OVERLAP_BYTES = 256


class ReplacedError(Exception):
    """The file was emptied or rewritten, so its half-written last line will never end."""


def arriving(file: IO[bytes]) -> Iterator[bytes]:
    """Yield a file's or a pipe's bytes as they become available, until its end."""
    read = getattr(file, "read1", file.read)
    while block := read(_READ_BYTES):
        parts, size = [block], len(block)
        # A pipe gives 64 KB at a time, however much its writer has ready.
        while size < _READ_BYTES and _is_ready(file) and (block := read(_READ_BYTES)):
            parts.append(block)
            size += len(block)
        yield b"".join(parts)


def generations(file: IO[bytes], path: Path) -> Iterator[Iterator[bytes]]:
    """Follow a path through rotations without end, yielding an iterator of bytes for each file."""
    with ExitStack() as stack:
        while True:
            yield _growing(file, path)
            stack.close()
            logger.info("%s was emptied or replaced: reading it from its start.", path)
            while True:
                try:
                    file = stack.enter_context(path.open("rb"))
                    break
                except FileNotFoundError:
                    time.sleep(_POLL_SECONDS)


def _growing(file: IO[bytes], path: Path) -> Iterator[bytes]:
    position, last = 0, b""
    while True:
        # Rotation is checked before the read, so that what was written before it is still read.
        rotated = _is_rotated(file, path)
        # The size alone would miss a file that was emptied and has grown past it since.
        os.lseek(file.fileno(), position - len(last), os.SEEK_SET)
        block = os.read(file.fileno(), len(last) + _READ_BYTES)
        if not block.startswith(last):
            raise ReplacedError
        if new := block[len(last) :]:
            position, last = position + len(new), block[-_OVERLAP_BYTES:]
            yield new
        elif rotated:
            raise ReplacedError
        else:
            time.sleep(_POLL_SECONDS)


def _is_rotated(file: IO[bytes], path: Path) -> bool:
    """Whether another file, which is not empty, now stands at the path.

    Until the new file has content, its writer may still be adding to the old one.
    """
    try:
        now = path.stat()
    except FileNotFoundError:
        return False
    return now.st_size > 0 and not os.path.samestat(now, os.fstat(file.fileno()))


def _is_ready(file: IO[bytes]) -> bool:
    import select

    try:
        return not file.isatty() and bool(select.select([file], [], [], 0)[0])
    except (AttributeError, OSError, TypeError, ValueError):
        return False
