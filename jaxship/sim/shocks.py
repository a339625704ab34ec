"""A scenario's numbers as arrays, and its tables laid out anew from them within a JAX program."""

import dataclasses
from collections.abc import Mapping
from typing import Any, NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxship.engine.draws import ONE
from jaxship.engine.tables.effects import END, KNOWN_FROM, GateEffects, Obstacles
from jaxship.engine.tables.world import chances, ints
from jaxship.engine.xla.day import DeviceEffects
from jaxship.errors import InputError
from jaxship.scenario import Closure, PortShock, Scenario, Strike, TransitLimit
from jaxship.scenario.resolve import Disruption
from jaxship.scenario.shocks import RouteShock, Shock
from jaxship.units import MINUTES_PER_DAY, NEVER

_UNITS = dict.fromkeys(("start", "days", "warning_days", "extra_days"), MINUTES_PER_DAY) | {"extra_hours": 60}
"""In minutes."""
_OBSTACLES = "closure", "slowdown", "surcharge"


class ShockForm(NamedTuple):
    """What cannot change."""

    table: str
    dated: bool
    fixed_because: str


class ShockNumbers(eqx.Module):
    """By shock, in the scenario's order."""

    numbers: tuple[dict[str, Any], ...]
    """In minutes, from day 0. A share is a chance."""
    places: tuple[tuple[Any, Any] | None, ...]
    """The arcs and the classes of a shock that ships plan around."""
    limits_clear: Any
    """The minute from which no gate has a limit."""
    forms: tuple[ShockForm, ...] = eqx.field(static=True)

    def changed(self, number: int, given: Mapping[str, ArrayLike]) -> "ShockNumbers":
        if number not in range(len(self.forms)):
            raise InputError(
                f"The scenario has {len(self.forms)} shocks, counted from 0, and no number {number}."
            )
        form, own = self.forms[number], dict(self.numbers[number])
        if form.fixed_because:
            raise InputError(
                f"with_shock cannot change this {form.table}: {form.fixed_because}. Call make again."
            )
        for name, value in given.items():
            if name not in own or jnp.ndim(value):
                raise InputError(
                    f"This {form.table} takes one number for each of {', '.join(own)}, not that {name}."
                )
            exact = jnp.asarray(value).astype(jnp.float32)
            own[name] = (jnp.ceil(exact * ONE) if name == "share" else jnp.rint(exact * _UNITS[name])).astype(
                jnp.int32
            )
        return dataclasses.replace(self, numbers=(*self.numbers[:number], own, *self.numbers[number + 1 :]))

    def applied(self, effects: DeviceEffects, number: int, shock_day: int) -> DeviceEffects:
        """As `scenario_effects` and `make_rules` would give them, where shock `number` has changed."""
        starts = [own["start"] + shock_day * MINUTES_PER_DAY for own in self.numbers]
        ends = [start + own["days"] for start, own in zip(starts, self.numbers, strict=True)]
        (gates, ports, demand), rules = (effects.gates, effects.ports, effects.demand), effects.rules
        stoppages = effects.stoppages
        first, stop = starts[number] // MINUTES_PER_DAY, ends[number] // MINUTES_PER_DAY

        def in_force(phase: Array) -> Array:
            return ((first <= jnp.arange(len(phase))) & (jnp.arange(len(phase)) < stop)).astype(jnp.int32)

        if gates and self.forms[number].table in _OBSTACLES:
            gates = self._gates(gates, starts, ends)
        elif demand and self.forms[number].table == "demand_shift":
            demand = demand._replace(phase=in_force(demand.phase) - 1)
        elif ports:
            ports = ports._replace(phase=in_force(ports.phase))
            if stoppages:
                stoppages = stoppages._replace(reopens=jnp.full(1, stop * MINUTES_PER_DAY))
            if rules:
                hit, window = rules.disturbed_from < NEVER, jnp.stack([first, stop]) * MINUTES_PER_DAY
                rules = rules._replace(
                    shut_window=jnp.broadcast_to(window, rules.shut_window.shape),
                    disturbed_from=jnp.where(hit, window[0], NEVER),
                    disturbed_until=jnp.where(hit & (stop > first), window[1], 0),
                )
        if rules:
            begun = jnp.where(jnp.stack(ends) > jnp.stack(starts), jnp.stack(starts), NEVER)
            rules = rules._replace(first_day=begun.min() // MINUTES_PER_DAY)
        return DeviceEffects(gates, ports, demand, rules, stoppages)

    def _gates(self, gates: GateEffects, starts: list[Array], ends: list[Array]) -> GateEffects:
        rows: dict[str, list[Obstacles]] = {table: [] for table in _OBSTACLES}
        news, over = [jnp.int32(NEVER)], self.limits_clear
        for form, own, place, start, end in zip(
            self.forms, self.numbers, self.places, starts, ends, strict=True
        ):
            if place is not None:
                extra = own.get("extra_hours", own.get("extra_days", NEVER))
                known = jnp.maximum(start - own.get("warning_days", 0), 0)
                minutes = jnp.stack([start, end, end if form.dated else NEVER, extra, known])
                minutes = jnp.where((end > start) & (extra > 0) & (own["share"] > 0), minutes, 0)
                rows[form.table].append(Obstacles(place[0], minutes, jnp.where(place[1], own["share"], 0)))
                news += [minutes[KNOWN_FROM], *[minutes[END]] * (not form.dated)]
                over = jnp.maximum(over, minutes[END])
        tables: dict[str, Any] = {f"{table}s": _by_start(own) for table, own in rows.items() if own}
        return gates._replace(**tables, news=jnp.stack(news), over=over)


def _by_start(rows: list[Obstacles]) -> Obstacles:
    table = Obstacles(*map(jnp.stack, zip(*rows, strict=True)))
    order = jnp.argsort(table.minutes[:, 0])
    return Obstacles(*(part[order] for part in table))


def shock_numbers(scenario: Scenario, disruption: Disruption, effects: DeviceEffects) -> ShockNumbers:
    planned = [shock for shock in scenario.shocks if isinstance(shock, RouteShock)]
    all_count, obstacles = len(planned) == len(disruption.obstacles), iter(disruption.obstacles)
    numbers, places, forms = [], [], []
    for shock, (start, end) in zip(scenario.shocks, scenario.windows(), strict=True):
        own = {"start": round(start * MINUTES_PER_DAY)}
        own["days"], place, dated = round(end * MINUTES_PER_DAY) - own["start"], None, False
        if isinstance(shock, RouteShock) and effects.gates and all_count:
            obstacle, names = next(obstacles), ["extra_hours", "extra_days"]
            names += ["warning_days"] * (shock.info in ("warning", "full"))
            own |= {
                name: round(getattr(shock, name) * _UNITS[name]) for name in names if hasattr(shock, name)
            }
            own["share"], dated = int(chances(shock.share)), obstacle.dated
            classes = np.isin(np.arange(effects.gates.closures.share.shape[1]), obstacle.types)
            place = np.isin(effects.gates.sea.edge, obstacle.edges), classes
        numbers.append({name: ints(value) for name, value in own.items()})
        places.append(place)
        tables = (
            effects.ports
            if isinstance(shock, PortShock)
            else {"demand_shift": effects.demand}.get(shock.table, place)
        )
        forms.append(ShockForm(shock.table, dated, _fixed_because(shock, scenario, tables is not None)))
    limits_clear = ints(Disruption(limits=disruption.limits).gates_clear())
    return ShockNumbers(tuple(numbers), tuple(places), limits_clear, tuple(forms))


def _fixed_because(shock: Shock, scenario: Scenario, has_tables: bool) -> str:
    if isinstance(shock, TransitLimit) or (isinstance(shock, Closure) and shock.reopening_per_day):
        return "its slots at the chokepoint are a table whose size depends on its numbers"
    if isinstance(shock, Strike) or (
        isinstance(shock, PortShock) and not has_tables and shock.berth_factor == 0
    ):
        return "it stops work, or lasts no whole number of days"
    kind = PortShock if isinstance(shock, PortShock) else type(shock)
    if not isinstance(shock, RouteShock) and sum(isinstance(other, kind) for other in scenario.shocks) > 1:
        return "it shares its tables with another of its kind"
    return "" if has_tables else "as it was made, it or another of its kind changes nothing"
