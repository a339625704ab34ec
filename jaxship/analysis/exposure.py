"""Static exposure: the arrivals whose usual route crosses a gate. No ship reroutes, waits or is late."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from jaxship.analysis.columns import VESSEL_CLASSES, PlaceColumns
from jaxship.routing.next_hop import gate_arcs
from jaxship.world import CLASSES, World
from jaxship.world.fleet_routes import voyages


def exposed_legs(world: World, gates: str | Iterable[str]) -> pd.DataFrame:
    """`World.fleet_legs` without idling, and whether each shortest route is `exposed` to any gate."""
    edges = world.network.closed_edges(gates.split(",") if isinstance(gates, str) else gates)
    closed = edges[gate_arcs(world.network) // 2]
    legs = world.fleet_legs().query("origin != destination").reset_index(drop=True)
    exposed = np.zeros(len(legs), bool)
    for routes, arcs in world.fleet_routes.crossings(*voyages(legs)):
        exposed[routes[closed[arcs]]] = True
    return legs.assign(exposed=exposed)


def static_exposure(world: World, gates: str | Iterable[str], level: str = "region") -> xr.Dataset:
    """(scope, vessel_class): `calls` and `exposed_calls` a day in the steady state, and their ratio `share`.

    `gates` are names of the world's gates, as a list or as `"suez,panama"`. A leg that crosses several counts
    once. `level` is `region` (with `Global`), `country` or `port`. The share is NaN where no ship calls.
    """
    places, legs = PlaceColumns(world.ports), exposed_legs(world, gates)

    def by_place(per_day: pd.Series) -> xr.DataArray:
        calls = np.zeros((len(CLASSES), world.n_ports))
        np.add.at(calls, (legs["vessel_class"], legs["destination"]), per_day)
        totals = places.totals(calls, level)
        coords = {"scope": places.names[level], "vessel_class": list(VESSEL_CLASSES)}
        return xr.DataArray(totals, coords, list(coords))

    calls, exposed = by_place(legs["per_day"]), by_place(legs["per_day"] * legs["exposed"])
    return xr.Dataset({"calls": calls, "exposed_calls": exposed, "share": exposed / calls.where(calls > 0)})
