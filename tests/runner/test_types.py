"""Results by type of ship, and folders that were begun before there were types or today's adaptive rules."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship import Behaviour, Closure, InputError, PortShock, Results, Scenario, run
from jaxship.analysis.during import during
from jaxship.cli import main
from jaxship.runner import Progress
from jaxship.saving import manifest
from jaxship.world import TYPES
from tests.engine.seas import TIMELINE, five_types, simulate
from tests.runner import toy

WORLD = five_types(4)
SCENARIO = Scenario(shocks=[Closure(gate="mid", start=2, days=12)], timeline=TIMELINE)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    run(SCENARIO, WORLD, 2, out=(out := tmp_path_factory.mktemp("types")), lead_days=5)
    return out


def test_each_types_missed_calls_are_those_of_its_ships(folder):
    shocked, twin = (simulate(WORLD, own, [0, 1]).by_type for own in (SCENARIO, Scenario(timeline=TIMELINE)))
    missed = (twin - shocked)[:, 42:54].sum(axis=(1, 3)).mean(axis=0)
    table = (
        pd.read_csv(folder / "types.csv")
        .query("scope == 'Global'")
        .set_index(["metric", "ship_type"])["mean"]
    )
    assert table["missed_during"][list(TYPES)].tolist() == missed.tolist() and missed[3:].all()
    classes = (
        pd.read_csv(folder / "summary.csv").query("scope == 'Global'").set_index(["metric", "vessel_class"])
    )
    assert classes.loc["missed_during"].index.tolist() == ["all", "cargo", "dry_bulk", "tanker"]
    for metric in ("missed_during", "tonnes_during", "usd_during"):
        both = table[metric]["container"] + table[metric]["other_cargo"]
        assert classes.loc[(metric, "cargo"), "mean"] == pytest.approx(both)


def test_each_type_has_its_own_price_unless_the_user_gives_one(folder):
    def prices(results):
        found = during(results.by_type)["mean"].sel(scope="Global", vessel_class=["container", "gas"])
        return (found.sel(metric="usd_during") / found.sel(metric="tonnes_during")).to_numpy()

    assert prices(Results.load(folder)) == pytest.approx([4158, 550])
    assert prices(run(SCENARIO, WORLD, 2, maps=False, usd_per_tonne=[3, 2, 1])) == pytest.approx([3, 1])


def test_a_twin_from_the_cache_gives_the_same(folder):
    again = run(SCENARIO, WORLD, 2, lead_days=5, maps=False)
    pd.testing.assert_frame_equal(again.types(), Results.load(folder).types())


def test_extra_miles_go_by_each_types_speed(folder):
    lost = Results.load(folder).by_type.delays().mean("seed").isel(scenario=0).sel(vessel_class="container")
    knots = lost.sel(cause="extra_nm") / lost.sel(cause="detour_days") / 24
    assert float(knots) == pytest.approx(WORLD.fleet_knots[-1], rel=1e-3)


def test_show_gives_one_type_or_one_places_types(folder):
    def show(*words):
        return json.loads(CliRunner().invoke(main, ["show", str(folder), *words, "--json"]).stdout)

    gas, port = show("--type", "Gas"), show("P6")["classes"]
    table = Results.load(folder).types().query("scope == 'Global' and metric == 'missed_during'")
    assert gas["world"]["missed_during"]["mean"] == table.set_index("ship_type")["mean"]["gas"]
    assert list(port) == ["all", "cargo", "dry_bulk", "tanker", "container", "gas"]
    assert port["container"]["twin_calls"] < port["cargo"]["twin_calls"]
    assert gas["normal"] == "The years of its normal traffic are not recorded."


def test_a_world_without_types_says_so():
    with pytest.raises(InputError, match="no type container"):
        toy.unbroken().types()


def test_a_folder_of_an_earlier_release_keeps_its_rules(tmp_path):
    shut = Scenario(shocks=[PortShock(ports="P4", days=2, berth_factor=0)], timeline=TIMELINE)
    earlier, notes = Behaviour(speed_up=0, reopening_factor=False), []
    toy.study(1, shut, WORLD, behaviour=earlier, out=tmp_path)
    meta = json.loads((tmp_path / "run.json").read_text())
    for key in ("speed_up", "reopening_factor"):
        del meta["scenarios"][0]["behaviour"][key]
    (tmp_path / "run.json").write_text(json.dumps(meta))

    progress = type("Noting", (Progress,), {"note": staticmethod(notes.append)})()
    grown = toy.study(2, shut, WORLD, behaviour="adaptive", out=tmp_path, progress=progress)
    then, today = (toy.study(2, shut, WORLD, behaviour=own).delays() for own in (earlier, "adaptive"))
    assert np.array_equal(grown.delays(), then) and not np.array_equal(then, today)
    assert "keeps those rules" in notes[0]


@pytest.mark.parametrize(
    ("assumptions", "name"),
    [({"flows": "trips"}, "built-in-2"), ({"flows": "trips", "types": "five"}, "built-in")],
)
def test_a_folder_stays_on_the_built_in_world_that_it_was_begun_on(tmp_path, monkeypatch, assumptions, name):
    monkeypatch.setattr(manifest, "NAMED_WORLDS", {own: own.__str__ for own in manifest.NAMED_WORLDS})
    source = {"kind": "built-in", "details": {"assumptions": assumptions}}
    (tmp_path / "run.json").write_text(json.dumps({"world": {"source": source}}))
    assert manifest.world_to_go_on_with([tmp_path], print) == name
