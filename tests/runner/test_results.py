"""What `run` returns, against the reference simulator and plain pandas."""

import contextlib
import dataclasses
import functools
import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from jaxship.analysis import METRICS
from jaxship.analysis.during import DURING
from jaxship.engine.reference import Reference
from jaxship.errors import InputError
from jaxship.results import Results
from jaxship.runner import batch, ship_calls
from jaxship.runner.loop import Run
from jaxship.runner.plan import make_plan
from jaxship.runner.workers import Threads
from jaxship.scenario import Scenario, Timeline
from jaxship.world import CLASSES
from tests.analysis.plain import plain_metrics, rolling
from tests.runner.toy import LABELS, SCENARIOS, TIMELINE, WORLD, csv_files, expected_files, study, unbroken

DAY, SEEDS = 1440, 2
CLASS_OF = np.repeat(np.arange(3), WORLD.ships)
CUTS = [[40, 53], [40, 45, 55], [40]]


@functools.cache
def reference(number, seed):
    return Reference(WORLD, SCENARIOS[number], seed).run()


def daily_calls(number, seed, ports, classes):
    days = Counter(
        left // DAY
        for ship, port, _, _, left in reference(number, seed).calls
        if port in ports and CLASS_OF[ship] in classes
    )
    return pd.DataFrame([days[day] for day in range(TIMELINE.end_day)])


PLACES = [
    ("region", "Global", "all", range(8), range(3)),
    ("region", "Africa and Red Sea", "tanker", range(1, 8, 2), [2]),
    ("country", "NLD", "all", range(0, 8, 2), range(3)),
    ("port", "P0", "all", [0], range(3)),
    ("port", "P4", "dry_bulk", [4], [1]),
]


@pytest.mark.parametrize("number", [0, 1])
@pytest.mark.parametrize(("level", "scope", "vessel_class", "ports", "classes"), PLACES)
def test_metrics_and_series(number, level, scope, vessel_class, ports, classes):
    results, where = unbroken(SEEDS), {"scope": scope, "vessel_class": vessel_class}
    calls, twins = ([daily_calls(n, seed, ports, classes) for seed in range(SEEDS)] for n in (number, 2))
    # The plain paired loss counts all days, so this also shows that a warning moves no earlier call.
    expected = [
        plain_metrics(*pair, TIMELINE.baseline, 40, CUTS[number])[0]
        for pair in zip(calls, twins, strict=True)
    ]
    expected = np.minimum(expected, [1, np.inf, 1, np.inf, np.inf])
    np.testing.assert_allclose(
        results.metrics(level, LABELS[number]).sel(where), expected, rtol=1e-5, atol=1e-6
    )

    daily, calls, twins = (
        results.daily(LABELS[number], level).sel(where),
        pd.concat(calls, axis=1),
        pd.concat(twins, axis=1),
    )
    assert daily["day"].values.tolist() == list(range(-10, 60))
    np.testing.assert_allclose(daily["calls"], calls[30:].mean(axis=1))
    np.testing.assert_allclose(daily["twin_calls"], twins[30:].mean(axis=1))
    np.testing.assert_allclose(results.baseline_calls(level).sel(where), twins[20:40].to_numpy().mean())
    smoothed = rolling(calls[30:], CUTS[number])
    np.testing.assert_allclose(daily["smoothed"], smoothed.mean(axis=1))
    if level != "port" or vessel_class == "all":
        np.testing.assert_allclose(daily["high"] - daily["smoothed"], 1.645 * smoothed.std(axis=1), atol=1e-5)


@pytest.mark.parametrize(("number", "days"), [(0, range(40, 53)), (1, range(45, 55))])
@pytest.mark.parametrize(("level", "scope", "vessel_class", "ports", "classes"), PLACES)
def test_figures_during_the_shock(number, days, level, scope, vessel_class, ports, classes):
    found = unbroken(SEEDS).during(level, LABELS[number]).sel(scope=scope, vessel_class=vessel_class)
    calls, twins = (
        np.array([daily_calls(n, seed, ports, classes)[0] for seed in range(SEEDS)]) for n in (number, 2)
    )
    missed, totals = (twins - calls)[:, days].sum(axis=1), (twins - calls)[:, 40:].cumsum(axis=1)
    peak_day = int(found["mean"].sel(metric="peak_day"))
    for metric, values in (("missed_during", missed), ("peak_missed_calls", totals[:, peak_day])):
        # Student's t for two seeds is 12.706, and their standard error is half their difference.
        expected = values.mean(), values.mean() + 12.7062 * np.ptp(values) / 2
        assert [found[name].sel(metric=metric) for name in ("mean", "ci_high")] == pytest.approx(
            expected, 1e-4
        )
    share = missed.sum() / twins[:, days].sum()
    assert found["mean"].sel(metric="shortfall_during") == pytest.approx(share)


