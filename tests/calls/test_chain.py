import collections

import numpy as np
import pytest

from jaxship import InputError
from jaxship.calibration.calls import calibrate_calls, chain
from jaxship.calibration.inference import expected_calls
from tests.calls.made import at, calls_of, dropped, spelt


def fitted(*routes):
    return calibrate_calls(calls_of(*routes), min_calls=1)


def test_tables_and_stationary_distribution_worked_on_paper():
    # From H-R a ship goes to H twice as often as to P; P leads back through R to H.
    world = fitted("RHRHRHRPRH")
    assert spelt(world, "history_moves") == {"RHR": 3, "HRH": 2, "HRP": 1, "RPR": 1, "PRH": 1}
    assert spelt(world, "port_moves") == {"RH": 4, "RP": 1, "HR": 3, "PR": 1}
    assert spelt(world, "histories") == pytest.approx({"RH": 3 / 8, "HR": 3 / 8, "RP": 1 / 8, "PR": 1 / 8})


def test_a_dead_end_follows_its_port():
    # P-H is never continued, so it goes on like any call at H: to R.
    world = fitted("RHRHRPH")
    assert "PHR" not in spelt(world, "history_moves")
    assert spelt(world, "histories") == pytest.approx({"RH": 0.2, "HR": 0.4, "RP": 0.2, "PH": 0.2})


def test_a_port_that_no_ship_leaves_is_reported_and_never_sailed_to():
    world = fitted("RHRHRHS")
    assert set(spelt(world, "histories")) == set(spelt(world, "port_moves")) == {"RH", "HR"}
    assert dropped(world, "next-port tables") == 1
    assert world.observed_calls[0, at(world, "S")] > 0


def test_pieces_keep_their_observed_share_of_calls():
    world = fitted("RH" * 15 + "R", "SY" * 5 + "S")
    assert spelt(world, "histories") == pytest.approx({"RH": 3 / 8, "HR": 3 / 8, "SY": 1 / 8, "YS": 1 / 8})
    calls = expected_calls(world)[0]
    assert calls[at(world, "R")] == pytest.approx(3 * calls[at(world, "S")])


def test_one_ship_that_moves_away_does_not_drain_the_fleet():
    world = fitted(*["RH" * 10] * 9, "RHR" + "SYSYS")
    histories = spelt(world, "histories")
    assert histories["SY"] + histories["YS"] == pytest.approx(4 / (9 * 19 + 2 + 4))


def test_a_trade_that_more_ships_enter_than_leave_is_kept_from_filling_up():
    # As many calls are seen in either trade, but three ships cross one way and one the other.
    calls = calls_of(*["RH" * 10 + "SY" * 10] * 3, "SY" * 10 + "RH" * 10)
    counted, mended = (calibrate_calls(calls, balance=balance) for balance in (False, None))
    assert spelt(counted, "histories")["SY"] == pytest.approx(3 / 8, abs=0.02)
    assert spelt(mended, "histories")["SY"] == pytest.approx(1 / 4, abs=0.01)
    assert spelt(mended, "history_moves").keys() == spelt(counted, "history_moves").keys()
    assert spelt(mended, "history_moves")["RHS"] == pytest.approx(3**0.5, rel=0.05)
    assert any("--no-balance" in limit for limit in mended.source.limits)


def test_ships_that_never_return_make_no_world():
    with pytest.raises(InputError, match="return to a port"):
        fitted("RHPS")


@pytest.mark.parametrize("balance", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_any_records_give_a_stationary_chain_of_observed_moves(seed, balance, monkeypatch):
    rng = np.random.default_rng(seed)
    ship = np.sort(rng.integers(8, size=90))
    port = (ship + rng.integers(4, size=90)) % 10
    exact = chain.fit_chain(ship, port, 10, balance)
    seen = collections.Counter(tuple(port[i : i + 3]) for i in range(88) if ship[i] == ship[i + 2])
    counts = [seen[tuple(row[:3])] for row in exact.history_moves.to_numpy()]
    assert all(counts) and sum(counts) + exact.one_way_moves == seen.total()
    assert balance or list(exact.history_moves["weight"]) == counts

    share = exact.histories.set_index(["previous", "port"])["weight"].to_dict()
    after = collections.Counter()
    for (previous, here), weight in share.items():
        row = exact.history_moves.query(f"previous == {previous} and port == {here}")
        row = row if len(row) else exact.port_moves.query(f"port == {here}")
        for onward, count in zip(row["next_port"], row["weight"], strict=True):
            after[here, onward] += weight * count / row["weight"].sum()
    assert after == pytest.approx(share) and sum(share.values()) == pytest.approx(1)

    monkeypatch.setattr(chain, "_SOLVED_DIRECTLY", 0)
    iterated = chain.fit_chain(ship, port, 10, balance).histories["weight"]
    np.testing.assert_allclose(iterated, exact.histories["weight"], atol=1e-3)
