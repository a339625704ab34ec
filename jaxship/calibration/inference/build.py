"""From calls per port and transits per gate to a `World`."""

import dataclasses
import itertools
import json
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

from jaxship.calibration.inference.assumptions import WORLD_FLEET, Assumptions
from jaxship.calibration.inference.classes import ClassSettings, FittedClass, fit_class, with_one_idle_share
from jaxship.calibration.inference.fit import measure_fit
from jaxship.calibration.inference.fleets import Habits, with_whole_ships
from jaxship.calibration.inference.from_distance import FromDistance
from jaxship.calibration.inference.from_trips import FromTrips
from jaxship.calibration.inference.kinds import BY_CLASS, BY_TYPE, Kind, with_types
from jaxship.calibration.inference.summary import by_class, shipped_summary
from jaxship.calibration.rounding import rounded_calls, rounded_details, rounded_fleet, rounded_network
from jaxship.calibration.trips.zones import DECAY
from jaxship.errors import InputError
from jaxship.network import find_gate, sea_network
from jaxship.network.counted_gates import MAIN_GATES, world_gates
from jaxship.readers.trips import Trips
from jaxship.units import DAYS_PER_YEAR, SPEED_KNOTS
from jaxship.world import CLASSES, MAX_SHIPS, Fleet, Source, World
from jaxship.world.ship_types import TYPE_KNOTS

# A table with this share of the world's calls is taken for the world, whichever release it is.
_WHOLE_WORLD = (0.8, 1.25)

Report = Callable[[float, str], None]
"""Is told the share of the work that is done, and what comes next."""


def infer_world(
    ports: pd.DataFrame,
    transits: pd.DataFrame,
    source: Source,
    assumptions: Assumptions | None = None,
    trips: Trips | None = None,
    report: Report | None = None,
) -> World:
    """`ports` has `World.ports`' columns and calls a day under each class's name, and perhaps `container`.

    `transits` has mean transits a day under the same names, and a row per gate name. `trips` take the place
    of the shipped ones, for the pairs that they list. The world's source is `source`, with the fit under
    `details["fit"]` and all that could not be fitted among its limits.
    """
    given = assumptions or Assumptions()
    if trips is not None and given.flows != "trips":
        raise InputError("Flows from distance alone use no trips. Give the trips or those flows.")
    calls = ports[list(CLASSES)].to_numpy(float).T
    notes: list[str] = []
    world_share = calls.sum() / by_class(shipped_summary()["calls_per_year"]).to_numpy().sum() * DAYS_PER_YEAR
    wanted = _transits_to_fit(transits, given, world_share, notes)
    settings = _settings(given, world_share, notes)

    typed = (given.types, given.flows, given.memory) == ("five", "trips", "fleets") and "container" in ports
    if typed and trips is not None:
        typed = False
        notes.append("The trips are by class, so container ships and gas carriers are not told apart.")
    kinds, by_kind = (BY_TYPE, with_types(ports)) if typed else (BY_CLASS, ports)
    at_gates = with_types(wanted.reindex(columns=[*CLASSES, "container"], fill_value=0.0))

    begun, steps = itertools.count(), (1 + len(kinds)) * (1 if given.memory == "fleets" else 2)

    def begin(doing: str) -> None:
        if report is not None:
            report(next(begun) / steps, doing)

    begin("finding the routes")
    network = dataclasses.replace(sea_network(), gates=world_gates())
    gates = [[gate.name for gate in network.gates].index(name) for name in wanted.index]
    method: FromTrips | FromDistance
    if given.flows == "trips":
        method = FromTrips(network, ports, gates, given, trips, notes, own_speeds=typed)
    else:
        method = FromDistance(network, ports, gates)

    targets = np.zeros((len(kinds), len(ports)))
    for (row, kind), basin in itertools.product(zip(targets, kinds, strict=True), np.unique(method.basin)):
        own = method.basin == basin
        row[own] = _attainable(
            by_kind[kind.name].to_numpy(float)[own], ports[own], kind.name, bool(basin), notes
        )
    if not targets.any():
        raise InputError("No vessel class has calls at two ports, so no ship can sail. Give more ports.")
    stays = {kind: _stay_days(kind, given, settings[kind.class_number]) for kind in kinds}
    fits: dict[Kind, FittedClass] = {}
    fleets: list[Fleet] = []
    for number, setting in enumerate(settings):
        members = {kind: row for kind, row in zip(kinds, targets, strict=True) if kind.class_number == number}
        fitted = _fit_kinds(method, members, at_gates, stays, setting, begin)
        for kind, row in members.items():
            habits = Habits(kind, len(ports), stays[kind], float(np.take(given.return_chance, number)))
            if kind not in fitted:
                fleets.append(habits.without_ships())
                continue
            waters = method.split(fitted[kind].flows, at := np.flatnonzero(row))
            fits[kind] = fitted[kind] if setting.ships else with_whole_ships(fitted[kind], waters)
            fleets += habits.fleets(fits[kind], waters, at, float(np.take(given.idle_move_share, number)))
    if (ships := sum(fit.ships for fit in fits.values())) > MAX_SHIPS:
        raise InputError(
            f"These calls need {ships:,} ships, and at most {MAX_SHIPS:,} are supported. "
            "Check that the counts are calls a year."
        )

    berths = _berths(targets, np.array(list(stays.values())), given.berth_factor)
    network, fleets = (
        rounded_network(method.network, SPEED_KNOTS),
        [rounded_fleet(own, typed) for own in fleets],
    )
    observed = rounded_calls(calls) if source.has_builtin_ports else calls  # the others' are counts
    knots = {"world": SPEED_KNOTS, **(TYPE_KNOTS if typed else {})}
    source = dataclasses.replace(source, details={**source.details, "knots": knots})
    world = World(network, ports, berths=berths, observed_calls=observed, source=source, fleets=fleets)
    world.fleet_routes.take_tables(method.routes)
    if given.memory != "fleets":
        # Imported here, so that a world from the cache does not wait for the readers of port calls.
        from jaxship.calibration.pooling import pooled

        world = pooled(world, int(given.memory.removeprefix("order-")), begin)
    figures = measure_fit(world, fits, by_kind, transits, wanted, notes)
    for kind, fit in fits.items():
        _note_fleet(kind.name, fit, settings[kind.class_number], notes)
    assumed = dataclasses.asdict(given) | {"types": "five" if typed else "classes"}
    details = {"assumptions": assumed, "fit": rounded_details(figures), "warnings": notes}
    if typed and not source.has_builtin_ports:  # so that it can be fitted again
        details["container_calls"] = ports["container"].tolist()
    details = {**source.details, **details}
    limits = (*source.limits, method.limit, *_assumed(given), *_gate_limits(figures, given), *notes)
    # In place, as nobody else has this world yet, and a copy would check its fleets again.
    object.__setattr__(world, "source", Source(source.kind, source.description, limits, _as_json(details)))
    return world


