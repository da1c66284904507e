"""Bytes in any encoding, chopped anywhere, turned into whole lines of UTF-8."""

import codecs
import logging
from collections.abc import Iterable, Iterator

from s2g_graphdb.errors import InputError
from s2g_graphdb.reading.options import Options

logger = logging.getLogger(__name__)

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# UTF-16 without a byte order mark is recognised from this many of the first bytes.
_ENCODING_SAMPLE_BYTES = 4_096
# In such text, most characters are ASCII. These bound the shares of their high and low bytes that
# are zero.
_MIN_HIGH_BYTE_ZEROS, _MAX_LOW_BYTE_ZEROS = 0.6, 0.1


def whole_lines(blocks: Iterable[bytes], label: str, options: Options) -> Iterator[bytes]:
    """Regroup blocks of bytes into blocks of complete UTF-8 lines, without waiting for more."""
    held: list[bytes] = []
    size, after_return, noted = 0, False, False

    def checked(text: bytes) -> bytes:
        nonlocal noted
        if b"\0" in text:
            raise InputError(f"{label} is neither text nor a known format. Save it as CSV.")
        if text.isascii():
            return text
        try:
            text.decode()
        except UnicodeDecodeError:
            if not noted:
                logger.info("%s is not UTF-8: read as cp1252. --encoding names another.", label)
            noted = True
            text = b"\n".join(map(_from_utf8_or_cp1252, text.split(b"\n")))
        return text.replace(codecs.BOM_UTF8, b"")

    for block in _decoded(blocks, label, options.encoding):
        if not block:
            continue
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = block.rfind(b"\n") + 1
        options.check_line(size + (block.find(b"\n") if end else len(block)), label)
        if end:
            is_whole = not size and end == len(block)
            yield checked(block if is_whole else b"".join([*held, memoryview(block)[:end]]))
            held, size = [], 0
        elif b"\0" in block.rstrip(b"\0"):
            checked(block)
        held.append(block[end:])
        size += len(block) - end
    # DOS ends a file with Ctrl-Z, and a logger that lost power leaves zeros.
    if last := b"".join(held).rstrip(b"\x1a\0"):
        yield checked(last + b"\n")


def _from_utf8_or_cp1252(line: bytes) -> bytes:
    try:
        line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace").encode()
    return line


def _decoded(blocks: Iterable[bytes], label: str, encoding: str | None) -> Iterator[bytes]:
    """Recode the blocks as UTF-8 if their encoding is evident or given, or else pass them on."""
    blocks, head = iter(blocks), b""
    for block in blocks:
        head += block
        if len(head) >= 4 or (head.endswith((b"\n", b"\r")) and head.isascii() and head[0]):
            break
    encoding = _evident_encoding(head) or encoding
    if encoding is None:
        yield head
        yield from blocks
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        yield decoder.decode(head).encode()
        for block in blocks:
            yield decoder.decode(block).encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError:
        raise InputError(
            f"{label} is not valid {encoding}. Name its real --encoding, or save it as UTF-8."
        ) from None


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte.
    even, odd = (
        head[start:_ENCODING_SAMPLE_BYTES:2].count(0)
        / max(len(head[start:_ENCODING_SAMPLE_BYTES:2]), 1)
        for start in (0, 1)
    )
    if max(even, odd) > _MIN_HIGH_BYTE_ZEROS and min(even, odd) < _MAX_LOW_BYTE_ZEROS:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
