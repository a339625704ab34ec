"""Giving roles to columns by the words in their headings and by their cells, where usual names fall short."""

from collections.abc import Callable, Sequence

from jaxship.readers.calls import words
from jaxship.readers.calls.casting import Casting
from jaxship.readers.calls.column_sample import ColumnSample
from jaxship.readers.calls.layouts import CANCELLING
from jaxship.readers.calls.ship_types import UNTYPED, known_class
from jaxship.readers.calls.time_columns import ENDS, cast_times
from jaxship.readers.tabular.header import Judge

_MOST_COLUMNS = 300
_PLAINLY = 0.8


class CallColumns(Judge):
    def knows(self, cell: str) -> bool:
        headings = (words.ARRIVAL, words.DEPARTURE, words.SHIP, words.PORT, words.TYPE)
        return any(said(cell) for said in headings) or known_class(cell) not in (None, UNTYPED)

    def example_header(self, rows: list[list[str]]) -> str:
        header = [f"column{place + 1}" for place in range(len(rows[0]))]
        roles, _ = self.revise(header, lambda: [row for row in rows if len(row) == len(header)], {}, set())
        named = {place: role for role, place in roles.items()}
        guess = ",".join(named.get(place, heading) for place, heading in enumerate(header))
        return guess if "port" in roles else "imo,port,arrival,departure"

    def revise(
        self,
        header: Sequence[str],
        rows: Callable[[], list[list[str]]],
        found: dict[str, int],
        chosen: set[str],
    ) -> tuple[dict[str, int | None], list[str]]:
        cells = zip(header[:_MOST_COLUMNS], zip(*rows(), strict=True), strict=False)
        columns = [ColumnSample(place, heading, column) for place, (heading, column) in enumerate(cells)]
        if not columns or max(found.values(), default=0) >= _MOST_COLUMNS:
            return {}, []
        casting = Casting(columns, found, chosen)
        for step in (
            _cast_misnamed,
            _cast_event,
            _cast_ship,
            _cast_type,
            _cast_ports,
            _cast_port_name,
            cast_times,
        ):
            step(casting)
        return casting.revised, casting.notes


def _cast_misnamed(cast: Casting) -> None:
    """`Departure` may hold ports, and `From` times."""
    for time, place, other_time in (("departure", "origin", "start"), ("arrival", "destination", "end")):
        if (column := cast.role.get(time)) and not column.time_kind and column.ports >= _PLAINLY / 2:
            cast.give(time, None)
            if cast.lacks(place):
                cast.give(place, column, "its cells are ports")
        if (column := cast.role.get(place)) and column.time_kind == "moment" and not column.numeric:
            cast.give(place, None)
            if cast.lacks(other_time) and not ENDS[time](column.heading):
                cast.give(other_time, column, "its cells are times")


def _cast_event(cast: Casting) -> None:
    if not ((column := cast.role.get("event")) and column.events):
        for column in [column for column in cast.free("type") if column.events][:1]:
            cast.give("event", column, "its cells say arrival or departure")
    marks = [column for column in cast.free("event", "state") if column.cancels]
    for role, column in zip(filter(cast.lacks, CANCELLING), marks, strict=False):
        cast.give(role, column, "it marks calls that did not take place")


def _cast_ship(cast: Casting) -> None:
    for role, said in (("imo", words.IMO), ("mmsi", words.MMSI)):
        numbers = [column for column in cast.free() if column.holds(role) >= _PLAINLY]
        named = [column for column in cast.free() if said(column.heading) and column.holds(role) > 0.2]
        if cast.lacks(role) and named:
            cast.give(role, named[0])
        elif cast.lacks("imo", "mmsi", "ship") and len(numbers) == 1 and not numbers[0].all_differ:
            cast.give(role, numbers[0], f"its cells are {role.upper()} numbers")
    if cast.lacks("ship"):
        named = [c for c in cast.free() if words.SHIP(c.heading) and not (c.time_kind or c.all_differ)]
        named = [c for c in named if not (words.TYPE(c.heading) or words.NOT_A_CALL(c.heading))]
        if named := [c for c in named if c.types()[0] < _PLAINLY and (len(named) == 1 or not c.numeric)]:
            cast.give("ship", max(named, key=lambda column: len(column.counts)))


def _cast_type(cast: Casting) -> None:
    usual, ships = cast.role.get("type"), cast.ships()

    def merit(column: ColumnSample) -> tuple[bool, bool, bool, int, bool]:
        named = column is usual or words.TYPE(column.heading)
        known, classes = column.types(codes=column is usual or (named and words.SHIP(column.heading)))
        steady = column.steady_within(ships)
        plain = known >= (0.5 if named else _PLAINLY) and (
            named or (steady and not words.COMPANY(column.heading))
        )
        return plain, steady, named, classes * (len(column.filled) > column.rows / 2), column is usual

    best = max(cast.free("type"), key=merit, default=None)
    if best and merit(best)[0]:
        cast.give("type", best, "its cells are ship types")


def _cast_ports(cast: Casting) -> None:
    if not cast.lacks("port") or not (cast.lacks("origin") or cast.lacks("destination")):
        return
    ships = cast.ships()
    likely = [
        column
        for column in cast.free()
        if not (
            column.time_kind
            or column.all_differ
            or words.NOT_A_CALL(column.heading)
            or words.OTHER_CALL(column.heading)
        )
        and (words.PORT(column.heading) or (column.ports >= 0.6 and not column.steady_within(ships)))
    ]
    likely.sort(key=lambda column: (-round(column.ports, 1), not column.codes))
    starts = [c for c in likely if words.ORIGIN(c.heading) or words.DEPARTURE(c.heading)]
    ends = [c for c in likely if words.DESTINATION(c.heading) or words.ARRIVAL(c.heading)]
    plain = [column for column in likely if column not in starts + ends]
    origin, destination = cast.role.get("origin", *starts[:1]), cast.role.get("destination", *ends[:1])
    # Terminals stand for ports only if no other column names those.
    if any(column.ports >= 0.6 and not words.TERMINAL(column.heading) for column in plain):
        plain = [column for column in plain if not words.TERMINAL(column.heading)]
    named = [column for column in plain if words.PORT(column.heading)]
    if origin and destination and not any(column.ports >= 0.6 for column in named):
        cast.give("origin", origin)
        cast.give("destination", destination)
    elif plain:
        best, *others = [column for column in named if column.ports >= plain[0].ports / 2] or plain
        alike = [column for column in plain if column is not best and column.mirrors(best)]
        if all(column in alike or column.ports < best.ports / 2 or not column.ports for column in others):
            cast.give("port", best, "" if best in named else "its cells are ports")
            for column in [column for column in alike if column.ports][:1]:
                if cast.lacks(role := "locode" if column.codes else "port_name"):
                    cast.give(role, column)
    elif len(ends) == 1 and words.ARRIVAL(ends[0].heading):
        cast.give("port", ends[0])


def _cast_port_name(cast: Casting) -> None:
    """A column headed `port` may hold berths or ids of the user's own, with the ports' names beside it."""
    if not (port := cast.role.get("port")) or port.ports >= 0.6 or not cast.lacks("port_name", "locode"):
        return
    beside = [c for c in cast.free() if not c.time_kind and c.steady_within(port.cells)]
    others = (words.NOT_A_CALL, words.OTHER_CALL, words.ORIGIN, words.DESTINATION, words.SHIP)
    beside = [c for c in beside if c.ports >= _PLAINLY and not any(said(c.heading) for said in others)]
    for column in beside[:1]:
        cast.give("locode" if column.codes else "port_name", column, "its cells are ports")
