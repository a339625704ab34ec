"""Times of day, however they are written: `06:30`, `0630`, `6h30`, `06.30 LT`."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jaxship.readers.tabular.cells import CellError, as_text, distinct, tidy_text
from jaxship.readers.tabular.dates import UNREADABLE
from jaxship.readers.tabular.header import Column

# Spreadsheets and databases put a bare time on their first day.
_NO_DAY = r"(?:(?:1899-12-3[01]|19[07]0-01-01)[ t]|0 days )"
CLOCK_ALONE = re.compile(
    rf"'?{_NO_DAY}?(?:\d\d?[:h]\d\d.*|\d\d?\.\d\d(?:\.\d\d)?(?: ?[a-z].*)?|\d{{1,6}}(?:\.0)?(?: ?[a-z. ]+)?)"
    r"|0[.,]\d+"
)

_DATED = re.compile(r"\d+[-/. ]+\w+[-/., ]+\d+[ t,]+\d\d?:\d\d")
_OWN_CLOCK = r"^(\d{5})[.,]\d+$|[ T,]+\d\d?:\d\d.*$"

_AFTER_HOUR = re.compile(
    r"([0-5]\d)(?::([0-5]\d|60))? ?(?:([ap])\.?m\.?)? ?(?:(?:hours|hrs?|hs?|uhr|uur)\b\.?)? ?\(?(.*?)\)?"
)
_OFFSET = re.compile(r"(?:utc|gmt|lt)? ?\(?([-+])([01]?\d)(?::?([0-5]\d))?(?: utc|\[.+\])?")
_LOCAL = ("", "l", "lt", "l/t", "l.t.", "loc", "local", "local time")
# Only abbreviations with one meaning: CST, IST and BST each have several.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "sgt": 8}
_ZONE_HOURS |= {"hkt": 8, "jst": 9, "kst": 9, "est": -5, "edt": -4, "pdt": -7, "mez": 1, "mesz": 2, "ut": 0}

_DATE = r"^(\d{8}|\d{5}|(?:[\pL\d]+[-/., ]+(?:de )?){2}\d{1,4})"
_BETWEEN = r"(?:[-–—,;/@|:_. t]|at|um|à|às|a las|kl|om|klo|ore|г)+"
_REWRITES = (
    (r"[\s\x{a0}\x{202f}]+", " "),
    (r"^ ?'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(.*?) ?$", r"\1"),
    (r"^(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일] ?(.*)$", r"\1-\2-\3 \4"),
    (r"\b([ap])\. m\.", r"\1m"),
    (r"(?:오전|上午|午前) ?(\d\d?:[\d:]+)$", r"\1 am"),
    (r"(?:오후|下午|午後) ?(\d\d?:[\d:]+)$", r"\1 pm"),
    (r"(gmt[-+]\d{4}) \(.*\)$", r"\1"),
    (r"^(\d\d)(\d{4}z) ?([a-z]{3}) ?(\d{4}|\d\d)$", r"\1 \3 \4 \2"),
    (r"(\d) ?[时時시] ?(\d\d) ?[分분]$", r"\1:\2"),
    (r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?(?: ?(?:utc|lt|z))?),?(?: -| on)? (.*\d)$", r"\2 \1"),
    (r"^([a-z]{3} \d\d?) (\d\d?:\d\d:\d\d(?: [a-z]+)?) (\d{4})$", r"\1 \3 \2"),
    (r"^(\d\d?)([a-z]{3})(\d{4}|\d\d)\b", r"\1 \2 \3"),
    (_DATE + _BETWEEN + r"(\d)", r"\1 \2"),
    (_DATE + r" (\d\d?)[.h]?(\d\d)[.m]?(\d\d)(\D|$)", r"\1 \2:\3:\4\5"),
    (_DATE + r" (\d\d?)(?:\.| ?h ?)?(\d\d)(\D|$)", r"\1 \2:\3\4"),
    (_DATE + r" (\d\d?) ?(h|[ap]m)$", r"\1 \2:00 \3"),
    (r" $", ""),
)


def regular(text: Column) -> Column:
    """Each cell as its date, a space, and a clock with colons."""
    text = pc.utf8_lower(text)
    for pattern, replacement in _REWRITES:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def with_dates(clocks: Column, dates: Column) -> Column:
    """Dates and times of day as one column; `clocks` as it is if it has dates of its own."""
    if not are_clocks(as_text(clocks[:2000]).to_pylist()):
        return clocks
    values, codes = distinct(clocks)
    values = [tidy_text(value).lower().removeprefix("'") for value in values]
    if not are_clocks(values):
        return clocks
    # A stray cell of either column may hold both a date and a clock.
    whole = [bool(_DATED.match(value)) and not CLOCK_ALONE.fullmatch(value) for value in values]
    bare = _with_colons(["" if own else value for value, own in zip(values, whole, strict=True)])
    text = pa.chunked_array([pa.array(bare, pa.string()).take(codes)])
    days = pc.utf8_trim_whitespace(as_text(dates))
    dated = pc.and_(pc.not_equal(text, ""), pc.match_substring_regex(days, "[1-9]"))
    joined = pc.binary_join_element_wise(pc.replace_substring_regex(days, _OWN_CLOCK, r"\1"), text, " ")
    joined = pc.if_else(dated, joined, days)
    return pc.if_else(np.array(whole)[codes], as_text(clocks), joined) if any(whole) else joined


def are_clocks(cells: list[str]) -> bool:
    """Whether most of those that hold a digit are times of day, and not a spreadsheet's day numbers."""
    cells = [cell.strip().lower() for cell in cells if re.search(r"\d", cell)]
    if cells and all(re.fullmatch(r"[34]\d{4}(\.0)?", cell) for cell in cells):
        return False
    return 2 * sum(bool(CLOCK_ALONE.fullmatch(cell)) for cell in cells) >= len(cells)


