"""Dates and times in their usual spellings, as UTC."""

import contextlib
import datetime
import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jaxship.readers.tabular.cells import CellError, as_text, distinct, each, is_missing, tidy_text
from jaxship.readers.tabular.header import Column

_UNREADABLE = "is not a date or time. Write it like 2024-03-31 14:05, or leave the cell empty."
_DAY_S = 86_400
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH_DAYS = 25_569

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DATE = re.compile(r"([a-z]+|\d{1,4})(?:st|nd|rd|th)?[-/., ]+([a-z]+|\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{1,4})")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?z?)?(?:\.0)?")
_HOUR = re.compile(r"(.+?)(?:t|,? (?:at )?|_)(\d\d?)")
_CLOCK = re.compile(r"([0-5]\d)(?::([0-5]\d|60))? ?(?:([ap])\.?m\.?)? ?\(?(.*?)\)?")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])([01]?\d)(?::?([0-5]\d))?(?: utc|\[.+\])?")
# Only abbreviations with one meaning: CST, IST and BST each have several.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "sgt": 8}
_ZONE_HOURS |= {"hkt": 8, "jst": 9, "kst": 9, "est": -5, "edt": -4, "pdt": -7}
_ORDER_SHOWN = {
    "day-first": r"^\D*(1[3-9]|2\d|3[01])[-/. ]+\d\d?[-/. ]+\d\d",
    "month-first": r"^\D*\d\d?[-/. ]+(1[3-9]|2\d|3[01])[-/. ]+\d\d",
}

Order = Callable[[], str | None]


def shown_order(columns: list[Column]) -> str | None:
    """Day or month first, if some date in these columns can be read one way only."""
    for column in columns:
        for order, pattern in _ORDER_SHOWN.items():
            if pa.types.is_string(column.type) and pc.any(pc.match_substring_regex(column, pattern)).as_py():
                return order
    return None


def with_dates(clocks: Column, dates: Column) -> Column:
    """Dates and times of day as one column; `clocks` as it is if it has dates of its own."""
    text = pc.utf8_trim_whitespace(as_text(clocks))
    timed = pc.match_substring_regex(text, r"^\d\d?:\d\d")
    if not pc.any(timed).as_py() and pc.any(pc.not_equal(text, "")).as_py():
        return clocks
    days = pc.replace_substring_regex(pc.utf8_trim_whitespace(as_text(dates)), r"[ T]00:00:00[.0]*$", "")
    dated = pc.and_(timed, pc.not_equal(days, ""))
    return pc.if_else(dated, pc.binary_join_element_wise(days, text, " "), days)


def parse_times(column: Column, order: Order, timezone: str | None) -> np.ndarray:
    """`datetime64[s]` in UTC; NaT for empty cells. `order` is asked only if some date needs it."""
    if pa.types.is_string(column.type):
        column = _cast_whole(column)
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        zone = getattr(column.type, "tz", None)
        stamps = column.cast(pa.timestamp("s", zone), safe=False).cast(pa.int64())
        seconds = stamps.to_numpy().astype(float)
        local = np.full(len(seconds), zone is None)
    elif not pa.types.is_string(column.type) and (counted := _counted(column.to_numpy().astype(float))):
        seconds, local = counted[0], np.full(len(column), not counted[1])
    else:
        seconds, local = _spelt(as_text(column), order)
    times = seconds.astype("datetime64[s]")
    if timezone:
        # The hour that a clock change repeats is taken as the first of the two.
        stamps = pd.DatetimeIndex(times[local])
        stamps = stamps.tz_localize(timezone, np.ones(len(stamps), bool), "shift_forward")
        times[local] = stamps.tz_convert(None).to_numpy()
    return times


def _cast_whole(text: Column) -> Column:
    """The column as timestamps or numbers if all of it is ISO 8601 or numeric, which Arrow reads fastest."""
    filled = pc.if_else(pc.equal(text, ""), None, text)
    for kind in (pa.timestamp("us"), pa.timestamp("us", "UTC"), pa.float64()):
        try:
            filled[:1000].cast(kind)  # A cast that fails is slow, so try a few first.
            return filled.cast(kind)
        except pa.ArrowInvalid:
            continue
    return text


