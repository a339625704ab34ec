"""From calls per port and transits per gate to a `World`."""

import dataclasses
import json

import numpy as np
import pandas as pd
from scipy import special

from jaxship.calibration.inference.assumptions import WORLD_FLEET, Assumptions
from jaxship.calibration.inference.classes import ClassSettings, FittedClass, fit_class
from jaxship.calibration.inference.fit import measure_fit
from jaxship.calibration.inference.flows import Pairs
from jaxship.calibration.inference.summary import by_class, shipped_summary
from jaxship.errors import InputError
from jaxship.network import find_gate, sea_network
from jaxship.network.counted_gates import MAIN_GATES, world_gates
from jaxship.routing import port_routes
from jaxship.units import DAYS_PER_YEAR
from jaxship.world import CLASSES, MAX_SHIPS, Source, World

# A table with this share of the world's calls is taken for the world, whichever release it is.
_WHOLE_WORLD = (0.8, 1.25)
_LONGEST_IDLE_DAYS = 365

_INFERRED = (
    "Flows between ports are inferred from calls and transits, not observed. Agreement with those is fit, "
    "not validation.",
    "The chance of returning to the previous port is assumed, and stays are world means per class. Idle "
    "time and berths are inferred.",
)


def infer_world(
    ports: pd.DataFrame,
    transits: pd.DataFrame,
    source: Source,
    assumptions: Assumptions | None = None,
) -> World:
    """`ports` has `World.ports`' columns and calls a day under each class's name.

    `transits` has mean transits a day under the same names, and a row per gate name. The world's source is
    `source`, with the fit under `details["fit"]` and all that could not be fitted among its limits.
    """
    given = assumptions or Assumptions()
    calls = ports[list(CLASSES)].to_numpy(float).T
    network = dataclasses.replace(sea_network(), gates=world_gates())
    network = network.with_ports(ports[["lon", "lat"]].to_numpy(float))
    routes = port_routes(network)

    notes: list[str] = []
    world_share = calls.sum() / by_class(shipped_summary()["calls_per_year"]).to_numpy().sum() * DAYS_PER_YEAR
    wanted = _transits_to_fit(transits, given, world_share, notes)
    settings = _settings(given, world_share, notes)
    names = [gate.name for gate in network.gates]
    crossings = routes.port_transits()[[names.index(name) for name in wanted.index]]

    targets = np.array([_attainable(calls[kind], ports, name, notes) for kind, name in enumerate(CLASSES)])
    if not targets.any():
        raise InputError("No vessel class has calls at two ports, so no ship can sail. Give more ports.")
    fits: dict[int, FittedClass] = {}
    for kind in np.flatnonzero(targets.any(axis=1)).tolist():
        at = np.flatnonzero(targets[kind])
        pairs = Pairs.among(targets[kind, at], routes.minutes[np.ix_(at, at)], crossings[:, at][:, :, at])
        fits[kind] = fit_class(pairs, wanted[CLASSES[kind]].to_numpy(), settings[kind])
    ships = np.array([fits[kind].ships if kind in fits else 0 for kind in range(len(CLASSES))])
    if ships.sum() > MAX_SHIPS:
        raise InputError(
            f"These calls need {ships.sum():,} ships, and at most {MAX_SHIPS:,} are supported. "
            "Check that the counts are calls a year."
        )

    stay_days = np.array([setting.stay_days for setting in settings])
    idle_days, tables = np.zeros(len(CLASSES)), []
    for kind, fit in fits.items():
        idle_days[kind], table = _moves(
            fit, np.flatnonzero(targets[kind]), np.take(given.idle_move_share, kind)
        )
        tables.append(table.assign(vessel_class=kind))
    moves = pd.concat(tables)
    world = World(
        network=network,
        ports=ports,
        ships=ships,
        berths=_berths(targets, stay_days, given.berth_factor),
        stay_days=np.broadcast_to(stay_days[:, None], calls.shape),
        idle_days=np.broadcast_to(idle_days[:, None], calls.shape),
        observed_calls=calls,
        # Symmetric flows are their own stationary distribution, whatever the return chance.
        histories=moves.rename(columns={"port": "previous", "next_port": "port"}),
        port_moves=moves,
        return_chance=np.array(given.return_chance),
        source=source,
    )
    figures = measure_fit(world, fits, transits, wanted, notes)
    for kind, fit in fits.items():
        _note_fleet(CLASSES[kind], fit, settings[kind], notes)
    details = {**source.details, "assumptions": dataclasses.asdict(given), "fit": figures, "warnings": notes}
    limits = (*source.limits, *_INFERRED, *_gate_limits(figures), *notes)
    source = Source(source.kind, source.description, limits, _as_json(details))
    return dataclasses.replace(world, source=source)


