"""Which days train a model and which test it."""

from dataclasses import dataclass

import numpy as np

from jaxship.errors import InputError
from jaxship.readers.calls.log import Log
from jaxship.readers.calls.period import DAY_S, covered_days, full_years, year_start_s
from jaxship.readers.calls.records import Day, Records, day_seconds

CROSS_VALIDATION = "cross-validation"
_ALWAYS = (-np.inf, np.inf)
_SEASON_COVERED = 0.9


@dataclass(frozen=True)
class Periods:
    """Spans are in seconds since 1970, without their end."""

    name: str
    train: tuple[float, float]
    test: tuple[float, float]


def plan_periods(records: Records, split: Day | None, log: Log) -> tuple[list[Periods], dict[str, dict]]:
    """Cross-validation first, then the tests on later days; and each one's days, JSON-able.

    With two full calendar years or more, training ends where the last of them starts, as in the paper.
    Shorter records are split in the middle, and all of them are cross-validated.
    """
    if not records.timed:
        if split:
            raise InputError("--split needs times. Name them with --column arrival=NAME.")
        log.notes.append("Forward and season-matched validation need times, and were left out.")
        return [Periods(CROSS_VALIDATION, _ALWAYS, _ALWAYS)], {CROSS_VALIDATION: {}}
    days = covered_days(records.calls["time"].to_numpy())
    start, end, years = float(days[0] * DAY_S), float((days[-1] + 1) * DAY_S), full_years(days)
    if split:
        cut = day_seconds(split, "--split")
        if not start < cut < end:
            raise InputError(f"--split must lie within the records, {_day(start)} to {_day(end - 1)}.")
    else:
        cut = year_start_s(years[-1]) if len(years) > 1 else float(days[len(days) // 2] * DAY_S)
    validated = (start, cut if split or len(years) > 1 else end)
    validations = [Periods(CROSS_VALIDATION, validated, validated)]

    last = _year(end - 1)
    if end - cut > 366 * DAY_S:
        for year in range(_year(cut), last + 1):
            test = max(cut, year_start_s(year)), min(end, year_start_s(year + 1))
            validations.append(Periods(f"forward {year}", (start, cut), test))
    else:
        validations.append(Periods("forward", (start, cut), (cut, end)))

    season = year_start_s(last), end
    before = year_start_s(last - 1), min(year_start_s(last - 1) + end - season[0], season[0])
    wanted = np.arange(before[0], before[1], DAY_S) // DAY_S
    if np.isin(wanted, days).mean() >= _SEASON_COVERED:
        validations.append(Periods("season-matched", before, season))
    else:
        log.notes.append("Season-matched validation needs the same months in two years, and was left out.")
    return validations, {
        validation.name: {
            part: [_day(span[0]), _day(span[1] - 1)]
            for part, span in (("train", validation.train), ("test", validation.test))
        }
        for validation in validations
    }


def _day(seconds: float) -> str:
    return str(np.datetime64(int(seconds // DAY_S), "D"))


def _year(seconds: float) -> int:
    return int(_day(seconds)[:4])
