"""The kinds of shock."""

import datetime as dt
import typing
from numbers import Integral
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from jaxship.errors import InputError
from jaxship.scenario.checked import Checked, Converted, Several
from jaxship.world.ship_types import ship_name

Regime = Literal["none", "warning", "reopening", "full"]
REGIMES: tuple[str, ...] = typing.get_args(Regime)

MAX_DAYS = 20_000
_WIDEST_NM = 3_000
_YEARS = range(100, 9900)
"""The longest run around such a date stays within the calendar."""

# Longer than any voyage on the real network, so that no ship sails before it hears.
DEFAULT_WARNING_DAYS = 100.0


def _moment(value: Any) -> float | dt.datetime:
    if isinstance(value, str):
        try:
            value = dt.datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"{value!r} is not a date. Write a real one as 2021-03-23.") from None
    if isinstance(value, dt.date) and value.year not in _YEARS:
        raise ValueError(f"{value} is not in the years {_YEARS.start} to {_YEARS.stop - 1}. Check the year.")
    if isinstance(value, dt.datetime):
        return value.astimezone(dt.UTC).replace(tzinfo=None) if value.tzinfo else value
    if isinstance(value, dt.date):
        return dt.datetime.combine(value, dt.time())
    if isinstance(value, bool) or not hasattr(value, "__float__") or not 0 <= value <= MAX_DAYS:
        raise InputError(
            f"{value!r} is neither a date such as 2021-03-23 nor a day from 0 to {MAX_DAYS:,}."
        ).about(problem="must be at least 0, and within the run")
    return float(value)


def _names(value: Any) -> Any:
    """A port's id may be a number."""
    several = value if isinstance(value, list | tuple | set) else (value,)
    return [
        str(name) if isinstance(name, Integral) and not isinstance(name, bool) else name for name in several
    ]


def _classes(value: Any) -> Any:
    return tuple(map(ship_name, _names(value)))