def _with_colons(values: list[str]) -> list[str]:
    """A spreadsheet drops the zeros of `0030`, so the longest number shows what the digits are."""
    whole = [re.fullmatch(r"(\d{1,6})(?:\.0)?( ?[a-z. ]+)?", value) for value in values]
    width = max((len(number[1]) for number in whole if number), default=0)
    hours = width <= 2 and all(int(number[1]) <= 24 for number in whole if number)
    fractions = all(re.fullmatch(r"0(?:[.,]\d+)?|\D*", value) for value in values)

    def spelt(value: str, number: re.Match[str] | None) -> str:
        if fractions and value[:1] == "0":
            second = round(float(value.replace(",", ".")) * 86_400)
            return f"{second // 3600}:{second // 60 % 60:02}:{second % 60:02}"
        if number:
            digits = f"{number[1]:0>2}00" if hours else number[1].zfill(6 if width > 4 else 4)
            return ":".join(re.findall("..", digits)) + (number[2] or "")
        return re.sub(f"^{_NO_DAY}", "", value) if re.search(r"\d", value) and value[0] != "#" else ""

    return [spelt(value, number) for value, number in zip(values, whole, strict=True)]


def after_hour(cell: str) -> tuple[float, float, float]:
    """What follows the hour: seconds, 0 for AM or 1 for PM, and seconds ahead of UTC. NaN if not stated."""
    if not cell:
        return 0, np.nan, np.nan
    if not (clock := _AFTER_HOUR.fullmatch(tidy_text(cell[:-1]).lower().replace("−", "-"))):
        raise CellError(UNREADABLE)
    minute, second, half, zone = clock.groups()
    if offset := _OFFSET.fullmatch(zone):
        ahead_s = float(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3] or 0))
    elif zone not in _LOCAL and zone not in _ZONE_HOURS:
        raise CellError("has a time zone that is unknown or has several meanings. Write it like +08:00.")
    else:
        ahead_s = 3600 * _ZONE_HOURS.get(zone, np.nan)
    return 60 * int(minute) + int(second or 0), "ap".index(half) if half else np.nan, ahead_s
