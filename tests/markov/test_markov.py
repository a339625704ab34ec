import collections
import itertools
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship import InputError
from jaxship.cli import main
from jaxship.markov import validate_markov
from jaxship.markov.likelihood import HoldOut, histories, log_likelihoods
from jaxship.markov.memory import agreement
from jaxship.markov.statistics import ShipBootstrap, holm
from tests.calls.made import CASES, calls_of, wandering
from tests.markov.logs import KINDS, log_of

pytestmark = pytest.mark.usefixtures("with_flags")

MAIN = "ports == 'all' and validation == 'cross-validation' and vessel_class == 'all'"


def sequences(order, seed, ships=60, calls=80, ports=6):
    """Calls without times, from a random chain of the given order."""
    rng = np.random.default_rng(seed)
    table = rng.dirichlet(np.full(ports, 0.5), ports**order).cumsum(axis=1)
    port = rng.integers(ports, size=(calls, ships))
    for call in range(3, calls):
        history = sum((port[call - 1 - back] * ports**back for back in range(order)), np.zeros(ships, int))
        port[call] = (rng.random((ships, 1)) > table[history][:, :-1]).sum(axis=1)
    return pd.DataFrame({"ship": np.tile(np.arange(ships), calls - 3), "port": port[3:].ravel()})


@pytest.mark.parametrize("order", [0, 1, 2, 3])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_true_order_is_found(order, seed):
    fitted = validate_markov(sequences(order, seed), seed=seed, folds=5)
    result = validate_markov(sequences(order, seed), seed=seed, alpha=1)
    assert fitted.best_order == result.best_order == order
    gains = result.order_gains.query(f"{MAIN} and model == 'class' and order > {order}")
    assert (gains["gain"] < 0).all()
    assert set(result.scores["validation"]) == {"cross-validation"}


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_verdict_is_the_true_order_or_too_thin(order):
    """`experiments/markov_verdicts.py` does this for more logs, and larger ones."""
    verdicts, sizes = set(), [(50, 100), (50, 30), (50, 150), (300, 8), (100, 30), (300, 30)]
    for kind, (ships, ports) in zip(KINDS * 2, sizes, strict=True):
        result = validate_markov(log_of(order, kind, ships, ports, 30, seed=order), folds=5, bootstraps=20)
        assert result.best_order <= order
        verdicts.add("too thin" if result.too_thin else result.best_order)
        assert ("too thin" in result.verdict) == result.too_thin
    assert verdicts == {order, "too thin"}


def test_ships_that_follow_loops_have_order_two():
    rng = np.random.default_rng(0)
    loops = [rng.choice(40, 5, replace=False) for _ in range(30)]
    port = np.array([np.tile(loops[ship % 30], 8) for ship in range(120)])
    own = validate_markov(pd.DataFrame({"ship": np.repeat(np.arange(120), 40), "port": port.ravel()}))
    assert own.best_order >= 2
    fitted, papers = (validate_markov(CASES / "order-two" / "calls.csv", alpha=alpha) for alpha in (None, 1))
    assert (fitted.best_order, fitted.too_thin) == (2, False)
    perplexity = papers.scores.query(f"{MAIN} and model == 'class'")["perplexity"]
    assert perplexity.round().tolist() == [147, 231, 148, 153]
    assert papers.too_thin and "Memory of order 2 shows" in papers.verdict


def test_a_folds_smoothing_owes_nothing_to_that_fold():
    """So the chances that it gives the next port add up to 1, whichever port the held-out ship goes on to."""
    calls = log_of(2, "habit", 12, 5, 30, seed=0)
    ship, port = calls.sort_values("ship", kind="stable").to_numpy(copy=True).T
    mover = ship[1:][np.diff(ship) == 0]
    design, total = HoldOut(np.ones(len(mover), bool), mover % 4), np.zeros(4)
    for last in range(5):
        port[-1] = last
        total += [
            np.exp(scores[-1]) for (scores,) in log_likelihoods(ship, port, 0 * ship, 5, [design], None)
        ]
    np.testing.assert_allclose(total, 1)


def test_the_test_of_memory_has_the_mean_and_spread_of_all_shuffles():
    older, onward = np.array([0, 0, 0, 1, 1, 2, 2]), np.array([0, 0, 1, 1, 1, 2, 0])

    def test(onward):
        port = np.stack([older, np.full(7, 3), onward], axis=1).ravel()
        ship = np.repeat(np.arange(7), 3)
        return agreement(2, *list(histories(ship, port, 0 * ship, 4))[1:3])

    shuffled = [test(np.array(shuffle))["agreement"] for shuffle in set(itertools.permutations(onward))]
    # Two of the first three moves agree with half their peers, and the next two with all.
    assert test(onward)["agreement"] == pytest.approx(3 / 7)
    assert (test(onward)["by_chance"], test(onward)["error"]) == pytest.approx(
        (np.mean(shuffled), np.std(shuffled))
    )


def plain_log_likelihood(train, route, at, order, n_ports):
    """The formula, by counting. `train` is a list of routes."""
    for length in range(min(order, at), -1, -1):
        history = route[at - length : at]
        onward = collections.Counter(
            other[i]
            for other in train
            for i in range(max(length, 1), len(other))
            if other[i - length : i] == history
        )
        if onward:
            return np.log((onward[route[at]] + 1 / n_ports) / (onward.total() + 1))
    return -np.log(n_ports)