def test_no_shortfall_exceeds_one_and_no_shock_gives_exactly_zero():
    results = unbroken(SEEDS)
    rows, ports = pd.concat([results.summary(), results.countries()]), results.port_summary()
    assert rows[rows["metric"].str.contains("shortfall")].loc[:, "mean":"ci_high"].max().max() == 1
    assert ports.filter(like="shortfall").max().max() == 1
    quiet = rows[(rows["scenario"] == LABELS[2]) & rows["metric"].isin(DURING)]
    assert len(quiet) == 12 * 4 * 7 and (quiet[["mean", "ci_low", "ci_high"]] == 0).all().all()
    assert (ports[ports["scenario"] == LABELS[2]].loc[:, "missed_during":] == 0).all().all()


@pytest.mark.parametrize("number", [0, 1])
def test_transits_and_berth_waits(number):
    results, west = unbroken(SEEDS), WORLD.network.closed_edges(["west"])
    transits = results.transits(LABELS[number]).sel(gate="west", vessel_class="all")
    for name, source in (("transits", number), ("twin_transits", 2)):
        hops = [hop for seed in range(SEEDS) for hop in reference(source, seed).hops]
        days = Counter(entry // DAY for _, edge, entry, _ in hops if west[edge])
        np.testing.assert_allclose(transits[name], [days[day] / SEEDS for day in range(30, 100)])
    waits = results.delays().sel(scenario=LABELS[number], seed=1, cause="berth_wait_days")
    extra = [reference(number, 1).berth_waits[kind] - reference(2, 1).berth_waits[kind] for kind in range(3)]
    np.testing.assert_allclose(waits, np.array([sum(extra), *extra]) / DAY)


def test_extra_miles_are_the_detour_at_the_fleets_speed():
    delays = (
        study(1, Scenario.closing("mid", 20, timeline=TIMELINE)).delays().sel(vessel_class="all").squeeze()
    )
    assert delays.sel(cause="detour_days") > 0
    assert float(delays.sel(cause="extra_nm")) == pytest.approx(240 * float(delays.sel(cause="detour_days")))


def test_no_shock_gives_exactly_no_paired_loss_or_delay():
    results = unbroken()
    for level in ("region", "country", "port"):
        paired = results.metrics(level, LABELS[2]).sel(metric=[*METRICS[2:], "missed_calls"])
        assert np.nanmax(abs(paired)) == 0
    assert not results.delays().sel(scenario=LABELS[2]).any()
    assert results.metrics("region", LABELS[0]).sel(scope="Global", metric="paired_days_lost").mean() > 0


def test_any_batch_and_stride_give_the_same_files(tmp_path, monkeypatch):
    expected = expected_files(tmp_path)
    monkeypatch.setattr(batch, "STRIDE_DAYS", 17)
    study(batch=3, out="out")
    assert csv_files(tmp_path / "out") == expected


def test_totals_outgrow_32_bits():
    plan = make_plan(SCENARIOS[0], WORLD)
    with contextlib.closing(Threads(plan, "cpu")) as workers:
        run, parts = Run(plan, workers), [np.uint8(200), *[np.int32(2**30)] * 3, np.int64(2**40)]
        for seed, part in enumerate(parts):
            run.add([seed], {"0.squares": np.array([part, 1], part.dtype)})
            assert run.results().arrays["0.squares"].tolist() == [sum(map(int, parts[: seed + 1])), seed + 1]


def test_a_scenario_gives_the_same_alone_and_without_detail():
    alone = study(scenarios=SCENARIOS[1], detail=[])
    together = unbroken().summary().query(f"scenario == '{LABELS[1]}'").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone.summary(), together, check_dtype=False)
    assert alone.daily().equals(unbroken().daily(LABELS[1]))
    ports = unbroken().metrics("port", LABELS[1])
    assert alone.metrics("port", LABELS[1]).equals(ports.sel(vessel_class=["all"]))
    with pytest.raises(InputError, match="regions only"):
        alone.daily(level="port")


