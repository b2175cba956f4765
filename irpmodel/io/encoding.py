"""Text from bytes, as Windows, spreadsheets and older systems save it."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress

from irpmodel.problem.errors import InputError, quote

_OTHER_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac-roman", "gbk", "cp932", "cp949")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Other code pages, read as Windows-1252, give runs of accents, or signs and capitals in a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[a-z][À-ÖØ-ÞŠŒŽŸ]|[A-Z][ŠŒŽŸ][a-z]|[ƒ†‡ˆ‰˜¤¦¨¬¯¸¹¼¾]|[£¥³¿][a-z]"  # noqa: RUF001
)


def decode_unicode(content: bytes) -> str:
    """Text from UTF-8, UTF-16 or UTF-32."""
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content[1:4:2] == b"\0\0":
        encoding = "utf-16-le"
    elif content[0:4:2] == b"\0\0":
        encoding = "utf-16-be"
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not valid Unicode; save the file as UTF-8") from None


def decode(content: bytes, encoding: str | None, warn: Callable[[str], None]) -> str:
    """Unicode if it is that; else `encoding`; else Windows-1252 if that gives Western text."""
    with suppress(InputError):
        return decode_unicode(content)
    if encoding:
        return _decode_as(content, encoding)
    with suppress(UnicodeDecodeError):
        text = content.decode("cp1252")
        if not _NOT_WESTERN.search(text) and not _UTF8_LETTER.search(content):
            line, words = _first_foreign_words(content)
            warn(
                f"it is not UTF-8, and was read as Windows-1252: line {line} has "
                f"{quote(words.decode('cp1252'))}; if that is wrong, give --encoding"
            )
            return text
    raise InputError(_unknown_encoding(content))


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not valid {quote(encoding)}; give another --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {quote(encoding)}; give one like cp1251") from None


def _first_foreign_words(content: bytes) -> tuple[int, bytes]:
    """The line and the cell of the first byte that is not UTF-8."""
    place = 0
    try:
        content.decode()
    except UnicodeDecodeError as error:
        place = error.start
    separator = rb'[,;\t"\r\n]'
    before = re.split(separator, content[max(0, place - 30) : place])[-1]
    after = re.split(separator, content[place : place + 30])[0]
    return content.count(b"\n", 0, place) + 1, before + after


def _unknown_encoding(content: bytes) -> str:
    line, words = _first_foreign_words(content)
    readings = []
    for name in _OTHER_CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings.append(f"\n  --encoding {name} gives {quote(words.decode(name))}")
    return f"line {line} is not UTF-8; save the file as UTF-8, or name its encoding" + "".join(
        readings
    )