def _counted(numbers: np.ndarray) -> tuple[np.ndarray, bool] | None:
    """Spreadsheet days, `YYYYMMDDHH` or Unix times in any unit, as seconds; and whether they are Unix."""
    known = numbers[~np.isnan(numbers)]
    if ((known >= 20_000) & (known < 80_000)).all():
        return np.round((numbers - _EXCEL_EPOCH_DAYS) * _DAY_S), False
    # As Unix times these would fall in 2030 to 2036.
    if ((known >= 19e8) & (known < 21e8) & (known % 1 == 0) & (known % 100 <= 24)).all():
        codes, days = pd.factorize(numbers // 100)
        with contextlib.suppress(CellError):
            day_s = [_day_s(day // 10_000, day // 100 % 100, day % 100) for day in map(int, days)]
            return np.array(day_s)[codes] + 3600 * (numbers % 100), False
    for per_second in (1, 1e3, 1e6, 1e9):
        if ((known >= 3e8 * per_second) & (known < 5e9 * per_second)).all():
            return np.floor(numbers / per_second + 1e-6), True
    return None


def _spelt(text: Column, order: Order) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since 1970, and which of them state no zone.

    Cut at its first colon, a column of millions has few different halves, and each is read once.
    """
    text = pc.replace_substring_regex(text, r"(:\d\d:\d\d)[.,]\d+", r"\1")
    halves = pc.split_pattern(pc.binary_join_element_wise(text, "", ":"), ":", max_splits=1)
    timed = pc.match_substring(text, ":").to_numpy()
    # A colon on the end tells `date hour` from a date alone.
    heads = pc.binary_join_element_wise(pc.list_element(halves, 0), pc.if_else(timed, ":", ""), "")
    values, codes = distinct(heads)
    day_s, hour, absolute = np.array(each(values, codes, lambda v: _head(v, order))).reshape(-1, 3)[codes].T
    values, codes = distinct(pc.list_element(halves, 1))
    within_s, half, offset_s = np.array(each(values, codes, _clock), float).reshape(-1, 3)[codes].T
    twelve_hour = ~np.isnan(half)
    if (wrong := twelve_hour & (hour > 12)).any():
        raise CellError(_UNREADABLE, int(np.argmax(wrong)))
    hour = np.where(twelve_hour, hour % 12 + 12 * half, hour)
    return day_s + 3600 * hour + within_s - np.nan_to_num(offset_s), np.isnan(offset_s) & (absolute == 0)


def _head(cell: str, order: Order) -> tuple[float, float, bool]:
    """Seconds since 1970, the hour to add, and whether the time is UTC by its nature."""
    text = _WEEKDAY.sub("", tidy_text(cell).lower().removeprefix("'"))
    if is_missing(text):
        return np.nan, 0, False
    if text.endswith(":"):
        if not (timed := _HOUR.fullmatch(text[:-1])) or int(timed[2]) > 24:
            raise CellError(_UNREADABLE)
        return _date_s(timed[1], order), int(timed[2]), False
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
        if hour > 24 or minute > 59:
            raise CellError(_UNREADABLE)
        return _day_s(year, month, day) + 60 * minute + second, hour, text.endswith("z")
    if re.fullmatch(r"\d+(?:[.,]\d+)?", text) and (
        counted := _counted(np.array([float(text.replace(",", "."))]))
    ):
        return counted[0][0], 0, counted[1]
    return _date_s(text, order), 0, False


def _date_s(text: str, order: Order) -> int:
    if not (date := _DATE.fullmatch(text.removesuffix("."))):
        raise CellError(_UNREADABLE)
    first, second, third = date.groups()
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif first.isalpha() or first == second:
        month, day, year = first, second, third
    elif second.isalpha():
        day, month, year = first, second, third
    elif (settled := order()) is None:
        raise CellError("may have the day or the month first. Say --dates day-first or --dates month-first.")
    else:
        day, month = (first, second) if settled == "day-first" else (second, first)
        year = third
        if int(month) > 12:
            raise CellError(f"is not {settled}, unlike --dates or other rows. Write all dates one way.")
    if month.isalpha():
        named = [n for n, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
        month = str(named[0]) if named else month
    if not (month.isdigit() and day.isdigit()) or len(year) not in (2, 4):
        raise CellError(_UNREADABLE)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return _day_s(century + int(year), int(month), int(day))


def _day_s(year: int, month: int, day: int) -> int:
    try:
        return (datetime.date(year, month, day).toordinal() - _EPOCH) * _DAY_S
    except ValueError:
        raise CellError("is not a day in the calendar. Correct it, or leave the cell empty.") from None


def _clock(cell: str) -> tuple[float, float, float]:
    """What follows the hour: seconds, 0 for AM or 1 for PM, and seconds ahead of UTC. NaN if not stated."""
    if not cell:
        return 0, np.nan, np.nan
    if not (clock := _CLOCK.fullmatch(tidy_text(cell[:-1]).lower().replace("−", "-"))):
        raise CellError(_UNREADABLE)
    minute, second, half, zone = clock.groups()
    if offset := _OFFSET.fullmatch(zone):
        ahead_s = float(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3] or 0))
    elif zone and zone not in _ZONE_HOURS:
        raise CellError("has a time zone that is unknown or has several meanings. Write it like +08:00.")
    else:
        ahead_s = 3600 * _ZONE_HOURS.get(zone, np.nan)
    return 60 * int(minute) + int(second or 0), "ap".index(half) if half else np.nan, ahead_s
