"""A planted event whose answer follows from Little's law: ships shuttle between Rotterdam and Singapore."""

import dataclasses
import functools
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship.calibration.inference import counted_gates
from jaxship.cli.base import Commands
from jaxship.experiments.backtest.command import backtest
from jaxship.experiments.backtest.events import Event, load_event, shipped_events
from jaxship.experiments.backtest.forecasts import static_forecasts
from jaxship.experiments.backtest.observed import observed_transits, read_calls
from jaxship.experiments.backtest.overlap import likely_years
from jaxship.experiments.backtest.study import backtest_event, world_before
from jaxship.network import sea_network
from jaxship.readers.portwatch import read_transits
from jaxship.routing import port_routes
from jaxship.scenario import Closure, PortShock, Scenario, Slowdown, TransitLimit
from jaxship.world import Source
from tests.inference.made import ports_table, transits_table
from tests.worlds import PORTS, flow_world

SHIPS = np.array([300, 300, 300])
AVOIDING = np.array([0.8, 0.2, 0.5])
START, END = pd.Timestamp("2022-03-01"), pd.Timestamp("2022-12-01")
EVENT = f"""
name = "Planted"
[timeline]
baseline = [20, 60]
shock_day = 60
end_day = 400
[[closure]]
gate = "Bab el-Mandeb"
start = {START:%F}
end = {END:%F}
"""


@functools.cache
def shuttle():
    ports = pd.DataFrame([PORTS[0], PORTS[5]], columns=["id", "name", "iso3", "lon", "lat"]).assign(locode="")
    network = sea_network().with_ports(ports[["lon", "lat"]].to_numpy())
    return flow_world(network, ports, np.tile(1 - np.eye(2), (3, 1, 1)), SHIPS, berths=500)


def legs_a_day(*closed):
    """By class, if all ships keep clear of these gates. A stay takes a day."""
    network = shuttle().network
    return SHIPS / (port_routes(network, network.closed_edges(closed)).minutes[0, 1] / 1440 + 1)


def write_planted(folder):
    dates = pd.date_range("2021-01-01", "2023-03-31")
    avoiding = np.outer((dates >= START) & (dates < END), AVOIDING)
    short, long = (1 - avoiding) * legs_a_day(), avoiding * legs_a_day("bab-el-mandeb")
    truth = {"suez": short, "bab-el-mandeb": short, "gibraltar": short, "good-hope": long + 5}
    truth |= {"dover": short + long, "hormuz": np.full(short.shape, 7.0)}
    ids = {gate: portwatch_id for portwatch_id, gate in counted_gates().items()}
    pd.concat(
        pd.DataFrame(counts, columns=["n_container", "n_dry_bulk", "n_tanker"]).assign(
            date=dates, portid=ids[gate], n_roro=0, n_general_cargo=0
        )
        for gate, counts in truth.items()
    ).to_csv(folder / "transits.csv", index=False)

    # Twice the world's calls: a forecast takes its level from the observations.
    calls = pd.Series((short + long).sum(axis=1), dates)
    daily = (
        calls.rename_axis("date").to_frame("portcalls").assign(portid=port) for port in ("NLRTM", "SGSIN")
    )
    pd.concat(daily).to_csv(folder / "daily.csv")
    monthly = calls.resample("MS").sum().rename_axis("month").to_frame("portcalls")
    pd.concat(monthly.assign(ISO3=code) for code in ("NLD", "SGP")).to_csv(folder / "monthly.csv")
    (folder / "event.toml").write_text(EVENT)
    shuttle().save(folder / "shuttle.world")


def invoke(*arguments):
    return CliRunner().invoke(Commands(commands=[backtest]), ["backtest", *map(str, arguments)])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    write_planted(folder := tmp_path_factory.mktemp("planted"))
    return folder


@pytest.fixture(scope="module")
def out(files):
    given = "event.toml --from-drop bab-el-mandeb --transits transits.csv --world shuttle.world --seeds 2"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(files)
        result = invoke(*given.split(), "--calls", "daily.csv", "--calls", "monthly.csv")
    assert result.exit_code == 0, result.output or result.exception
    assert "input gates (no test)" in result.stdout
    return files / "results" / "backtest"


def test_the_planted_shares_are_recovered(out):
    closures = json.loads((out / "backtest.json").read_text())["events"]["Planted"]["scenario"]["closure"]
    assert {closure["classes"][0]: closure["share"] for closure in closures} == {
        "cargo": 0.8,
        "dry_bulk": 0.2,
        "tanker": 0.5,
    }