def test_cross_validation_matches_plain_counting():
    rng = np.random.default_rng(0)
    routes = [rng.integers(4, size=rng.integers(1, 20)).tolist() for _ in range(10)]
    ship = np.repeat(np.arange(10), [len(route) for route in routes])
    mover = ship[1:][np.diff(ship) == 0]
    design = HoldOut(np.ones(len(mover), bool), mover % 3)
    by_order = log_likelihoods(ship, np.concatenate(routes), ship % 2, 4, [design], 1.0)
    for order, (scores,) in enumerate(by_order):
        expected = [
            plain_log_likelihood(
                [other for o, other in enumerate(routes) if o % 3 != s % 3 and o % 2 == s % 2],
                route,
                at,
                order,
                4,
            )
            for s, route in enumerate(routes)
            for at in range(1, len(route))
        ]
        np.testing.assert_allclose(scores, expected)


def test_forward_validation_and_the_top_ports_worked_on_paper():
    # Skipping P leaves R H R H | R H. Order 1 trains on R-H four times and H-R twice.
    result = validate_markov(calls_of("RPHRHRH", "RHRPHRH"), min_calls=1, top=2, split="2021-02-20", alpha=1)
    row = result.scores.query(
        "ports == 'top 2' and validation == 'forward' and model == 'class' and order == 1"
    )
    assert row["transitions"].item() == 4
    assert row["perplexity"].item() == pytest.approx((4.5 / 5 * 2.5 / 3) ** -0.5)


def test_the_papers_period_gives_the_papers_windows():
    calls = calls_of(*["RHP" * 77] * 2)
    calls[["arrival", "departure"]] -= pd.Timestamp("2021-01-01") - pd.Timestamp("2019-01-01")
    before = ["2019-01-01", "2023-12-31"]
    assert validate_markov(calls).details["periods"] == {
        "cross-validation": {"train": before, "test": before},
        "forward 2024": {"train": before, "test": ["2024-01-01", "2024-12-31"]},
        "forward 2025": {"train": before, "test": ["2025-01-01", "2025-04-19"]},
        "season-matched": {"train": ["2024-01-01", "2024-04-18"], "test": ["2025-01-01", "2025-04-19"]},
    }


@pytest.mark.parametrize(("differ_by", "model"), [("type", "class"), ("length", "class and size")])
def test_groups_gain_only_where_they_differ(differ_by, model):
    one, other = sequences(1, 0), sequences(1, 1).eval("ship = ship + 60")
    calls = pd.concat([one, other]).assign(width=10)
    apart, mixed = calls["ship"] >= 60, calls["ship"] % 2 == 0
    calls["type"] = np.where(apart if differ_by == "type" else mixed, "cargo", "tanker")
    calls["length"] = np.where(apart if differ_by == "length" else mixed, 100, 200)
    gains = validate_markov(calls).group_gains.query(f"{MAIN} and order == 1")
    assert list(gains.query("gain > 0 and p_holm < 0.05")["model"]) == [model]


def test_holm_worked_on_paper():
    np.testing.assert_allclose(holm([0.04, np.nan, 0.01, 0.03, 0.6]), [0.09, np.nan, 0.04, 0.09, 0.6])


def test_with_no_gain_one_test_in_twenty_finds_one():
    rng = np.random.default_rng(0)
    transitions = rng.integers(1, 30, 40)
    found = np.array(
        [ShipBootstrap(transitions, 100, rng).mean(rng.normal(0, np.sqrt(transitions))) for _ in range(400)]
    )
    assert 0.02 < (found[:, 3] < 0.05).mean() < 0.09
    assert 0.88 < ((found[:, 1] < 0) & (found[:, 2] > 0)).mean() < 0.98


@pytest.mark.parametrize(
    ("calls", "settings", "message"),
    [
        (calls_of("RH" * 6), {}, "two or more"),
        (calls_of("R", "H"), {"min_calls": 1}, "two calls"),
        (wandering(), {"folds": 1}, "--folds"),
        (wandering(), {"alpha": 0}, "--alpha"),
        (wandering(), {"split": "1999-01-01"}, "within the records"),
        (sequences(1, 0), {"split": "2021-01-01"}, "needs times"),
    ],
)
def test_bad_input_names_cause_and_remedy(calls, settings, message):
    with pytest.raises(InputError, match=message):
        validate_markov(calls, **settings)


def test_the_command_writes_its_folder_and_spares_other_files(tmp_path):
    wandering().to_csv(tmp_path / "calls.csv")
    command = ["markov", str(tmp_path / "calls.csv"), "--out"]
    (tmp_path / "scores.csv").write_text("mine")
    refused = CliRunner().invoke(main, [*command, str(tmp_path)])
    assert refused.exit_code == 2 and (tmp_path / "scores.csv").read_text() == "mine"

    out = tmp_path / "out"
    for _ in range(2):
        run = CliRunner().invoke(main, [*command, str(out)])
        assert run.exit_code == 0, run.output
    scores = pd.read_csv(out / "scores.csv").query(f"{MAIN} and model == 'class'")
    assert all(f"{perplexity:.2f}" in run.output for perplexity in scores["perplexity"]) and len(scores) == 4
    assert json.loads((out / "markov.json").read_text())["best_order"] == 0
    assert (out / "markov.png").read_bytes().startswith(b"\x89PNG")
