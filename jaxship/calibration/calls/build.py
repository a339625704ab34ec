"""`calibrate_calls`: from cleaned records to a `World`."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from jaxship.calibration.calls import measures
from jaxship.calibration.calls.chain import fit_chain
from jaxship.calibration.inference import expected_calls
from jaxship.calibration.rounding import rounded_network
from jaxship.errors import InputError
from jaxship.network import sea_network
from jaxship.network.approaches import with_approaches
from jaxship.network.lanes import with_open_water_lanes
from jaxship.network.shortcuts import with_shortcuts
from jaxship.readers.calls.layouts import follows
from jaxship.readers.calls.log import counted, examples
from jaxship.readers.calls.period import covered_days
from jaxship.readers.calls.records import MIN_CALLS, Day, Records, Selection, read_records
from jaxship.readers.calls.ships import SIZES
from jaxship.readers.tabular import ReadOptions, TableSource
from jaxship.routing import port_routes
from jaxship.units import SPEED_KNOTS
from jaxship.world import CLASSES, Source, World
from jaxship.world.fleet import KEYS

THIN_PORT_CALLS = 10
_FULLEST_BERTHS = 0.95
_SLOWEST_LIKELY_KNOTS = 3


def calibrate_calls(
    calls: TableSource,
    ports: TableSource | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    types: Mapping[str, str] | None = None,
    untyped: str | None = None,
    min_calls: int = MIN_CALLS,
    since: Day | None = None,
    until: Day | None = None,
    year: int | None = None,
    speed_knots: float | Literal["observed"] = SPEED_KNOTS,
    balance: bool | None = None,
    options: ReadOptions | None = None,
    allow_implausible: bool = False,
) -> World:
    """Build a world from port calls, legs or events. Each table is a path or a DataFrame.

    `columns` maps a role to its column, where the usual names fail; the ports table's roles start with
    `ports.`. `types` maps a vessel type to its class, and `untyped` is the class of ships with no type.
    `since` and `until` are the first and last day to use. The fleet is the ships with `min_calls` in `year`.
    `balance` reweights the counted moves so that ships stay spread as observed; by default, only where the
    plain counts would spread them much worse.

    Records that no ships could have made, as they were read, are refused unless `allow_implausible`.
    `world.source.details` accounts for all that was dropped, mended, guessed or assumed.
    """
    if speed_knots != "observed" and (isinstance(speed_knots, str) or not 1 <= speed_knots <= 100):
        raise InputError(f"--speed is 1 to 100 knots, or the word observed, not {speed_knots!r}.")
    if year is not None and not 1970 <= year < 2200:
        raise InputError(f"--year is a year such as 2024, not {year}.")
    how = Selection(
        columns or {},
        types or {},
        untyped,
        min_calls,
        since,
        until,
        options or ReadOptions(),
        allow_implausible,
    )
    records = read_records(calls, ports, how, to_sail=True)
    with records.log.attached():
        return _world(records, year, min_calls, speed_knots, balance)


def _world(
    records: Records, year: int | None, min_calls: int, speed_knots: float | str, balance: bool | None
) -> World:
    log, n_ports = records.log, len(records.ports)
    ship, port, time = (records.calls[name].to_numpy() for name in ("ship", "port", "time"))
    vessel_class = records.ships["vessel_class"].to_numpy(np.int8)[ship]
    cell, repeat = vessel_class.astype(np.int32) * n_ports + port, follows(ship, port)
    log.note(repeat.sum(), "call", "at the port of the call before: idling, which counts as no call")

    days = covered_days(time)
    fleet, reference_year = measures.active_fleet(records, days, year, min_calls)
    tables, sailing, drift = _fit_chains(records, vessel_class, fleet, balance)
    stay_days, idle_days = measures.stays_and_idling(records, cell, repeat)
    network = with_open_water_lanes(sea_network())
    network = with_shortcuts(with_approaches(network.with_ports(records.ports[["lon", "lat"]].to_numpy())))
    distance_nm = port_routes(network).port_minutes() * (SPEED_KNOTS / 60)
    speeds = measures.speeds(records, stay_days.ravel()[cell], distance_nm)
    counts = np.bincount(cell[~repeat], minlength=stay_days.size).reshape(stay_days.shape)

    knots = _observed_knots(speeds) if isinstance(speed_knots, str) else speed_knots
    world = World(
        network=rounded_network(network, knots),
        ports=records.ports,
        ships=fleet * sailing,
        berths=measures.berths(records, stay_days.ravel()[cell], days),
        stay_days=stay_days,
        idle_days=idle_days,
        observed_calls=counts / len(days),
        source=Source("calls", ""),
        speed_knots=knots,
        **tables,
    )
    expected = expected_calls(world)
    if not expected.any():
        raise InputError("No ship was seen to sail between ports and back. Give calls at more ports.")
    enough = np.ceil((expected * stay_days).sum(axis=0) / _FULLEST_BERTHS).astype(int)
    log.note((enough > world.berths).sum(), "port", "given more berths, lest the queue grow without end")
    details = {
        **log.details(),
        "period": [str(np.datetime64(int(day), "D")) for day in days[[0, -1]]],
        "days": len(days),
        "reference_year": reference_year,
        "min_calls": min_calls,
        "sample": _sample(records),
        "knots": {"world": float(knots)},
        "speeds": speeds.to_dict("records"),
        "stationary_drift": drift,
        "fit": _fit(expected.sum(axis=0), world.observed_calls.sum(axis=0)),
    }
    description = (
        f"{counted(len(ship), 'port call')} of {counted(len(records.ships), 'ship')} in {details['name']}, "
        + " to ".join(details["period"])
    )
    source = Source("calls", description, _limits(world, counts.sum(axis=0), details), details)
    return dataclasses.replace(world, berths=np.maximum(world.berths, enough), source=source)


def _fit_chains(
    records: Records, vessel_class: np.ndarray, fleet: np.ndarray, balance: bool | None
) -> tuple[dict[str, Any], np.ndarray, float]:
    """The world's tables of moves, which classes have a chain that lasts, and the largest drift."""
    ship, port, log = records.calls["ship"].to_numpy(), records.calls["port"].to_numpy(), records.log
    chains = [
        fit_chain(ship[vessel_class == number], port[vessel_class == number], len(records.ports), balance)
        for number in range(len(CLASSES))
    ]
    sailing = np.array([chain.pieces > 0 for chain in chains])
    if not (fleet * sailing).any():
        raise InputError(
            "No ship of the fleet was seen to return to a port, so its moves cannot go on. "
            "Give a longer period or more ships."
        )
    for name, chain, ships in zip(CLASSES, chains, fleet, strict=True):
        if not chain.pieces:
            log.drop(ships, f"{name} ship", "from the fleet: none was seen to return to a port")
        elif chain.pieces > 1:
            log.notes.append(
                f"The {name} chain is in {chain.pieces:,} pieces; each keeps its observed share."
            )
        if chain.balanced:
            log.notes.append(
                f"The {name} moves were balanced: as counted (--no-balance), they would shift "
                f"{chain.misplaced:.0%} of the calls to other ports."
            )
    one_way = sum(chain.one_way_moves for chain in chains)
    log.drop(one_way, "move", "from the next-port tables: no recorded moves lead back to where they start")
    log.note(
        sum(c.dead_ends for c in chains), "last leg", "never seen to continue: the port's own moves follow"
    )
    tables = {
        name: pd.concat(getattr(chain, name).assign(vessel_class=n) for n, chain in enumerate(chains))
        for name in KEYS
    }
    return tables, sailing, max(chain.drift for chain in chains)


