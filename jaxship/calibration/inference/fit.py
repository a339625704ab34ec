"""How closely a world's steady state matches the figures that it was fitted to."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from jaxship.calibration.inference.classes import FittedClass
from jaxship.calibration.inference.kinds import Kind
from jaxship.routing.next_hop import gates_of_arcs
from jaxship.world import CLASSES, World
from jaxship.world.fleet_routes import voyages
from jaxship.world.ship_types import summed_by_class

# Ports this busy build queues that take months to clear.
_OVERLOADED = 0.95
# The network is sparse, but a port this far from it is probably inland or misplaced.
_FAR_FROM_SEA_NM = 600


def expected_calls(world: World, by_type: bool = False) -> np.ndarray:
    """(classes, ports) calls a day in the steady state without queues; or by the world's types."""
    legs = world.fleet_legs().query("origin != destination")
    calls = np.zeros((len(world.types), world.n_ports))
    np.add.at(calls, (world.fleet_type[legs["fleet"]], legs["destination"]), legs["per_day"])
    return calls if by_type else np.asarray(summed_by_class(calls, 0))


def expected_transits(world: World, by_type: bool = False) -> pd.DataFrame:
    """Transits a day in the same state, both ways together: a row per gate, a column per class or type."""
    legs, names = world.fleet_legs(), world.types if by_type else CLASSES
    kind, per_day = (
        (world.fleet_type if by_type else world.fleet_class)[legs["fleet"]],
        legs["per_day"].to_numpy(),
    )
    transits = np.zeros((len(world.network.gates), len(names)))
    for routes, arcs in world.fleet_routes.crossings(*voyages(legs)):
        for row, cuts in zip(transits, gates_of_arcs(world.network), strict=True):
            crossing = routes[cuts[arcs]]
            row += np.bincount(kind[crossing], per_day[crossing], len(names))
    return pd.DataFrame(transits, [gate.name for gate in world.network.gates], list(names))


def measure_fit(
    world: World,
    fits: dict[Kind, FittedClass],
    ports: pd.DataFrame,
    transits: pd.DataFrame,
    wanted: pd.DataFrame,
    notes: list[str],
) -> dict[str, Any]:
    """JSON-able figures. `wanted` holds the transits that the fit aimed at; its failures join `notes`."""
    calls, by_type = expected_calls(world, by_type=True), expected_transits(world, by_type=True)
    modelled = pd.DataFrame(summed_by_class(by_type.to_numpy(), 1), by_type.index, list(CLASSES))
    stay_days = world.by_fleet("stay_days")[np.unique(world.fleet_type, return_index=True)[1]]
    classes = {}
    for kind, fit in fits.items():
        number, observed = world.types.index(kind.name), ports[kind.name].to_numpy(float)
        varied = min(observed.std(), calls[number].std()) > 1e-3 * observed.mean()
        classes[kind.name] = {
            "ships": fit.ships,
            "observed_calls": float(observed.sum()),
            "model_calls": float(calls[number].sum()),
            "r": float(np.corrcoef(observed, calls[number])[0, 1]) if varied else None,
            "decay": fit.flows.decay,
            "leg_days": fit.flows.ships_at_sea / fit.flows.calls,
            "stay_days": float(stay_days[number, 0]),
            "idle_share": fit.idle / fit.ships,
        }

    gates = {}
    for name, observed in pd.concat([wanted, transits.drop(wanted.index, errors="ignore")]).iterrows():
        fitted = {
            kind.vessel_class
            for kind, fit in fits.items()
            if name in wanted.index and fit.flows.fitted[wanted.index.get_loc(name)]
        }
        role = "left out"
        if name in wanted.index:
            failed = [
                kind for kind in CLASSES if kind not in fitted and observed[kind] + modelled.loc[name, kind]
            ]
            role = "not fitted" if not fitted else "partly fitted" if failed else "fitted"
            if failed:
                notes.append(
                    f"Transits at {name} cannot be fitted for {', '.join(failed)}: no flows among these "
                    "ports give that count together with the calls and the other chokepoints."
                )
        gates[name] = {
            "role": role,
            "observed": observed[list(CLASSES)].tolist(),
            "model": modelled.loc[name].tolist(),
        }
        if "container" in by_type and "container" in observed:
            gates[name]["container"] = {
                "observed": [observed["container"]],
                "model": [by_type["container"][name]],
            }

    load = (calls * stay_days).sum(axis=0) / world.berths
    if len(busy := world.ports["name"][load > _OVERLOADED]):
        notes.append(f"Berths are too few for the calls at {_some(busy)}: queues will grow there.")
    if len(far := world.ports["name"][world.network.length_nm[: world.n_ports] > _FAR_FROM_SEA_NM]):
        notes.append(f"Over {_FAR_FROM_SEA_NM} nm from any sea lane: {_some(far)}. Check lat and lon.")
    errors = [
        abs(error)
        for gate in gates.values()
        if gate["role"] == "left out" and (error := _error(gate)) is not None
    ]
    return {
        "classes": classes if world.types == CLASSES else _by_class(world, fits, classes, calls),
        **({} if world.types == CLASSES else {"types": classes}),
        "gates": gates,
        "left_out_median_error": float(np.median(errors)) if errors else None,
        "highest_berth_load": float(load.max()),
    }


