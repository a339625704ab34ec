"""Choosing the columns that tell when ships came and went, among plans, records and other calls' times."""

from jaxship.readers.calls import words
from jaxship.readers.calls.casting import Casting
from jaxship.readers.calls.column_sample import ColumnSample

ENDS = {"arrival": words.ARRIVAL, "departure": words.DEPARTURE}
_TIME_ROLES = ("arrival", "departure", "arrival_date", "departure_date", "start", "end", "time", "date")


def cast_times(cast: Casting) -> None:
    for end in ENDS:
        for role in (f"planned_{end}", f"planned_{end}_date"):
            cast.give(role, None)  # a plan is a second choice only if there is a first
        if cast.chosen.isdisjoint({end, f"{end}_date"}):
            _end(cast, end)
    if not cast.lacks("arrival", "arrival_date", "departure", "departure_date"):
        both = not (cast.lacks("arrival", "arrival_date") or cast.lacks("departure", "departure_date"))
        if both and cast.chosen.isdisjoint({"event", "time", "date"}):
            cast.give("time", None)
            cast.give("date", None)
    elif not cast.lacks("time") and cast.role.get("time", cast.columns[0]).time_kind == "moment":
        rivals = [c for c in cast.free("time") if c.time_kind == "moment" and not words.PLANNED(c.heading)]
        rivals = [c for c in rivals if c is cast.role.get("time") or words.EVENT(c.heading)]
        if rivals:
            cast.give("time", _best(cast, "time", rivals), "the other times are those of the record")
    elif cast.lacks(*_TIME_ROLES):
        _unnamed_times(cast)
    if cast.lacks("departure", "departure_date", "end", "event") and not cast.lacks("arrival", "berthed"):
        for column in [column for column in cast.free() if column.time_kind == "moment"][:3]:
            cast.notes.append(f"Column {column.heading} holds times, and may be the departure (--column).")


def _end(cast: Casting, end: str) -> None:
    """The column, or the date and the clock, that best tell when ships arrived or departed."""
    usual = [cast.role.get(end), cast.role.get(f"{end}_date")]
    rivals = [
        c for c in cast.free(end, f"{end}_date") if c.time_kind and (c in usual or ENDS[end](c.heading))
    ]
    rivals = [c for c in rivals if c in usual or not all(said(c.heading) for said in ENDS.values())]
    dated = [column for column in rivals if column.time_kind != "clock"]
    if not dated or any(column and column.filled and not column.time_kind for column in usual):
        return
    best = _best(cast, end, dated)
    plain = cast.role.get("start" if (end == "arrival") != cast.has_legs() else "end")
    if words.PLANNED(best.heading) and plain and plain.time_kind:
        return
    # However few rows have an actual time, it beats their plan.
    actual = [c for c in dated if words.ACTUAL(c.heading) and not any(_rank(cast, end, c)[1:4])]
    if words.PLANNED(best.heading) and actual:
        best = _best(cast, end, actual)
    plans = [c for c in dated if _rank(cast, end, c)[1:4] == (False, False, True)]
    if words.PLANNED(best.heading):
        cast.notes.append(f"Column {best.heading} holds planned times, which are assumed to have been kept.")
    if clock := _clock_of(cast, end, best, rivals):
        cast.give(f"{end}_date", best)
        cast.give(end, clock)
    elif best.time_kind == "moment" or len(dated) > 1 or best not in usual:
        cast.give(f"{end}_date", None)
        cast.give(end, best)
    if others := " or ".join(c.heading for c in dated if c is not best):
        cast.notes.append(f"Column {best.heading} was taken as {end}: it fits better than {others}.")
    if (
        plans
        and not words.PLANNED(best.heading)
        and cast.lacks(role := f"planned_{end}", f"planned_{end}_date")
    ):
        plan = _best(cast, end, plans)
        clock = _clock_of(cast, end, plan, rivals)
        cast.give(f"{role}_date", clock and plan)
        cast.give(role, clock or plan)


def _clock_of(
    cast: Casting, end: str, dates: ColumnSample, rivals: list[ColumnSample]
) -> ColumnSample | None:
    """The times of day that go with a column of mere dates."""
    kind = _rank(cast, end, dates)[1:4]
    clocks = [c for c in rivals if c.time_kind == "clock" and _rank(cast, end, c)[1:4] == kind]
    beside = [c for c in cast.free("time") if c.place == dates.place + 1 and c.time_kind == "clock"]
    clocks = sorted(clocks, key=lambda c: abs(c.place - dates.place)) or beside
    return clocks[0] if clocks and dates.time_kind == "date" else None


def _rank(cast: Casting, role: str, column: ColumnSample) -> tuple[bool, ...]:
    """What speaks against a column by its heading, gravest first."""
    heading, legs = column.heading, cast.has_legs()
    own_end = {"arrival": words.DESTINATION, "departure": words.ORIGIN}.get(role) if legs else None
    elsewhere = any(said(heading) for said in (words.ORIGIN, words.DESTINATION) if said is not own_end)
    return (
        len(column.filled) < column.rows / 5,
        elsewhere or (words.OTHER_CALL(heading) and not legs),
        words.RECORDED(heading),
        words.PLANNED(heading),
        role == "departure" and words.WAITING(heading),
        not words.ACTUAL(heading),
    )


def _best(cast: Casting, role: str, rivals: list[ColumnSample]) -> ColumnSample:
    first = min(_rank(cast, role, column) for column in rivals)
    rivals = [column for column in rivals if _rank(cast, role, column) == first]

    def lags(column: ColumnSample) -> bool:
        """Whether it is the time of another's record, which comes after an event but before a plan."""
        zoned = words.UTC(column.heading) or words.LOCAL(column.heading)
        others = (c for c in rivals if c is not column and c.time_kind == "moment" and not zoned)
        planned = words.PLANNED(column.heading)
        return any(other.is_after(column) if planned else column.is_after(other) for other in others)

    def mere_date(column: ColumnSample) -> bool:
        clocked = any(c.time_kind == "clock" and abs(c.place - column.place) == 1 for c in cast.columns)
        return column.time_kind == "date" and not clocked

    usual = cast.role.get(role)
    return min(
        rivals,
        key=lambda c: (
            mere_date(c),
            words.LOCAL(c.heading),
            lags(c),
            not words.UTC(c.heading),
            c is not usual,
            len(c.heading),
        ),
    )


def _unnamed_times(cast: Casting) -> None:
    """One time is an event's. Of two, the earlier begins a call or a leg. `T2` may be the record of `T`."""
    dated = [c for c in cast.free() if c.time_kind in ("moment", "date")]
    dated = [c for c in dated if not (words.RECORDED(c.heading) or words.PLANNED(c.heading))]
    dated = [
        c
        for c in dated
        if not any(c.heading.startswith(o.heading) and c.is_after(o) for o in dated if o.heading)
    ]
    if len(dated) == 2 and dated[0].is_after(dated[1]):
        dated.reverse()
    if len(dated) == 1:
        ends = [("time", "date")]
    elif len(dated) == 2 and "event" not in cast.role and not dated[0].is_after(dated[1]):
        ends = [(end, f"{end}_date") for end in ENDS][:: -1 if cast.has_legs() else 1]
    else:
        return
    for column, (clock_role, date_role) in zip(dated, ends, strict=True):
        clocks = [c for c in cast.free() if c.place == column.place + 1 and c.time_kind == "clock"]
        if column.time_kind == "date" and clocks:
            cast.give(date_role, column, "its cells are dates")
            cast.give(clock_role, clocks[0])
        else:
            cast.give(clock_role, column, "its cells are times")