def _stay_days(kind: Kind, given: Assumptions, setting: ClassSettings) -> float:
    shipped = {} if given.stay_days else shipped_summary()["container"]["stay_days"]
    return float(shipped.get(kind.name, setting.stay_days))


def _fit_kinds(
    method: FromTrips | FromDistance,
    calls: dict[Kind, np.ndarray],
    transits: pd.DataFrame,
    stays: dict[Kind, float],
    setting: ClassSettings,
    begin: Callable[[str], None],
) -> dict[Kind, FittedClass]:
    """Those of one class that have any `calls`."""
    kinds, fits = [kind for kind, own in calls.items() if own.any()], dict[Kind, FittedClass]()

    def fit(kind: Kind, ships: int | None) -> FittedClass:
        at, wanted = np.flatnonzero(calls[kind]), transits[kind.name].to_numpy()
        if kind.name == "other_tanker" and kind != kinds[0]:
            gas = fits[kinds[0]].flows
            wanted = np.maximum(wanted - 2 * gas.per_day @ gas.pairs.crossings, 0)
        own = dataclasses.replace(setting, stay_days=stays[kind], ships=ships)
        fits[kind] = fit_class(method.pairs(kind, at, calls[kind][at]), wanted, own, kind.pairs_kept)
        return fits[kind]

    for kind in calls:
        begin(f"inferring the {kind.name.replace('_', ' ')} flows")
        if kind in kinds:
            fit(kind, setting.ships if len(kinds) == 1 else None)
    if len(kinds) < 2 or not setting.ships:
        return fits
    shared = with_one_idle_share(list(fits.values()), setting, lambda place, ships: fit(kinds[place], ships))
    return dict(zip(kinds, shared, strict=True))


def _assumed(given: Assumptions) -> list[str]:
    idling = "Idle time and berths are inferred."
    if given.fitted_to_paper:
        idling = (
            "Berths are inferred. The share of time that ships idle is fitted to the paper's losses, which "
            "makes their legs longer than the observed voyages."
        )
    habits = "The chance of returning to the previous port is assumed, and stays are world means per class."
    counted = f"Simulated calls are counted into one {given.memory} table per class, which knows no trades."
    return [f"{habits} {idling}", *[counted] * (given.memory != "fleets")]


def _gate_limits(fit: dict, given: Assumptions) -> list[str]:
    if given.routes == "shortest":
        return [
            "Every ship takes the shortest route. No chokepoint is fitted, so traffic at each may be far off."
        ]
    fitted = [name for name, gate in fit["gates"].items() if gate["role"] == "fitted"]
    if not fitted or fit["left_out_median_error"] is None:
        return []
    return [
        f"Traffic is fitted at {', '.join(fitted)}. At other chokepoints its median error is "
        f"{fit['left_out_median_error']:.0%}, so results for closing those are rough."
    ]