def _gate_limits(fit: dict) -> list[str]:
    fitted = [name for name, gate in fit["gates"].items() if gate["role"] == "fitted"]
    if not fitted or fit["left_out_median_error"] is None:
        return []
    return [
        f"Traffic is fitted at {', '.join(fitted)}. At other gates its median error is "
        f"{fit['left_out_median_error']:.0%}, so results for closing those are rough."
    ]


def _as_json(details: dict) -> dict:
    """Tuples as lists, so that a world equals itself after saving and loading."""
    return dict(json.loads(json.dumps(details)))


def _transits_to_fit(
    transits: pd.DataFrame, given: Assumptions, world_share: float, notes: list[str]
) -> pd.DataFrame:
    chosen = MAIN_GATES if given.gates is None else given.gates
    counted_at = {find_gate(name, world_gates()).portwatch_id: name for name in transits.index}
    rows = {name: counted_at.get(find_gate(name, world_gates()).portwatch_id) for name in chosen}
    if missing := [name for name, row in rows.items() if row is None]:
        notes.append(f"There are no transits for {', '.join(missing)}, so traffic there is not fitted.")
    rows = {name: row for name, row in rows.items() if row is not None}
    wanted = transits.loc[list(rows.values())].set_axis(list(rows))
    if given.gates is None and rows:
        usual = by_class(shipped_summary()["transits_per_day"]).loc[list(rows)]
        if world_share < _WHOLE_WORLD[0] and wanted.sum().sum() / usual.sum().sum() > 2 * world_share:
            notes.append(
                "No gate is fitted: the transits count mostly ships that call at ports outside this table. "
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
                decay=summary["decay"][kind],
                decay_is_free=whole,
            )
        )
    return settings


def _attainable(calls: np.ndarray, ports: pd.DataFrame, vessel_class: str, notes: list[str]) -> np.ndarray:
    """Each call follows a call elsewhere, so no port can have more than all the others together."""
    top = int(np.argmax(calls))
    others = np.delete(calls, top).sum()
    if calls[top] > 1.01 * others:
        notes.append(
            f"{ports['name'].iloc[top]} has more {vessel_class} calls than all other ports together, but "
            f"ships must come from somewhere: it gets {others / calls[top]:.0%} of them. "
            "Add the ports it trades with."
        )
    return np.minimum(calls, others) if calls[top] > others else calls


def _moves(fit: FittedClass, ports: np.ndarray, idle_move_share: float) -> tuple[float, pd.DataFrame]:
    """The mean idle spell, and moves a day. Ships idle at each port in proportion to its calls."""
    flows = fit.flows
    spells = max(flows.calls * idle_move_share / (1 - idle_move_share), fit.idle / _LONGEST_IDLE_DAYS)
    idling = flows.pairs.at_ports(flows.per_day) * (spells / flows.calls if fit.idle else 0)
    first, second = ports[flows.pairs.first], ports[flows.pairs.second]
    moves = {
        "port": np.r_[first, second, ports],
        "next_port": np.r_[second, first, ports],
        "weight": np.r_[flows.per_day, flows.per_day, idling],
    }
    return fit.idle / spells, pd.DataFrame(moves)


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