def _observed_knots(speeds: pd.DataFrame) -> float:
    knots = float(speeds["overall_knots"].iloc[0]) if len(speeds) else 0.0
    if knots < 1:
        raise InputError(
            "The records show a speed below 1 knot, or none: ships probably call at ports that they leave "
            "out. Give --speed in knots."
        )
    return knots


def _sample(records: Records) -> list[dict[str, Any]]:
    """Ships and calls by class and size."""
    ships = records.ships.assign(calls=np.bincount(records.calls["ship"]))
    return [
        {
            "vessel_class": CLASSES[number],
            "size": SIZES[size] if size >= 0 else "unknown",
            "ships": len(group),
            "calls": int(group["calls"].sum()),
        }
        for (number, size), group in ships.groupby(["vessel_class", "size"])
    ]


def _fit(expected: np.ndarray, observed: np.ndarray) -> dict[str, float | None]:
    varied = min(expected.std(), observed.std()) > 1e-6 * observed.mean()
    return {
        "expected_calls_per_day": float(expected.sum()),
        "observed_calls_per_day": float(observed.sum()),
        "r_per_port": float(np.corrcoef(expected, observed)[0, 1]) if varied else None,
    }


def _limits(world: World, calls: np.ndarray, details: dict[str, Any]) -> tuple[str, ...]:
    fit = details["fit"]
    limits = [
        f"It holds only the ships and ports of the records. All ships sail at {world.speed_knots:g} knots."
    ]
    if thin := int((calls < THIN_PORT_CALLS).sum()):
        limits.append(f"Figures are rough at {counted(thin, 'port')} with under {THIN_PORT_CALLS} calls.")
    ratio = fit["expected_calls_per_day"] / fit["observed_calls_per_day"]
    if not 0.9 <= ratio <= 1.1:
        overall = [f", where ships average {row['overall_knots']:g} knots" for row in details["speeds"][:1]]
        limits.append(f"Its fleet makes {ratio:.2f} times the calls of the records{''.join(overall)}.")
    if details["speeds"] and details["speeds"][0]["overall_knots"] < _SLOWEST_LIKELY_KNOTS:
        limits.append(
            f"Between calls, the recorded ships average under {_SLOWEST_LIKELY_KNOTS} knots. They probably "
            "call at ports that the records leave out, and this world lacks those voyages."
        )
    if fit["r_per_port"] is not None and fit["r_per_port"] < 0.95:
        limits.append(f"Its calls per port follow the records only with r = {fit['r_per_port']:.2f}.")
    if guessed := details["guessed_ports"]:
        shown = examples(f"{port['as_written']} as {port['id']}" for port in guessed)
        limits.append(f"It has {counted(len(guessed), 'port')} whose place was guessed: {shown}.")
    limits += [f"It was built although it is implausible. {doubt}" for doubt in details["doubts"]]
    limits += [note for note in details["notes"] if re.search("assumed|inferred|balanced", note)]
    return tuple(limits)
