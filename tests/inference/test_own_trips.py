"""`--trips`, `--routes` and `--flows`."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship.calibration.inference import Assumptions, expected_calls
from jaxship.calibration.portwatch import calibrate_portwatch, read_ports
from jaxship.cli import main
from jaxship.errors import InputError
from jaxship.experiments.sensitivity import Variant, rebuild
from jaxship.readers.trips import read_trips
from jaxship.world import World
from tests.inference.made import ports_table

PORTS = read_ports(ports_table())


def table(*rows, more=()):
    return pd.DataFrame(rows, columns=["origin", "destination", "trips", *more])


def read(trips, notes=None):
    """Trips a year each way, by pair and class."""
    pairs = read_trips(trips, PORTS, notes=notes).pairs
    names = pairs[["first", "second"]].replace(dict(zip(PORTS["id"], PORTS["name"], strict=True)))
    keys = [" ".join(sorted(pair)) for pair in names.to_numpy()]
    return (
        (pairs["per_day"] * 365.25).groupby([keys, pairs["vessel_class"].to_numpy()]).sum().round(6).to_dict()
    )


def a_year(world, origin, destination):
    legs, ports = world.expected_legs(), world.ports
    places = [ports.index[(ports["name"] == end) | (ports["iso3"] == end)] for end in (origin, destination)]
    return (
        legs["per_day"][legs["origin"].isin(places[0]) & legs["destination"].isin(places[1])].sum() * 365.25
    )


def test_directions_and_years_are_averaged_and_what_is_skipped_is_said():
    trips = table(
        ("Netherlands", "US", 100, "Crude oil tanker", 2021),
        ("USA", "NLD", 60, "LNG", 2022),
        ("Singapore", "nld", 20, "cargo.bulk_carrier", 2022),
        ("NLD", "NLD", 5, "tanker", 2022),
        ("NLD", "Atlantis", 5, "tanker", 2022),
        ("NLD", "USA", 5, "Cruise ship", 2022),
        ("NLD", "USA", None, "tanker", 2022),
        ("Total", "", 195, "", "Total"),
        more=["Ship type", "Year"],
    )
    assert read(trips, notes := []) == {("NLD USA", "tanker"): 40, ("NLD SGP", "dry_bulk"): 10}
    for words in ("2 years", "within one country", "(Atlantis)", "not cargo", "no count", "totals"):
        assert sum(words in note for note in notes) == 1


def test_ports_go_by_any_name_and_a_table_without_classes_is_divided_by_calls():
    found = read(table(("NLRTM", "Singapore", 100)), notes := [])
    shares = {kind: trips for (pair, kind), trips in found.items() if pair == "Rotterdam Singapore"}
    assert shares == pytest.approx({"cargo": 50, "dry_bulk": 20, "tanker": 30}, abs=0.1)
    assert "As many ships are taken to sail back" in " ".join(notes)


@pytest.mark.parametrize(
    ("trips", "words"),
    [
        (table(("NLD", "USA", -1)), "row 1: trips is not from 0"),
        (table(("NLD", "USA", "many")), "'many' is not a number"),
        (table(("Narnia", "Mordor", 1)), "no trips between two of these places.*Narnia, Mordor"),
        (table(("NLD", "USA", 1)).drop(columns="trips"), "no column for trips"),
        (table(*zip(PORTS["name"], PORTS["iso3"], range(99), strict=False)), "Give one kind"),
        (table(*((f"a{n}", f"b{n}", 1) for n in range(10_001))), "the limit is 20,000"),
    ],
)
def test_a_bad_table_is_refused(trips, words):
    with pytest.raises(InputError, match=words):
        read(trips)


def test_a_name_of_two_ports_is_refused():
    ports = PORTS.assign(name=np.where(PORTS.index < 2, "Victoria", PORTS["name"]))
    with pytest.raises(InputError, match="'Victoria' names several ports"):
        read_trips(table(("Victoria", "Rotterdam", 1)), ports)


@pytest.mark.parametrize("ends", [("Rotterdam", "Singapore"), ("NLD", "USA")])
def test_the_world_has_the_trips_and_keeps_its_calls(ends):
    world = calibrate_portwatch(ports_table(), trips=table((*ends, 400)))
    assert a_year(world, *ends) == pytest.approx(400, rel=0.02) == a_year(world, *ends[::-1])
    assert a_year(calibrate_portwatch(ports_table()), *ends) != pytest.approx(400, rel=0.2)
    assert expected_calls(world) == pytest.approx(world.observed_calls, rel=0.005)
    assert "do not agree" not in " ".join(world.source.limits)
    varied = rebuild(world, Variant("more berths", {"berth_factor": 2}))
    assert a_year(varied, *ends) == pytest.approx(400, rel=0.03)


def test_more_trips_than_calls_get_a_warning():
    world = calibrate_portwatch(ports_table(), trips=table(("Rotterdam", "Singapore", 40_000)))
    assert "Check that they are trips a year" in " ".join(world.source.details["warnings"])
    assert expected_calls(world) == pytest.approx(world.observed_calls, rel=0.005)


def test_a_world_from_before_the_choice_is_rebuilt_from_distance():
    world = calibrate_portwatch(ports_table(), assumptions=Assumptions(flows="distance"))
    del world.source.details["assumptions"]["flows"]
    assert rebuild(world, Variant("the same", {})).fingerprint == world.fingerprint


def test_a_lone_caspian_port_gets_no_ships_from_the_ocean():
    ports = ports_table()
    ports.loc[0, ["portname", "lon", "lat"]] = "Baku", 49.9, 40.3
    world = calibrate_portwatch(ports)
    assert not expected_calls(world)[:, world.ports["name"] == "Baku"].any()
    assert "somewhere in the Caspian" in " ".join(world.source.details["warnings"])


def test_the_flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ports_table().to_csv("ports.csv", index=False)
    table(("NLD", "USA", 300)).to_csv("trips.csv", index=False, sep=";")

    def command(line):
        return CliRunner().invoke(main, f"calibrate portwatch ports.csv --out my.world {line}")

    assert "Note: trips.csv has no vessel_class" in command("--trips trips.csv").stderr
    assert a_year(World.load("my.world"), "NLD", "USA") == pytest.approx(300, rel=0.02)
    assert any(fleet.barred_gates for fleet in World.load("my.world").fleets)
    assert command("--routes shortest").exit_code == 0
    world = World.load("my.world")
    assert not any(fleet.barred_gates for fleet in world.fleets)
    assert {gate["role"] for gate in world.source.details["fit"]["gates"].values()} == {"left out"}
    for line in ("--routes shortest --fit-gates suez", "--flows distance --trips trips.csv"):
        assert command(line).exit_code == 2 and "Give the" in command(line).stderr
