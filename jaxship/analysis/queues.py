"""The ships that wait for a berth or for a gate, by day."""

import bisect
import functools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jaxship.analysis.measurements import Measurements
from jaxship.analysis.scopes import find_scope, scope_titles
from jaxship.analysis.wording import gate_title, subject
from jaxship.errors import InputError, fold
from jaxship.units import MINUTES_PER_DAY

_LEAST_SHIPS = 1.0
"""A queue that is never this much longer than the twin's is left out of answers."""
_GONE_SHARE = 0.1


def summed_rows(parts: Iterable[np.ndarray]) -> np.ndarray:
    """The engine's `queue_rows`, with one row for each place and day, in that order."""
    rows = np.concatenate(list(parts), dtype=np.int64)
    order = np.argsort(keys := _keys(rows), kind="stable")
    first = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums = rows.take(order[first], 0)
    for total, column in zip(sums.T[2:], rows.T[2:], strict=True):
        total[:] = np.add.reduceat(column[order], first)
    return sums


def _keys(rows: np.ndarray) -> np.ndarray:
    return rows[:, 1].astype(np.int64) << 32 | rows[:, 0]


class Queue(NamedTuple):
    """Means over seeds, for some places and days."""

    waiting: np.ndarray
    """Ships, as a mean over the day."""
    waits_ended: np.ndarray
    mean_wait_days: np.ndarray
    """Of the waits that ended that day; NaN if none did."""

    @staticmethod
    def of(rows: np.ndarray, seeds: int, place: ArrayLike, day: ArrayLike) -> "Queue":
        """From `summed_rows`."""
        place = np.asarray(place, np.int64)
        if place.size == 1:
            first, stop = (bisect.bisect_left(rows[:, 1], place.item() + more) for more in (0, 1))
            rows = rows[first:stop]
        keys, wanted = np.append(_keys(rows), -1), place << 32 | np.asarray(day)
        found = np.searchsorted(keys[:-1], wanted)
        counts = np.pad(rows[:, 2:], ((0, 1), (0, 0)))[np.where(keys[found] == wanted, found, -1)]
        waited, ended, length = np.moveaxis(counts, -1, 0)
        mean_wait = length / np.where(ended > 0, ended, np.nan) / MINUTES_PER_DAY
        return Queue(waited / MINUTES_PER_DAY / seeds, ended / seeds, mean_wait)


class Queues:
    """One scenario's. The places are the ports, and then the scenario's gates."""

    def __init__(self, results: Measurements, label: str) -> None:
        rows, twin = results.part(label, "queues"), results.arrays.get("twin.queues")
        if rows is None or twin is None:
            remedy = "Name it in run(detail=...), or run it by itself."
            if label in results.detailed:
                remedy = "An earlier release stored its replicates. Run it again with another --out."
            raise InputError(f"These results have no queues for {label}. {remedy}")
        self._results, self._gates, self._rows = results, results.scenarios[label].gates, (rows, twin)

    @functools.cached_property
    def places(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "kind": ["port"] * len(self._results.ports) + ["gate"] * len(self._gates),
                "place": [*self._results.ports["id"], *self._gates],
                "name": [*scope_titles(self._results, "port"), *map(gate_title, self._gates)],
            }
        )

    def at(self, place: ArrayLike, day: ArrayLike | None = None) -> tuple[Queue, Queue]:
        """The scenario's and the twin's; by default on every day from day 0."""
        day = np.arange(self._results.days[-1] + 1) if day is None else day
        own, twin = (Queue.of(rows, len(self._results.seeds), place, day) for rows in self._rows)
        return own, twin

    def find(self, name: str) -> int:
        """One of the scenario's gates, or else a port."""
        for number, gate in enumerate(self._gates):
            if fold(gate_title(name)) == fold(gate_title(gate)):
                return len(self._results.ports) + number
        if (scope := find_scope(self._results, name)).level != "port":
            raise InputError(
                f"{scope.title} is a {scope.level}. A queue is at a port or a chokepoint: name one."
            )
        return self._results.places.names["port"].index(scope.id)

    def table(self, place: int | None = None) -> pd.DataFrame:
        """Every day of one place; or all the places and days on which a ship waits."""
        days, places = self._rows[0][:, :2].T
        if place is not None:
            days, places = np.broadcast_arrays(np.arange(self._results.days[-1] + 1), place)
        own, twin = self.at(places, days)
        return (
            self.places.take(places)
            .reset_index(drop=True)
            .assign(day=days, **own._asdict(), twin_waiting=twin.waiting)
        )

    def longest(self, top: int) -> list[int]:
        """The places whose queues grow most beyond the twin's."""
        (rows, twin), ship = self._rows, MINUTES_PER_DAY * len(self._results.seeds)
        usual, extra = np.zeros((2, len(self._results.ports) + len(self._gates)))
        np.maximum.at(usual, twin[:, 1], twin[:, 2] / ship)
        day, place = rows[rows[:, 2] >= _LEAST_SHIPS * ship, :2].T
        own, calm = self.at(place, day)
        np.maximum.at(extra, place, own.waiting - calm.waiting)
        # A queue that is long anyway swings by more than a ship.
        clear = np.flatnonzero(extra >= _LEAST_SHIPS + usual)
        return list(clear[np.argsort(-extra[clear], kind="stable")][:top].tolist())

    def outline(self, place: int) -> dict[str, Any]:
        """JSON-able. A queue has gone once it is within a ship of the twin's, and a tenth of its peak."""
        (waiting, ended, wait), twin = self.at(place)
        extra = waiting - twin.waiting
        peak = int(extra.argmax())
        gone = np.flatnonzero(extra[peak:] <= min(_LEAST_SHIPS, _GONE_SHARE * extra[peak]))
        queued = slice(0, peak + gone[0] + 1 if len(gone) else None)
        waits = ended[queued].sum()
        return {
            **self.places.iloc[place],
            "peak_ships": round(float(waiting[peak]), 3),
            "peak_day": peak,
            "gone_day": peak + int(gone[0]) if len(gone) else None,
            "mean_wait_days": round(float(np.nansum((wait * ended)[queued]) / waits), 3) if waits else None,
            "twin_ships": round(float(twin.waiting.mean()), 3),
        }


