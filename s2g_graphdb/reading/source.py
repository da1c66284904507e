"""A path, standard input or a file object, opened and unpacked."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.files import series_name
from s2g_graphdb.reading.options import MEGABYTE, Options

Readable = str | os.PathLike[str] | IO[bytes]

_UNPACKED_BLOCK_BYTES, _PLAIN_BLOCK_BYTES = 2 * MEGABYTE, 8 * MEGABYTE
_HEAD_BYTES = MEGABYTE // 2
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
# A file that expands more than this may be a decompression bomb, so it is measured before it is
# read.
_SUSPECT_COMPRESSION_RATIO = 50


@dataclass(frozen=True)
class Source:
    """An open file, of which `head` has been read.

    Attributes:
        label: What messages call it.
        name: What to call its series.
        path: Where a library can open the same bytes itself, if anywhere.
    """

    file: IO[bytes]
    label: str
    name: str | None = None
    path: Path | None = None
    head: bytes = b""
    packed: bool = False

    def blocks(self, options: Options) -> Iterator[bytes]:
        block, size = self.head, 0
        while block:
            size += len(block)
            if self.packed:
                options.check_unpacked(size, self.label)
            yield block
            block = self.file.read(_UNPACKED_BLOCK_BYTES if self.packed else _PLAIN_BLOCK_BYTES)

    def whole(self, options: Options) -> IO[bytes]:
        """Return the whole content as a seekable file, copying it into memory if need be."""
        if self.path is not None:
            self.file.seek(0)
            return self.file
        copy = io.BytesIO()
        for block in replace(self, packed=True).blocks(options):
            copy.write(block)
        copy.seek(0)
        return copy


def is_packed(head: bytes) -> bool:
    return head.startswith(tuple(_DECOMPRESSORS))


@contextmanager
def opened(source: Readable) -> Iterator[Source]:
    """Open a source without reading from it. A file that the caller opened is left open."""
    if not isinstance(source, str | os.PathLike):
        name = getattr(source, "name", None)
        if isinstance(source, io.TextIOBase):
            source = getattr(source, "buffer", None) or io.BytesIO(source.read().encode())
        if not hasattr(source, "read"):
            raise InputError(f"A {type(source).__name__} is no file. Give a path or a binary file.")
        known = isinstance(name, str) and not name.startswith("<")
        yield (
            Source(source, str(name), series_name(str(name)))
            if known
            else Source(source, "The input")
        )
    elif os.fspath(source) == "-":
        yield Source(sys.stdin.buffer, "Standard input")
    else:
        path = Path(source).expanduser()
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give one of its files.")
        try:
            file = path.open("rb")
        except OSError as error:
            raise InputError(
                f"{path} cannot be opened: {error.strerror}. Check the path and its permissions."
            ) from None
        with file:
            yield Source(file, str(path), series_name(path), path if file.seekable() else None)


@contextmanager
def unpacked(source: Source, options: Options) -> Iterator[Source]:
    """Read a source's first bytes into `head`, and decompress the source if it is compressed."""
    head = source.head
    while len(head) < _HEAD_BYTES and (more := source.file.read(_HEAD_BYTES - len(head))):
        head += more
    unpack = next((each for magic, each in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    if unpack is None:
        yield replace(source, head=head)
        return
    try:
        with ExitStack() as stack:
            rejoined = _Rejoined(head, source.file)
            file = stack.enter_context(unpack(rejoined))
            head = file.read(_UNPACKED_BLOCK_BYTES)
            if source.path is not None and len(head) > _SUSPECT_COMPRESSION_RATIO * rejoined.taken:
                trial = stack.enter_context(unpack(source.path))
                _check_unpacked_size(
                    replace(
                        source, file=trial, head=trial.read(_UNPACKED_BLOCK_BYTES), packed=True
                    ),
                    options,
                )
            yield replace(source, file=file, head=head, path=None, packed=True)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"{source.label} cannot be unpacked ({error}). Copy or compress it again."
        ) from None


def _check_unpacked_size(source: Source, options: Options) -> None:
    """Refuse a small file that unpacks past a limit, before any of it is kept."""
    lines = 0
    for block in source.blocks(options):
        lines += block.count(b"\n")
        # One line may be the header.
        options.check_points(lines - 1, source.label)


class _Rejoined(io.RawIOBase):
    """A file whose first bytes, already read, are put back in front, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest
        self.taken = 0

    def read(self, size: int = -1) -> bytes:
        data = self._head.read(size) or self._rest.read(size)
        self.taken += len(data)
        return data
