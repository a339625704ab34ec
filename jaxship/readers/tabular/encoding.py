"""One quick pass over a text file: its encoding, and whether it is within the limits."""

import codecs
import re
from collections.abc import Callable
from typing import IO, NamedTuple

from jaxship.errors import InputError
from jaxship.readers.tabular.options import HEADER_ROWS, check_bytes, check_rows

Opener = Callable[[], IO[bytes]]

_BLOCK_BYTES = 1 << 22
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
# Western names have accented letters here and there. Runs of them, symbols inside words, and pairs such
# as Ã© are another encoding read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[ÂÃ][\xa0-\xbf]|[A-Za-z][\xa1-\xac\xaf\xb1-\xb3\xb5-\xb9\xbb-\xbf†‡ƒ‰][a-z]"
)


class Scan(NamedTuple):
    encoding: str
    odd_quotes: bool
    notes: list[str]


class _UndecodableError(Exception):
    def __init__(self, line: int, near: bytes) -> None:
        self.line, self.near = line, near


def scan(name: str, opener: Opener, stated: str | None) -> Scan:
    with opener() as file:
        start = file.read(4096)
    marked = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) // 4:
        marked = stated or ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    # Text in a code page is all but never valid UTF-8, so one --encoding can serve a mix of files.
    for encoding in [marked] if marked else ["utf-8", stated or "cp1252"]:
        guessed = encoding == "cp1252" and not stated
        note = f"{name} is not UTF-8 and was read as Windows-1252. If names look wrong, give --encoding."
        try:
            return Scan(encoding, _odd_quotes(name, opener, encoding, guessed), [note] if guessed else [])
        except _UndecodableError as error:
            fault = error
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb"[\s,;]", fault.near) if not word.isascii())
    guess = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    raise InputError(
        f"{name}, line {fault.line:,}: this is not {marked or stated or 'UTF-8'} text. Save it as UTF-8, "
        f"or name its encoding, as in --encoding {guess.encoding if guess else 'cp1252'}."
    )


def _odd_quotes(name: str, opener: Opener, encoding: str, guessed: bool = False) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    size = lines = quotes = 0
    with opener() as file:
        while True:
            block = file.read(_BLOCK_BYTES)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                at = getattr(error, "start", 0)
                near = block[max(at - 2000, 0) : at + 2000]
                raise _UndecodableError(lines + block.count(b"\n", 0, at) + 1, near) from error
            if not block:
                return quotes % 2 == 1
            if "\0" in text:
                raise InputError(
                    f"{name} holds NUL bytes, so it is not text. Save it as CSV, Parquet or .xlsx."
                )
            if guessed and not text.isascii() and (odd := _NOT_WESTERN.search(text)):
                near = block[max(odd.start() - 2000, 0) : odd.start() + 2000]
                raise _UndecodableError(lines + text.count("\n", 0, odd.start()) + 1, near)
            size += len(block)
            lines += text.count("\n") or text.count("\r")
            quotes += text.count('"')
            check_bytes(name, size)
            check_rows(name, lines - HEADER_ROWS)
