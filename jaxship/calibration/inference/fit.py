"""How closely a world's steady state matches the figures that it was fitted to."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from jaxship.calibration.inference.classes import FittedClass
from jaxship.routing.next_hop import gates_of_arcs
from jaxship.world import CLASSES, World
from jaxship.world.fleet_routes import voyages

# Ports this busy build queues that take months to clear.
_OVERLOADED = 0.95
# The network is sparse, but a port this far from it is probably inland or misplaced.
_FAR_FROM_SEA_NM = 600


def expected_calls(world: World) -> np.ndarray:
    """(classes, ports) calls a day in the steady state without queues."""
    legs = world.fleet_legs().query("origin != destination")
    calls = np.zeros((len(CLASSES), world.n_ports))
    np.add.at(calls, (legs["vessel_class"], legs["destination"]), legs["per_day"])
    return calls


def expected_transits(world: World) -> pd.DataFrame:
    """Transits a day in the same state, both ways together: a row per gate, a column per class."""
    legs = world.fleet_legs()
    kind, per_day = legs["vessel_class"].to_numpy(), legs["per_day"].to_numpy()
    transits = np.zeros((len(world.network.gates), len(CLASSES)))
    for routes, arcs in world.fleet_routes.crossings(*voyages(legs)):
        for row, cuts in zip(transits, gates_of_arcs(world.network), strict=True):
            crossing = routes[cuts[arcs]]
            row += np.bincount(kind[crossing], per_day[crossing], len(CLASSES))
    return pd.DataFrame(transits, [gate.name for gate in world.network.gates], list(CLASSES))


def measure_fit(
    world: World,
    fits: dict[int, FittedClass],
    transits: pd.DataFrame,
    wanted: pd.DataFrame,
    notes: list[str],
) -> dict[str, Any]:
    """JSON-able figures. `wanted` holds the transits that the fit aimed at; its failures join `notes`."""
    calls, modelled = expected_calls(world), expected_transits(world)
    stay_days = world.by_fleet("stay_days")[np.unique(world.fleet_class, return_index=True)[1]]
    classes = {}
    for kind, fit in fits.items():
        observed = world.observed_calls[kind]
        varied = min(observed.std(), calls[kind].std()) > 1e-3 * observed.mean()
        classes[CLASSES[kind]] = {
            "ships": fit.ships,
            "observed_calls": float(observed.sum()),
            "model_calls": float(calls[kind].sum()),
            "r": float(np.corrcoef(observed, calls[kind])[0, 1]) if varied else None,
            "decay": fit.flows.decay,
            "leg_days": fit.flows.ships_at_sea / fit.flows.calls,
            "stay_days": float(stay_days[kind, 0]),
            "idle_share": fit.idle / fit.ships,
        }

    gates = {}
    for name, observed in pd.concat([wanted, transits.drop(wanted.index, errors="ignore")]).iterrows():
        fitted = [
            CLASSES[kind]
            for kind, fit in fits.items()
            if name in wanted.index and fit.flows.fitted[wanted.index.get_loc(name)]
        ]
        role = "left out"
        if name in wanted.index:
            failed = [
                kind for kind in CLASSES if kind not in fitted and observed[kind] + modelled.loc[name, kind]
            ]
            role = "not fitted" if not fitted else "partly fitted" if failed else "fitted"
            if failed:
                notes.append(
                    f"Transits at {name} cannot be fitted for {', '.join(failed)}: no flows among these "
                    "ports give that count together with the calls and the other gates."
                )
        gates[name] = {"role": role, "observed": observed.tolist(), "model": modelled.loc[name].tolist()}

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
        "classes": classes,
        "gates": gates,
        "left_out_median_error": float(np.median(errors)) if errors else None,
        "highest_berth_load": float(load.max()),
    }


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
        f"{'class':<10}{'ships':>8}{'observed':>10}{'model':>10}{'r by port':>11}{'leg days':>10}{'idle':>7}",
    ]
    for name, row in fit["classes"].items():
        r = "-" if row["r"] is None else f"{row['r']:.4f}"
        lines.append(
            f"{name:<10}{row['ships']:>8,}{row['observed_calls']:>10,.1f}{row['model_calls']:>10,.1f}{r:>11}"
            f"{row['leg_days']:>10.1f}{row['idle_share']:>7.0%}"
        )
    if world.source.has_builtin_ports:
        lines.append("Calls per port come from the sharing rule here, so r says nothing of single ports.")
    lines += ["", "Transits a day. Only gates left out test the flows."]
    lines.append(f"{'gate':<18}{'observed':>10}{'model':>10}{'error':>8}")
    for name, gate in fit["gates"].items():
        error = "-" if (value := _error(gate)) is None else f"{round(100 * value):+d}%"
        lines.append(
            f"{name:<18}{sum(gate['observed']):>10.1f}{sum(gate['model']):>10.1f}{error:>8}  {gate['role']}"
        )
    if fit["left_out_median_error"] is not None:
        lines.append(f"Median error at gates left out: {fit['left_out_median_error']:.0%}")
    if "malacca-south" in fit["gates"]:
        lines.append("malacca-south is where PortWatch counts. The malacca gate lies north of Port Klang.")
    for warning in world.source.details["warnings"]:
        lines += ["", textwrap.fill(f"Warning: {warning}", 100, break_on_hyphens=False)]
    return "\n".join(lines)