def test_the_model_predicts_the_detour_and_static_exposure_does_not(out):
    places = pd.read_csv(out / "planted-places.csv").set_index("place")
    cape, suez = places.loc["good-hope"], places.loc["suez"]
    assert cape["observed"] == pytest.approx(15 + AVOIDING @ legs_a_day("bab-el-mandeb"), abs=1e-3)
    assert cape["model"] - 15 == pytest.approx(cape["observed"] - 15, rel=0.1)
    assert cape["static"] == cape["no_change"] == 15
    assert suez["static"] == pytest.approx(suez["observed"], abs=1e-3)
    assert suez["model"] == pytest.approx(suez["observed"], rel=0.05)
    assert places.loc["hormuz", ["observed", "static", "model"]].tolist() == [21, 21, 21]
    for place in ("NLRTM", "SGP"):
        assert places.loc[place, "model"] == pytest.approx(places.loc[place, "observed"], rel=0.05)
        assert places.loc[place, "static"] == pytest.approx(places.loc[place, "before"] / 2, abs=1e-3)


def test_the_input_gate_is_scored_apart(out):
    scores = pd.read_csv(out / "planted-scores.csv").query("scale == 'window mean'").set_index("places")
    assert scores.loc[["input gates (no test)", "all other gates"], "n"].tolist() == [1, 5]
    others = scores.loc["all other gates"]
    assert others["skill"] > 0.85
    assert others["r_model"] > 0.98
    assert others["error_model"] < others["error_static"] < others["error_no_change"]
    assert np.isnan(others["r_placebo"])  # nothing at all changed before the event


def test_the_verdict_comes_first_and_has_the_scores_of_both_behaviours(out):
    scores = pd.read_csv(out / "planted-scores.csv").set_index(["places", "scale"])
    verdict = pd.read_csv(out / "verdict.csv").set_index("places").loc["other main gates"]
    own = scores.loc["other main gates", "window mean"]
    assert verdict[["skill, paper", "skill, adaptive"]].tolist() == pytest.approx(
        own[["skill", "skill_adaptive"]].tolist(), abs=0.006
    )
    # The detour is within a ship's patience, and none ever idles, so the two behave alike here.
    assert own["skill_adaptive"] == pytest.approx(own["skill"], abs=0.02)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.index("Verdict") < page.index("How to read the scores") < page.index("Backtest: Planted")


def test_the_report_holds_the_event(out):
    assert "Backtest: Planted" in (out / "report.html").read_text(encoding="utf-8")
    assert {path.name for path in (out / "figures").glob("*.png")} == {
        "planted-transits.png",
        "planted-changes.png",
    }


def test_forecasts_use_no_observation_of_the_event_but_the_input(files, out):
    transits = read_transits(files / "transits.csv")
    transits.loc[(transits["date"] >= START) & (transits["gate"] != "bab-el-mandeb"), "tanker"] += 40
    event = load_event(str(files / "event.toml"), ["bab-el-mandeb"])
    altered = backtest_event(event, shuttle(), transits, [], seeds=2).means().set_index("place")
    original = pd.read_csv(out / "planted-places.csv").set_index("place").loc[altered.index]
    forecasts = ["no_change", "static", "model", "adaptive"]
    np.testing.assert_allclose(altered[forecasts], original[forecasts], atol=1e-4)
    assert altered.loc["suez", "observed"] == pytest.approx(original.loc["suez", "observed"] + 40, abs=1e-3)


def test_a_short_event_gets_the_heatmap_and_unknown_ports_a_note(files, tmp_path):
    (tmp_path / "short.toml").write_text(EVENT.replace(f"end = {END:%F}", "days = 40"))
    (tmp_path / "far.csv").write_text("date,portid,calls\n2022-03-01,nowhere,3\n2022-03-02,nowhere,4\n")
    result = invoke(
        *(tmp_path / "short.toml", "--transits", files / "transits.csv", "--calls", tmp_path / "far.csv"),
        *("--world", files / "shuttle.world", "--quick", "--out", tmp_path / "out"),
        *("--until", "2022-11-30"),  # a run as long as the others needs no new compilation
    )
    assert "The calls by port were not scored" in result.stdout
    assert "Mean of 2 replicates" in result.stdout
    cells = pd.read_csv(tmp_path / "out" / "planted-heatmap.csv")
    assert len(cells) == 16
    assert cells.query("days_after == 40")["r"].min() > 0.9
    assert (tmp_path / "out" / "figures" / "planted-heatmap.png").is_file()


def test_the_world_is_fitted_to_the_year_before_the_event(tmp_path):
    ports_table().to_csv(tmp_path / "ports.csv", index=False)
    year = transits_table("2020-03-23", 365)
    year.to_csv(tmp_path / "year.csv", index=False)
    wider = [transits_table("2020-03-01", 22, scale=3), year, transits_table("2021-03-23", 30, scale=0)]
    pd.concat(wider).to_csv(tmp_path / "wider.csv", index=False)
    event = load_event("ever-given")
    worlds = [
        world_before(event, tmp_path / "ports.csv", tmp_path / f"{name}.csv") for name in ("year", "wider")
    ]
    assert worlds[0].fingerprint == worlds[1].fingerprint
    assert worlds[1].source.details["transits_until"] == "2021-03-22"


ALL_DAY = {"start": "2022-03-01", "days": 2}


