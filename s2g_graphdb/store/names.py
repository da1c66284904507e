"""What may serve as a name, a tag, a label or a rank."""

from collections.abc import Iterable
from numbers import Integral

from s2g_graphdb.errors import InputError

# Neo4j cannot index a key over 8 kB.
_MAX_NAME_CHARACTERS = 500


def checked(text: str, what: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"The {what} {text!r} is blank or not text. Give a word or a few.")
    if len(text) > _MAX_NAME_CHARACTERS:
        raise InputError(
            f"The {what} has {len(text):,} characters. Use at most {_MAX_NAME_CHARACTERS}."
        )
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"The {what} {text!r} is not valid Unicode. Give another.") from None
    return text


def positive(number: int, what: str) -> int:
    if not isinstance(number, Integral) or not 1 <= number < 1 << 31:
        raise InputError(f"The {what} cannot be {number!r}. Give a whole number from 1 on.")
    return int(number)


def checked_tags(tags: str | Iterable[str]) -> list[str]:
    return sorted({checked(tag, "tag") for tag in ([tags] if isinstance(tags, str) else tags)})