def _by_class(
    world: World, fits: dict[Kind, FittedClass], types: dict[str, Any], calls: np.ndarray
) -> dict[str, Any]:
    """The types' figures, summed or weighted."""
    rows, classes = pd.DataFrame(types).T.drop(columns="r").astype(float), {}
    for name, own in rows.groupby([kind.vessel_class for kind in fits], sort=False):
        observed, model = (
            part[CLASSES.index(name)] for part in (world.observed_calls, summed_by_class(calls, 0))
        )
        varied = min(observed.std(), model.std()) > 1e-3 * observed.mean()
        classes[str(name)] = {
            "ships": int(own["ships"].sum()),
            **own[["observed_calls", "model_calls"]].sum(),
            "r": float(np.corrcoef(observed, model)[0, 1]) if varied else None,
            **{
                key: np.average(own[key], weights=own["observed_calls"])
                for key in ("decay", "leg_days", "stay_days")
            },
            "idle_share": np.average(own["idle_share"], weights=own["ships"]),
        }
    return classes


def _some(names: pd.Series) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def _error(gate: dict[str, Any]) -> float | None:
    return sum(gate["model"]) / sum(gate["observed"]) - 1 if sum(gate["observed"]) else None


def describe_fit(world: World) -> str:
    """The fit of an inferred world, as text for a terminal."""
    fit = world.source.details["fit"]
    lines = [
        f"{world.source.description}: {world.n_ports:,} ports, {world.n_ships:,} ships.",
        "",
        "Calls a day in the steady state. This is fit, not validation.",
        f"{'ships of':<13}{'ships':>8}{'observed':>10}{'model':>10}{'r by port':>11}{'leg days':>10}"
        f"{'idle':>7}",
    ]
    for name, row in fit.get("types", fit["classes"]).items():
        r = "-" if row["r"] is None else f"{row['r']:.4f}"
        lines.append(
            f"{name:<13}{row['ships']:>8,}{row['observed_calls']:>10,.1f}{row['model_calls']:>10,.1f}{r:>11}"
            f"{row['leg_days']:>10.1f}{row['idle_share']:>7.0%}"
        )
    if world.source.has_builtin_ports:
        lines.append("Calls per port come from the sharing rule here, so r says nothing of single ports.")
    lines += ["", "Transits a day. Only chokepoints left out test the flows."]
    lines.append(f"{'gate':<18}{'observed':>10}{'model':>10}{'error':>8}{'containers':>12}")
    for name, gate in fit["gates"].items():
        errors = (_error(part) if part else None for part in (gate, gate.get("container")))
        error, containers = ("-" if value is None else f"{round(100 * value):+d}%" for value in errors)
        lines.append(
            f"{name:<18}{sum(gate['observed']):>10.1f}{sum(gate['model']):>10.1f}{error:>8}"
            f"{containers:>12}  {gate['role']}"
        )
    if fit["left_out_median_error"] is not None:
        lines.append(f"Median error at chokepoints left out: {fit['left_out_median_error']:.0%}")
    if "malacca-south" in fit["gates"]:
        lines.append(
            "malacca-south is where PortWatch counts. The malacca chokepoint lies north of Port Klang."
        )
    for warning in world.source.details["warnings"]:
        lines += ["", textwrap.fill(f"Warning: {warning}", 100, break_on_hyphens=False)]
    return "\n".join(lines)