@pytest.mark.parametrize(
    ("shocks", "lost"),
    [
        ([Closure(gate="suez", start="2022-03-01T18:00", days=1)], [0.25, 0.75, 0]),
        ([Closure(gate="suez", classes="tanker", share=0.6, **ALL_DAY)], [0.2, 0.2, 0]),
        (
            [Closure(gate="suez", share=0.5, **ALL_DAY), Closure(gate="dover", days=1, share=0.7)],
            [0.7, 0.5, 0],
        ),
        ([Closure(gate="suez", line=[(36, 21), (40, 23)], **ALL_DAY)], [1, 1, 0]),
        ([Closure(gate="panama", **ALL_DAY), Slowdown(gate="suez", extra_hours=9, **ALL_DAY)], [0, 0, 0]),
        ([PortShock(ports="Singapore", berth_factor=0, **ALL_DAY)], [0.5, 0.5, 0]),
        ([TransitLimit(gate="suez", per_day=1000, **ALL_DAY)], [0, 0, 0]),
    ],
)
def test_static_exposure_worked_on_paper(shocks, lost):
    forecasts = static_forecasts(shuttle(), Scenario(shocks=tuple(shocks)), pd.date_range(START, periods=3))
    usual = legs_a_day().sum()
    np.testing.assert_allclose(1 - forecasts["gate"].shocked["gibraltar"] / usual, lost, atol=1e-6)
    np.testing.assert_allclose(1 - forecasts["country"].shocked.sum(axis=1) / usual, lost, atol=1e-6)


def test_static_exposure_lets_a_limit_through():
    scenario = Scenario(shocks=(TransitLimit(gate="suez", per_day=10, **ALL_DAY),))
    forecast = static_forecasts(shuttle(), scenario, pd.date_range(START, periods=2))["gate"]
    np.testing.assert_allclose(forecast.shocked["suez"], 10)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("redsea --world shuttle.world", "Did you mean red-sea"),
        ("event.toml", "either --ports"),
        ("undated.toml --world shuttle.world", "has no date"),
        ("red-sea --world shuttle.world", "runs from 2021-01-01 to 2023-03-31"),
        ("event.toml --world seen.world", "--transits-until 2022-02-28"),
        ("event.toml --world shuttle.world --from-drop suez", "has no closure"),
        ("event.toml --world shuttle.world --until 2022-02-28", "Choose another day"),
        ("--world shuttle.world --from-drop suez", "belong to one event"),
        ("event.toml event.toml --world shuttle.world", "would share the files planted-"),
        ("event.toml --world shuttle.world --out .", "no backtest.json"),
        ("event.toml --world shuttle.world --out daily.csv", "not a folder"),
        ("event.toml --world shuttle.world --calls transits.csv", "no column for portcalls"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(files, monkeypatch, tmp_path, arguments, message):
    monkeypatch.chdir(files)
    (files / "undated.toml").write_text('[[closure]]\ngate = "suez"\ndays = 5\n')
    if "seen.world" in arguments:
        source = Source("portwatch", "", details={"transits_until": f"{START:%F}"})
        dataclasses.replace(shuttle(), source=source).save("seen.world")
    result = invoke("--transits", "transits.csv", "--out", tmp_path / "out", *arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_shipped_events_windows():
    windows = {name: [str(window) for window in load_event(name).windows] for name in shipped_events()}
    assert windows == {
        "ever-given": ["2021-03-23 to 2021-04-11"],
        "red-sea": ["2023-12-16 to 2024-12-31"],
        "red-sea-surcharge": ["2023-12-16 to 2024-12-31"],
        "panama-drought": ["2023-07-30 to 2023-11-30", "2023-07-30 to 2024-07-10"],
    }


def test_a_rise_at_the_input_gate_turns_no_ship_away(files):
    transits = read_transits(files / "transits.csv")
    closure = Closure(gate="good-hope", classes="tanker", start=START, days=30)
    scenario = Event(Scenario(shocks=(closure,)), from_drop=("good-hope",)).with_observed_shares(
        shuttle(), transits
    )
    assert [(shock.classes, shock.share) for shock in scenario.shocks] == [(("tanker",), 0)]


def test_the_red_sea_on_real_data(reference_data):
    folder, event = reference_data / "portwatch", load_event("red-sea", until=["2024-03-31"])
    transits = read_transits(folder / "chokepoints_daily.csv")
    calls = read_calls([folder / "country_monthly.csv", folder / "daily_ports"])
    world = world_before(event, folder / "ports.csv", folder / "chokepoints_daily.csv")
    assert world.source.details["transits_until"] == "2023-12-15"
    years, _ = likely_years(world, calls[0])
    assert str(years) == "2019-01-01 to 2023-12-31"
    cape = observed_transits(transits).counts["good-hope"]
    assert (round(cape["2023"].mean()), round(cape["2024"].mean())) == (49, 87)

    gates = backtest_event(event, world, transits, calls, seeds=1).means().set_index("place")
    for gate in ("good-hope", "suez"):
        errors = (gates.loc[gate, ["model", "no_change"]] - gates.loc[gate, "observed"]).abs()
        assert errors["model"] < errors["no_change"] / 2
    assert gates.loc["gibraltar", "adaptive"] < gates.loc["gibraltar", "model"]
