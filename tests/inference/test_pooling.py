"""Counting simulated calls into one table per class, as the paper counts real ones."""

import collections
import dataclasses

import numpy as np
import pandas as pd
import pytest

from jaxship.calibration.inference import Assumptions, expected_calls, expected_transits
from jaxship.calibration.pooling import pooled, recorded_moves
from jaxship.calibration.portwatch import calibrate_portwatch
from jaxship.world import CLASSES, Fleet, World
from tests.inference.made import GATES, ports_table, transits_table
from tests.worlds import small_world


def with_trades(*trades):
    """Each trade is a round of ports, which 20 ships of each class sail for ever."""
    fleets = []
    for name in CLASSES:
        for ports in trades:
            moves = pd.DataFrame({"port": ports, "next_port": np.roll(ports, -1), "weight": 1.0})
            legs = moves.rename(columns={"port": "previous", "next_port": "port"})
            fleets.append(Fleet(f"{name} {ports}", name, 20, 1.0, 1.0, legs, moves))
    return World(**small_world().parts()._replace(fleets=fleets)._asdict())


def choices(table, **history):
    rows = table.loc[(table[list(history)] == list(history.values())).all(axis=1)]
    return set(rows["next_port"])


def test_order_two_keeps_trades_apart_that_share_a_port_but_not_those_that_share_a_leg():
    trades = with_trades([0, 1, 2], [3, 1, 4], [5, 3, 1, 6])
    second, first = (pooled(trades, order).fleets[0] for order in (2, 1))
    assert choices(second.history_moves, previous=0, port=1) == {2}
    assert choices(second.history_moves, previous=3, port=1) == {4, 6}
    assert first.history_moves.empty and choices(first.port_moves, port=1) == {2, 4, 6}
    assert first.ships == second.ships == 60


def test_recorded_ships_move_and_return_as_their_fleet_does():
    world, days = small_world(), 16_000
    ship, port = recorded_moves(world, days)
    moved = (ship[1:] == ship[:-1]) & (port[1:] != port[:-1])
    calls = np.zeros((len(CLASSES), world.n_ports))
    np.add.at(calls, (world.ship_class[ship[1:][moved]], port[1:][moved]), 1 / days)
    assert calls == pytest.approx(expected_calls(world), rel=0.07)
    assert calls.sum() == pytest.approx(expected_calls(world).sum(), rel=0.01)

    # A ship returns by its return chance, or else by drawing that port like any other.
    flows = world.fleets[0].port_moves.pivot(index="port", columns="next_port", values="weight").to_numpy()
    drawn_again = (flows * flows / flows.sum(axis=1, keepdims=True)).sum() / flows.sum()
    cargo = (ship[2:] == ship[:-2]) & (world.ship_class[ship[2:]] == 0)
    assert (port[2:] == port[:-2])[cargo].mean() == pytest.approx(0.3 + 0.7 * drawn_again, abs=0.01)


def test_the_table_holds_the_plain_counts_of_five_years():
    world = small_world()
    calls = list(zip(*(part.tolist() for part in recorded_moves(world, 5 * 365.25)), strict=True))
    counts = collections.Counter(
        (a[1], b[1], c[1])
        for a, b, c in zip(calls, calls[1:], calls[2:], strict=False)
        if a[0] == c[0] and world.ship_class[a[0]] == 2
    )
    table = pooled(world, 2).fleets[2].history_moves.set_index(["previous", "port", "next_port"])
    assert table["weight"].to_dict() == counts


@pytest.mark.parametrize("memory", ["order-2", "order-1"])
def test_pooling_keeps_the_ships_the_flows_and_the_idling(memory):
    home, counted = (
        calibrate_portwatch(ports_table(), assumptions=Assumptions.paper(memory=kind))
        for kind in ("fleets", memory)
    )
    assert len(home.fleets) > 3 and [fleet.name for fleet in counted.fleets] == list(CLASSES)
    assert counted.ships.tolist() == home.ships.tolist() and counted.berths.tolist() == home.berths.tolist()
    assert counted.idle_days == pytest.approx(home.idle_days, rel=1e-4)
    assert expected_calls(counted).sum(axis=0) == pytest.approx(expected_calls(home).sum(axis=0), rel=0.05)
    main = [expected_transits(world).sum(axis=1)[list(GATES)].tolist() for world in (counted, home)]
    assert main[0] == pytest.approx(main[1], rel=0.05)
    assert ("fitted to the paper" in " ".join(counted.source.limits)) == (memory == "order-2")


def test_a_class_without_ships_and_a_fleet_of_a_few():
    ports = ports_table()[:3].assign(vessel_count_dry_bulk=0, vessel_count_tanker=4)
    world = calibrate_portwatch(ports, assumptions=Assumptions.paper())
    assert world.ships[1] == 0 < world.ships[2] < 5
    assert expected_calls(world)[2].all()


def test_ships_that_were_barred_in_the_records_take_the_shortest_way():
    given = Assumptions.paper(routes="observed", gates=GATES)
    home, counted = (
        calibrate_portwatch(ports_table(), transits_table(), assumptions=each)
        for each in (dataclasses.replace(given, memory="fleets"), given)
    )
    assert any(fleet.barred_gates for fleet in home.fleets)
    assert not any(fleet.barred_gates for fleet in counted.fleets)