def queues_of(results: Measurements, label: str) -> Queues | None:
    """None if the results lack them."""
    if results.part(label, "queues") is None or "twin.queues" not in results.arrays:
        return None
    return Queues(results, label)


def queue_table(results: Measurements, labels: Iterable[str], place: str | None = None) -> pd.DataFrame:
    each = {label: queues_of(results, label) or Queues(results, label) for label in labels}
    tables = {label: own.table(None if place is None else own.find(place)) for label, own in each.items()}
    return pd.concat(tables, names=["scenario"]).reset_index(0).reset_index(drop=True)


def queues_answer(results: Measurements, label: str, place: str | None, top: int) -> dict[str, Any]:
    """JSON-able: one place's queue or the longest ones, each with its days."""
    queues = queues_of(results, label) or Queues(results, label)

    def with_days(number: int) -> dict[str, Any]:
        days = queues.table(number).drop(columns=list(queues.places)).round(4)
        return queues.outline(number) | {
            "days": days.astype(object).where(days.notna(), None).to_dict("records")
        }

    return {
        "scenario": label,
        "subject": subject(results.scenarios[label]),
        "seeds": len(results.seeds),
        "last_day": int(results.days[-1]),
        "queues": list(map(with_days, queues.longest(top) if place is None else [queues.find(place)])),
    }


def days_of_interest(outlines: list[dict[str, Any]], last_day: int) -> int:
    """The day at which a chart of these queues can end."""
    gone = max(
        [last_day if own["gone_day"] is None else own["gone_day"] for own in outlines], default=last_day
    )
    return min(round(1.3 * gone) + 5, last_day)


def queue_sentence(queue: dict[str, Any], last_day: int) -> str:
    """From `Queues.outline`."""
    name = queue["name"].rpartition(", ")[0] or queue["name"]
    who = f"The queue {'at' if queue['kind'] == 'port' else 'for'} {name}"
    if queue["peak_ships"] - queue["twin_ships"] < _LEAST_SHIPS:
        return f"{who} never grows by as much as one ship."
    gone = f"has not gone by day {last_day}"
    if queue["gone_day"] is not None:
        gone = f"has gone on day {queue['gone_day']}"
    ships = f"{queue['peak_ships']:,.{int(queue['peak_ships'] < 10)}f}"
    who += ", wherever at sea its ships wait," * (queue["kind"] == "gate")
    text = f"{who} peaks at {ships} ships on day {queue['peak_day']}, and {gone}."
    return (
        text if (wait := queue["mean_wait_days"]) is None else f"{text} They wait {wait:.1f} days on average."
    )
