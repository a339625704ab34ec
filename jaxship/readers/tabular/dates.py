"""Calendar dates, and the order of their parts."""

import datetime
import re
from collections.abc import Callable, Iterable

import numpy as np

from jaxship.errors import fold
from jaxship.readers.tabular.cells import CellError

UNREADABLE = "is not a date or time. Write it like 2024-03-31 14:05, or leave the cell empty."
DAY_S = 86_400
EXCEL_EPOCH_DAYS = 25_569
SHORT_DATE = r"^\D*(?P<first>\d\d?)[-/. ]+(?P<second>\d\d?|[^\d\s./-]{3,})[-/. ]+(?P<third>\d{4}|\d\d?)"
"""One that does not begin with a year in full."""

Order = Callable[[], str | None]

_EPOCH = datetime.date(1970, 1, 1).toordinal()
# English, German, Dutch, Nordic, French, Spanish, Portuguese, Italian, Indonesian, Turkish and Russian.
_MONTHS = [
    [fold(name) for name in names.split()]
    for names in (
        "january januar januari janvier enero janeiro gennaio ocak января январь",
        "february februar februari février febrero fevereiro febbraio şubat февраля февраль",
        "march märz maerz mrz maart mrt marts mars marzo março maret mart марта",
        "april avril abril aprile nisan апреля апрель",
        "may mai mei maj mayo maio maggio mayıs мая май",
        "june juni juin junio junho giugno haziran июня июнь",
        "july juli juillet julio julho luglio temmuz июля июль",
        "august augustus augusti août agosto agustus ağustos августа",
        "september septembre septiembre setembro settembre eylül сентября сентябрь",
        "october oktober octobre octubre outubro ottobre ekim октября октябрь",
        "november novembre noviembre novembro kasım ноября ноябрь",
        "december dezember desember décembre diciembre dezembro dicembre aralık декабря декабрь",
    )
]
_PART = r"([^\W\d_]+|\d{1,4})(?:st|nd|rd|th|er)?[-/., ]+(?:de )?"
_DATE = re.compile(_PART * 2 + r"(\d{1,4})\.?(?: ?(?:z|utc|gmt|г\.?))?")


def settle_order(cells: Iterable[str]) -> str | None:
    """`day-first`, `month-first` or `year-first`, if these cells leave only one likely."""
    found = {match.groups() for cell in cells if (match := re.match(SHORT_DATE, cell))}
    rows = [(int(a), int(b) if b.isdigit() else _month(b), int(c)) for a, b, c in found]
    if not rows:
        return None
    first, second, third = np.array(rows).T
    named = not any(month.isdigit() for _, month, _ in found)
    shown = "day-first" if named or (first > 12).any() else "month-first" if (second > 12).any() else None
    if second.max() > 12 or third.min() < 1 or third.max() > 31:
        return shown
    if first.min() < 1 or first.max() > 31 or _plainly_days(third, second, first):
        return "year-first"
    return shown if named or _plainly_days(first, second, third) else None


def daily_order(cells: Iterable[str]) -> str | None:
    """In a table with a row for each day, the part that changes most is the day. Years must be in full."""
    found = [match.groups() for cell in cells if (match := re.match(SHORT_DATE, cell))]
    if not found or any(len(year) < 4 for *_, year in found):
        return None
    first, second = (len({parts[at] for parts in found}) for at in (0, 1))
    return None if first == second else "day-first" if first > second else "month-first"


def _plainly_days(days: np.ndarray, months: np.ndarray, years: np.ndarray) -> bool:
    """Whether the dates lie far closer together so than with days and years exchanged.

    A few values in a row, such as 19 to 25, may be the years of a monthly table, unless all share a month.
    """
    span, rival = (np.ptp(372 * y + 31 * months + d) for y, d in ((years, days), (days, years)))
    like_years = len(np.unique(days)) > np.ptp(days) and np.ptp(days) < 20
    return bool(2 * span < rival and (span < 31 or not like_years))


def date_s(text: str, order: Order) -> int:
    """A date in lower case, as seconds since 1970. `order` is asked only if the date needs it."""
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        return day_s(*map(int, compact.groups()))
    if re.fullmatch(r"[2-7]\d{4}", text):
        return (int(text) - EXCEL_EPOCH_DAYS) * DAY_S
    if not (date := _DATE.fullmatch(text)):
        raise CellError(UNREADABLE)
    year, month, day = _in_order(*date.groups(), order=order)
    number = int(month) if month.isdigit() else _month(month)
    if not (day.isdigit() and year.isdigit()) or len(year) not in (2, 4) or (month.isalpha() and not number):
        raise CellError(UNREADABLE)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return day_s(century + int(year), number, int(day))


def _in_order(*parts: str, order: Order) -> tuple[str, str, str]:
    """Year, month and day."""
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return first, second, third
    if first.isalpha() or (first == second and len(third) == 4):
        return third, first, second
    if second.isalpha():
        return (
            (first, second, third) if len(third) < 4 and order() == "year-first" else (third, second, first)
        )
    if (settled := order()) is None and len(third) == 4:
        raise CellError("may have the day or the month first. Say --dates day-first or --dates month-first.")
    if settled is None:
        raise CellError(
            "may have the day, the month or the year first. "
            "Say --dates day-first, --dates month-first or --dates year-first."
        )
    year, month, day = {"day-first": parts[::-1], "month-first": (third, first, second)}.get(settled, parts)
    if int(month) > 12 or len(day) > 2:
        raise CellError(f"is not {settled}, unlike --dates or other rows. Write all dates one way.")
    return year, month, day


def _month(word: str) -> int:
    """0 if it is no month's name, or the start of several."""
    start = fold(word)
    named = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(start) for name in names)]
    return named[0] if len(named) == 1 and len(start) >= 3 else 0


def day_s(year: int, month: int, day: int) -> int:
    try:
        return (datetime.date(year, month, day).toordinal() - _EPOCH) * DAY_S
    except ValueError:
        raise CellError("is not a day in the calendar. Correct it, or leave the cell empty.") from None
