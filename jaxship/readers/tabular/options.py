"""The limits on a table's size, and what settles an ambiguous one."""

import zoneinfo
from dataclasses import dataclass

from jaxship.errors import InputError

MAX_ROWS = 25_000_000
MAX_BYTES = 8 << 30
"""Of text, once unpacked."""
MAX_WORKBOOK_BYTES = 1 << 30
"""Once unpacked. Workbooks read about a hundred times slower than CSV."""
MAX_SHEET_ROWS = 1_048_576
"""Excel's own."""
MOST_GROWTH, ANY_GROWTH_BYTES = 100, 128 << 20
"""Beyond those bytes, a packed file may unpack to that many times its size. Real records reach about 7."""
HEADER_ROWS = 50
"""The header is among this many first rows."""


@dataclass(frozen=True)
class ReadOptions:
    """Each is needed only where the file itself leaves the matter open."""

    encoding: str | None = None
    dates: str | None = None
    """`day-first`, `month-first` or `year-first`."""
    decimal: str | None = None
    """`point` or `comma`."""
    timezone: str | None = None
    """Of times that state none, such as `Europe/Oslo`. UTC by default."""
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.dates not in (None, "day-first", "month-first", "year-first"):
            raise InputError(f"--dates is day-first, month-first or year-first, not {self.dates!r}.")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal is point or comma, not {self.decimal!r}.")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError) as error:
            raise InputError(f"There is no encoding {self.encoding!r}. Try one such as cp1252.") from error
        try:
            if self.timezone:
                zoneinfo.ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError) as error:
            raise InputError(
                f"There is no time zone {self.timezone!r}. Give a name such as Europe/Oslo or UTC."
            ) from error


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{name} has over {MAX_ROWS:,} rows, the limit. Keep fewer years or fewer ships.")


def most_unpacked(packed: int) -> int:
    return min(max(MOST_GROWTH * packed, ANY_GROWTH_BYTES), MAX_BYTES)


def check_growth(name: str, size: int, packed: int) -> None:
    check_bytes(name, size)
    if size > most_unpacked(packed):
        raise InputError(
            f"{name} unpacks to over {ANY_GROWTH_BYTES >> 20} MiB and {MOST_GROWTH} times its size, the "
            "limit. If it does hold real records, save it as plain CSV."
        )


def check_bytes(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds over {MAX_BYTES >> 30} GiB of text, the limit. "
            "Leave out unused columns, or save it as Parquet."
        )