def test_the_folder(tmp_path):
    ports = WORLD.ports.assign(name=["=1+1", *WORLD.ports["name"][1:]])
    results = study(world=dataclasses.replace(WORLD, ports=ports), out="out")
    header = "scenario,closed,days,info,scope,vessel_class,metric,mean,p05,p95,ci_low,ci_high,seeds"
    for name in ("summary.csv", "countries.csv"):
        assert (tmp_path / "out" / name).read_text().splitlines()[0] == header
    summary = pd.read_csv("out/summary.csv").set_index(["scenario", "scope", "vessel_class", "metric"])
    assert len(summary) == 3 * 10 * 4 * 11
    row = summary.loc[LABELS[0], "Global", "cargo", "paired_days_lost"]
    per_seed = results.metrics().loc[LABELS[0], :, "Global", "cargo", "paired_days_lost"]
    assert row["mean"] == pytest.approx(float(per_seed.mean()), abs=1e-5)
    assert row[["closed", "days", "info", "seeds"]].tolist() == ["west", 12.5, "none", 4]
    assert summary.loc[(LABELS[0], "USA", "all", "max_shortfall"), "seeds"] == 0

    table = pd.read_csv("out/ports.csv")
    assert table["name"][0] == "'=1+1"
    missed = table.query(f"scenario == '{LABELS[0]}' and vessel_class == 'all'")["missed_calls"].sum()
    assert missed == pytest.approx(
        results.metrics().loc[LABELS[0], :, "Global", "all", "missed_calls"].mean()
    )
    assert json.loads((tmp_path / "out/run.json").read_text())["seeds"] == [0, 1, 2, 3]
    again = Results.load("out")
    assert again.daily(LABELS[0], "port").equals(results.daily(LABELS[0], "port"))
    assert again.scenarios == dict(zip(LABELS, SCENARIOS, strict=True))
    assert not (tmp_path / "checkpoints").exists()


def test_the_map_counts_the_references_hops():
    data = study(1, SCENARIOS[0], maps=True).map()
    assert data.window.tolist() == [0, 13]
    for traffic, number in ((data.traffic, 0), (data.twin_traffic, 2)):
        edges = Counter(edge for _, edge, entry, _ in reference(number, 0).hops if 40 <= entry // DAY < 53)
        lanes = {
            WORLD.network.points[WORLD.network.edges[edge]].astype("f4").tobytes(): n
            for edge, n in edges.items()
        }
        np.testing.assert_allclose(
            traffic * 13, [lanes.get(lane.tobytes(), 0) for lane in data.lanes], rtol=1e-6
        )
        assert traffic.sum() * 13 == pytest.approx(edges.total())
    np.testing.assert_array_equal(data.positions[data.days <= 0], data.twin_positions[data.days <= 0])
    assert (data.positions != data.twin_positions)[data.days == 12].any()
    assert data.vessel_class.tolist() == CLASS_OF.tolist()


def test_ship_calls_are_the_references():
    table = ship_calls(SCENARIOS[0], WORLD, seed=1)
    calls = table[~table["idle"]]
    minutes = [
        (calls[name] - pd.Timestamp("2000-01-01")) // pd.Timedelta(minutes=1)
        for name in ("arrival", "berthed", "departure")
    ]
    assert sorted(zip(calls["ship"], calls["port"].cat.codes, *minutes, strict=True)) == sorted(
        reference(0, 1).calls
    )
    assert calls["vessel_class"].tolist() == [CLASSES[kind] for kind in CLASS_OF[calls["ship"]]]
    before = table.groupby("ship").shift().dropna()
    idle = table.loc[before.index].query("idle")
    assert len(idle) and (idle["arrival"] == before["departure"][idle.index]).all()
    assert (idle["port"] == before["port"][idle.index]).all()


OTHER_TIMELINE = Timeline(baseline=(20, 40), shock_day=40, end_day=90)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seeds": 0}, "`seeds` must be a whole number"),
        ({"seeds": 10**9}, "from 1 to 10,000"),
        ({"batch": 2.5}, "`batch` must be"),
        ({"device": "tpu"}, "auto, cpu or gpu"),
        ({"world": "my.world"}, "Cannot read the world my.world"),
        ({"world": 3}, "a World, a file, or one of built-in"),
        ({"seeds": []}, "list 1 to 10,000 seeds"),
        ({"seeds": [1, 1]}, "each once"),
        ({"seeds": range(10**12)}, "list 1 to 10,000 seeds"),
        ({"seeds": [-1]}, "from 0 to 4,294,967,295"),
        ({"scenarios": []}, "Give a Scenario"),
        ({"scenarios": "suez"}, "Give a Scenario"),
        ({"scenarios": Scenario.closing("wets", 3)}, "Did you mean west"),
        ({"scenarios": [SCENARIOS[0], Scenario.closing("mid", 3, timeline=OTHER_TIMELINE)]}, "timelines"),
        ({"scenarios": [SCENARIOS[0], Scenario(name=LABELS[0], timeline=TIMELINE)]}, "Give each a name"),
        ({"detail": ["west"]}, "no scenario's label"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        study(out="out", **settings)
    assert not list(tmp_path.iterdir())


def test_a_list_of_seeds_and_a_worlds_file(tmp_path):
    WORLD.save(tmp_path / "toy.world")
    some = study([3, 1], world=tmp_path / "toy.world", out="out")
    assert some.seeds == [1, 3]
    np.testing.assert_array_equal(some.arrays["0.metrics"], unbroken().arrays["0.metrics"][[1, 3]])
    with pytest.raises(InputError, match="this run lacks some"):
        study([0, 3], out="out")
    study(np.arange(4), world="toy.world", out="out")
    assert csv_files(tmp_path / "out") == expected_files(tmp_path)
