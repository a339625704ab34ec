"""One quick pass over a text file: its encoding, and whether it is within the limits."""

import codecs
import io
from collections.abc import Callable
from typing import IO, NamedTuple

from jaxship.errors import InputError
from jaxship.readers.tabular.code_pages import NOT_WESTERN, STRAY_BYTES, Guess, guess_encoding
from jaxship.readers.tabular.options import HEADER_ROWS, check_growth, check_rows

Opener = Callable[[], IO[bytes]]

_BLOCK_BYTES = 1 << 22
_SAMPLE_BYTES = 1 << 17
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Scan(NamedTuple):
    encoding: str
    errors: str
    odd_quotes: bool
    notes: list[str]

    def open(self, opener: Opener) -> IO[str]:
        return io.TextIOWrapper(opener(), self.encoding, self.errors, newline="")


class UndecodableError(Exception):
    def __init__(self, line: int, near: bytes) -> None:
        self.line, self.near = line, near
        self.likeliest = ""


def scan(
    name: str,
    opener: Opener,
    packed: int,
    stated: str | None = None,
    is_known: Callable[[str], bool] = lambda _: False,
) -> Scan:
    """Raises `UndecodableError`, with the `likeliest` encoding if there is one to suggest."""
    with opener() as file:
        start = file.read(_SAMPLE_BYTES)
    marked = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) // 4:
        marked = stated or ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    try:
        return Scan(
            marked or "utf-8", "strict", _odd_quotes(name, opener, packed, Guess(marked or "utf-8")), []
        )
    except UndecodableError as error:
        if marked:
            raise
        fault = error
    if start.startswith(codecs.BOM_UTF8) or (stated and codecs.lookup(stated).name.startswith("utf-8")):
        guess = Guess("utf-8", STRAY_BYTES)
        if stated and guess_encoding(fault.near, is_known).encoding not in ("utf-8", "cp1252"):
            raise fault
    elif stated:
        # Text in a code page is all but never valid UTF-8, so one --encoding can serve a mix of files.
        return Scan(stated, "strict", _odd_quotes(name, opener, packed, Guess(stated)), [])
    else:
        guess = guess_encoding(_whole_lines(start, 0) + b"\n" + fault.near, is_known)
    if not guess.sure:
        fault.likeliest = guess.encoding
        raise fault
    note = (
        f"{name}, line {fault.line:,}, is not UTF-8. It was read as {guess.title}; --encoding overrules that."
    )
    return Scan(guess.encoding, guess.errors, _odd_quotes(name, opener, packed, guess, guessed=True), [note])


def _whole_lines(block: bytes, at: int) -> bytes:
    """Those around the byte `at`."""
    first, last = at - _SAMPLE_BYTES // 2, at + _SAMPLE_BYTES // 2
    first = block.find(b"\n", first, at) + 1 if first > 0 else 0
    return block[first : max(block.rfind(b"\n", at, last), at + 1) if last < len(block) else None]


def _odd_quotes(name: str, opener: Opener, packed: int, guess: Guess, guessed: bool = False) -> bool:
    decoder = codecs.getincrementaldecoder(guess.encoding)(guess.errors)
    size = lines = quotes = 0
    with opener() as file:
        while True:
            block = file.read(_BLOCK_BYTES)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                at = getattr(error, "start", 0)
                raise UndecodableError(
                    lines + block.count(b"\n", 0, at) + 1, _whole_lines(block, at)
                ) from error
            if not block:
                return quotes % 2 == 1
            if "\0" in text:
                raise InputError(
                    f"{name} holds NUL bytes, so it is not text. Save it as CSV, Parquet or .xlsx."
                )
            if (
                guessed
                and guess.encoding == "cp1252"
                and not text.isascii()
                and (odd := NOT_WESTERN.search(text))
            ):
                guessed = False
                if (here := guess_encoding(_whole_lines(block, odd.start())).encoding) != guess.encoding:
                    fault = UndecodableError(lines + text.count("\n", 0, odd.start()) + 1, b"")
                    fault.likeliest = here
                    raise fault
            size += len(block)
            lines += text.count("\n") or text.count("\r")
            quotes += text.count('"')
            check_rows(name, lines - HEADER_ROWS)
            check_growth(name, size, packed)
