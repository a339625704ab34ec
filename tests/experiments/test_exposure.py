import itertools

import numpy as np
import pandas as pd
import pytest

from jaxship.analysis.exposure import exposed_legs, static_exposure
from jaxship.errors import InputError
from jaxship.experiments.static import detour_cost
from jaxship.network import sea_network
from jaxship.network.lanes import with_open_water_lanes
from jaxship.network.shortcuts import with_every_shortcut
from jaxship.routing.query import route
from tests.worlds import PORTS, flow_world, small_world


@pytest.fixture(scope="module")
def triangle():
    """Cargo ships only. Each way: Rotterdam-Piraeus 3, Rotterdam-Singapore 1. Piraeus has no country."""
    ports = pd.DataFrame([PORTS[0], PORTS[1], PORTS[5]], columns=["id", "name", "iso3", "lon", "lat"])
    ports = ports.assign(locode="", iso3=["NLD", "", "SGP"])
    flows = np.zeros((3, 3, 3))
    flows[0] = [[5, 3, 1], [3, 0, 0], [1, 0, 0]]  # the 5 is idling, which is no arrival
    network = with_open_water_lanes(sea_network()).with_ports(ports[["lon", "lat"]].to_numpy())
    return flow_world(with_every_shortcut(network), ports, flows, [100, 0, 0], 9)


def test_shares_worked_on_paper(triangle):
    ports = static_exposure(triangle, "suez", "port")["share"]
    assert ports.sel(vessel_class="all").to_numpy() == pytest.approx([1 / 4, 0, 1])
    assert ports.sel(vessel_class="tanker").isnull().all()
    regions = static_exposure(triangle, "suez")["share"].sel(vessel_class="cargo")
    assert regions.sel(scope=["Global", "Europe and Mediterranean"]).to_numpy() == pytest.approx(
        [2 / 8, 1 / 4]
    )
    countries = static_exposure(triangle, "suez", "country")["share"].sel(vessel_class="all")
    assert countries.to_series().to_dict() == pytest.approx({"NLD": 1 / 4, "SGP": 1})


def test_a_leg_through_two_closed_gates_counts_once(triangle):
    both = static_exposure(triangle, "suez,malacca")
    assert both.equals(static_exposure(triangle, ["Suez"]))
    assert not static_exposure(triangle, "panama")["exposed_calls"].any()


def test_exposed_legs_are_those_whose_single_route_crosses_the_gate():
    world = small_world()
    legs = {gate: exposed_legs(world, gate) for gate in ("suez", "panama", "malacca", "hormuz")}
    pairs = list(itertools.permutations(range(len(PORTS)), 2))
    crossed = 0
    for origin, destination in np.random.default_rng(0).permutation(pairs)[:12]:
        gates = route(PORTS[origin][3:], PORTS[destination][3:]).gates
        for gate, table in legs.items():
            rows = table[(table["origin"] == origin) & (table["destination"] == destination)]
            assert rows["exposed"].tolist() == [gate in gates] * 3
            crossed += gate in gates
    assert crossed > 5


def test_detours_match_single_routes(triangle):
    ends = PORTS[0][3:], PORTS[5][3:]
    detour = route(*ends, close=["suez"]).days - route(*ends).days
    calls = float(static_exposure(triangle, "suez")["calls"].sel(scope="Global", vessel_class="all"))
    cost = detour_cost(triangle, ["suez"])
    assert cost["ships_a_day"] == pytest.approx(calls / 4)
    assert cost["detour_days"] == pytest.approx(detour, rel=0.002)
    # The ship-days lost each day, as a share of the fleet's 100.
    assert cost["slope_if_undiminished"] == pytest.approx(calls / 4 * detour, rel=0.002)


def test_an_unknown_gate_or_level_is_refused(triangle):
    with pytest.raises(InputError, match="suez"):
        static_exposure(triangle, "sues")
    with pytest.raises(InputError, match="region, country or port"):
        static_exposure(triangle, "suez", "ocean")