def _as_json(details: dict) -> dict:
    """Tuples as lists, so that a world equals itself after saving and loading."""
    return dict(json.loads(json.dumps(details)))


def _transits_to_fit(
    transits: pd.DataFrame, given: Assumptions, world_share: float, notes: list[str]
) -> pd.DataFrame:
    chosen = () if given.routes == "shortest" else MAIN_GATES if given.gates is None else given.gates
    counted_at = {find_gate(name, world_gates()).portwatch_id: name for name in transits.index}
    rows = {name: counted_at.get(find_gate(name, world_gates()).portwatch_id) for name in chosen}
    if missing := [name for name, row in rows.items() if row is None]:
        notes.append(f"There are no transits for {', '.join(missing)}, so traffic there is not fitted.")
    rows = {name: row for name, row in rows.items() if row is not None}
    wanted = transits.loc[list(rows.values())].set_axis(list(rows))
    if given.gates is None and rows:
        usual = by_class(shipped_summary()["transits_per_day"]).loc[list(rows)]
        if (
            world_share < _WHOLE_WORLD[0]
            and wanted[list(CLASSES)].sum().sum() / usual.sum().sum() > 2 * world_share
        ):
            notes.append(
                "No chokepoint is fitted: the transits count mostly ships that call outside this table. "
                "To fit some all the same, name them with --fit-gates."
            )
            return wanted.iloc[:0]
    return wanted


def _settings(given: Assumptions, world_share: float, notes: list[str]) -> list[ClassSettings]:
    summary = shipped_summary()
    whole = _WHOLE_WORLD[0] <= world_share <= _WHOLE_WORLD[1]
    if not whole:
        fleet = "" if given.ships else "The fleet is sized to these calls, in place of the paper's. "
        notes.append(
            f"These ports have {world_share:.2%} of the world's calls. {fleet}Ships sail only among these "
            "ports, and how trade falls with distance is taken from the whole world."
        )
    settings = []
    for kind in range(len(CLASSES)):
        ships = given.of_class("ships", kind) or (WORLD_FLEET[kind] if whole else None)
        idle_share = given.of_class("idle_share", kind)
        settings.append(
            ClassSettings(
                stay_days=given.of_class("stay_days", kind) or summary["stay_days"][kind],
                ships=round(ships) if ships else None,
                idle_share=summary["idle_share"][kind]
                if ships is None and idle_share is None
                else idle_share,
                decay=DECAY if given.flows == "trips" else summary["decay"][kind],
                decay_is_free=whole and given.flows == "distance",
            )
        )
    return settings


def _attainable(
    calls: np.ndarray, ports: pd.DataFrame, vessel_class: str, in_caspian: bool, notes: list[str]
) -> np.ndarray:
    """Each call follows a call elsewhere, so no port can have more than all the others together."""
    top = int(np.argmax(calls))
    others = np.delete(calls, top).sum()
    if calls[top] > 1.01 * others:
        notes.append(
            f"{ports['name'].iloc[top]} has more {vessel_class} calls than all other ports together, but "
            f"ships must come from somewhere{' in the Caspian' * in_caspian}: it gets "
            f"{others / calls[top]:.0%} of them. Add the ports it trades with."
        )
    return np.minimum(calls, others) if calls[top] > others else calls


def _berths(calls: np.ndarray, stay_days: np.ndarray, factor: float) -> np.ndarray:
    """The 90th percentile of ships present in a day.

    With its days of arrival and departure, a call touches one day more than it lasts, on average. Calls
    come independently, so the number present is Poisson.
    """
    present = (calls * (stay_days[:, None] + 1)).sum(axis=0)
    percentile = np.ceil(special.pdtrik(0.9, present))
    return np.clip(np.round(percentile * factor), 1, MAX_SHIPS)


def _note_fleet(vessel_class: str, fit: FittedClass, setting: ClassSettings, notes: list[str]) -> None:
    busy = fit.flows.ships_at_sea + fit.at_berth
    if busy > 1.01 * fit.ships:
        notes.append(
            f"{fit.ships:,} {vessel_class} ships are too few for the calls and transits, which need "
            f"{busy:,.0f}. Give more ships or shorter stays."
        )
    elif (
        setting.ships
        and setting.idle_share is not None
        and abs(fit.idle / fit.ships - setting.idle_share) > 0.01
    ):
        notes.append(
            f"The {vessel_class} fleet idles {fit.idle / fit.ships:.0%} of its time, not "
            f"{setting.idle_share:.0%}: no nearer share agrees with the calls and transits."
        )