def _reopening_factor(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 1 < value <= 100:
        raise InputError(
            f"{value!r} will not do. It takes a number over 1 and up to 100: the most berthings a day, as a "
            "multiple of the port's normal calls."
        ).about(problem="must be over 100%, and at most 10,000%")
    return value


def _radius(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= _WIDEST_NM:
        raise ValueError(f"{value!r} will not do. It takes nautical miles, over 0 and up to {_WIDEST_NM:,}.")
    return value


Moment = Annotated[Converted[float | dt.datetime], BeforeValidator(_moment)]
Names = Annotated[Several[str], BeforeValidator(_names)]
Days = Annotated[float, Field(ge=0, le=MAX_DAYS, strict=True)]
Factor = Annotated[float, Field(ge=0, le=1000, strict=True)]
PerDay = Annotated[int, Field(ge=1, le=1440, strict=True)]
ReopeningFactor = Annotated[float, BeforeValidator(_reopening_factor)]
Lon = Annotated[float, Field(ge=-180, le=180)]
Lat = Annotated[float, Field(ge=-90, le=90)]
Corner = tuple[Lon, Lat]


class Shock(Checked):
    """A window opens at `start`, and lasts `days` or `hours`, or until just before `end`.

    `start` and `end` are days after the scenario's day 0, or dates.
    """

    table: ClassVar[str]
    """Its name in a scenario file."""

    start: Moment = 0.0
    days: Days | None = None
    hours: Annotated[float, Field(ge=0, le=24 * MAX_DAYS, strict=True)] | None = None
    end: Moment | None = None
    given: bool = Field(default=False, strict=True)
    """A standing disruption. It holds throughout, in the baseline run too, and needs no window."""

    @property
    def whole_days(self) -> str:
        """What it is, if it can only start and end at midnight."""
        return f"a {self.table}"

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if not 1 - self.given <= sum(part is not None for part in (self.days, self.hours, self.end)) <= 1:
            fault = InputError("give either days or end, or hours in place of days.")
            raise fault.about(key="days", problem="needs a value") if self.days is None else fault
        if self.end is not None and type(self.end) is not type(self.start):
            raise ValueError("start and end must both be dates, or both be days.")
        start, end = self.window(self.start if isinstance(self.start, dt.datetime) else None)
        if end < start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap or correct them.")
        at_midnight = not isinstance(self.start, dt.datetime) or self.start.time() == dt.time()
        if self.whole_days and (start % 1 or end % 1 or not at_midnight):
            raise InputError(
                f"{self.whole_days} starts and ends at midnight. Give whole days or plain dates."
            ).about(key="start" if start % 1 else "days", problem="must be a whole number of days")
        return self

    def window(self, day_zero: dt.datetime | None) -> tuple[float, float]:
        """Start and end in days after day 0, which is the date `day_zero` if the shock is dated."""

        def day(moment: float | dt.datetime) -> float:
            if not isinstance(moment, dt.datetime):
                return moment
            assert day_zero is not None
            return (moment - day_zero) / dt.timedelta(days=1)

        start = day(self.start)
        return start, start + (self.days or (self.hours or 0) / 24) if self.end is None else day(self.end)


class GateShock(Shock):
    gate: str = Field(min_length=1)
    """One of the world's chokepoints, or a name for `line`."""
    line: Several[Corner] | None = Field(default=None, min_length=2, max_length=1000)
    """A chokepoint of your own: corners as (lon, lat)."""


class RouteShock(GateShock):
    """A shock that ships plan around, as far as they know of it."""

    info: Regime = "none"
    """What ships know ahead: `none`, `warning` (its start), `reopening` (its end) or `full`."""
    warning_days: Days = DEFAULT_WARNING_DAYS
    """How far ahead the start is announced under `warning` and `full`."""
    classes: Annotated[Several[str], BeforeValidator(_classes)] | None = None
    """The classes or types of ship that it affects. By default it affects all."""
    share: float = Field(default=1.0, ge=0, le=1, strict=True)
    """Of the ships in `classes`. A smaller share is always a subset of a larger one."""

    @property
    def whole_days(self) -> str:
        return ""


class Closure(RouteShock):
    """No affected ship enters the chokepoint."""

    table: ClassVar[str] = "closure"

    reopening_per_day: PerDay | None = None
    """The ships that the chokepoint passes in a day once it has reopened, until its backlog has gone."""


class Slowdown(RouteShock):
    """A ship that enters the chokepoint takes `extra_hours` longer to pass."""

    table: ClassVar[str] = "slowdown"

    extra_hours: float = Field(ge=0, le=24 * 365, strict=True)


class Surcharge(RouteShock):
    """A passage counts as `extra_days` longer when a ship chooses its way, but takes no longer."""

    table: ClassVar[str] = "surcharge"

    extra_days: float = Field(ge=0, le=365, strict=True)


class TransitLimit(GateShock):
    """At most `per_day` ships enter the chokepoint, both directions together. The rest queue."""

    table: ClassVar[str] = "transit_limit"

    per_day: PerDay


class PlaceShock(Shock):
    ports: Names = ()
    """Names, ids or UN/LOCODEs."""
    countries: Names = ()
    """Names or ISO codes."""
    lon: Lon | None = None
    lat: Lat | None = None
    radius_nm: Annotated[float, BeforeValidator(_radius)] | None = None
    """Every port within this distance of `lon` and `lat`, as the crow flies."""

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        circle = {"lon": self.lon, "lat": self.lat, "radius_nm": self.radius_nm}
        if 0 < len(lacking := [name for name, value in circle.items() if value is None]) < len(circle):
            raise ValueError(
                f"{lacking[0]} is missing. A circle takes lon and lat in degrees, and radius_nm."
            )
        if not self.ports and not self.countries and lacking:
            raise ValueError("say where, with ports or countries, or with lon, lat and radius_nm.")
        return self


class PortShock(PlaceShock):
    """Berths and stays are scaled. `berth_factor=0` shuts the ports; ships at a berth finish their stay."""

    table: ClassVar[str] = "port_shock"

    berth_factor: Factor = 1.0
    stay_factor: Factor = 1.0
    reopening_factor: ReopeningFactor | None = None
    """Afterwards, until its queue has gone, a port berths at most this many times its normal calls a day."""

    @property
    def whole_days(self) -> str:
        return "a shock that does more than shut ports" * ((self.berth_factor, self.stay_factor) != (0, 1))


class Storm(PortShock):
    """A port shock that shuts its ports, which are usually those in a circle."""

    table: ClassVar[str] = "storm"

    berth_factor: Factor = 0.0


class Strike(PortShock):
    """No ship berths, and work stops on those at a berth. They finish their stay once it is over."""

    table: ClassVar[str] = "strike"

    berth_factor: Factor = 0.0

    @model_validator(mode="after")
    def _check_factors(self) -> Self:
        if (self.berth_factor, self.stay_factor) != (0, 1):
            raise ValueError(
                "a strike stops all work, and takes no factors. For a go-slow, use a port_shock."
            )
        return self


class DemandShift(PlaceShock):
    """The chance of picking these ports next is scaled by `factor`."""

    table: ClassVar[str] = "demand_shift"

    factor: Factor


KINDS: dict[str, type[Shock]] = {
    kind.table: kind
    for kind in (Closure, Slowdown, Surcharge, TransitLimit, PortShock, Storm, Strike, DemandShift)
}
