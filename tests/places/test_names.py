"""Ports, countries and gates by any of their names."""

import contextlib
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import jaxship
from jaxship import InputError, Scenario
from jaxship.cli import main
from jaxship.network.counted_gates import world_gates
from jaxship.network.gate_names import gate_names
from jaxship.network.sphere import great_circle_nm
from jaxship.places import Gazetteer, Port, find_country, find_gate, gazetteer_of, listed
from jaxship.places.names import __main__ as making
from jaxship.readers.portwatch import read_ports
from tests.calls.made import wandering
from tests.places import newspaper


def found_by(names, gazetteer):
    found = {}
    for name in newspaper.names(names):
        with contextlib.suppress(InputError):
            found[name] = gazetteer.choose(name).port
    return found


def busiest(gazetteer):
    return set(gazetteer.by_size(gazetteer.ports)[:100])


def test_the_built_in_worlds_busiest_ports_by_their_newspaper_names():
    known = jaxship.builtin_world().gazetteer
    assert len(set(found_by(newspaper.BUILT_IN, known).values()) & busiest(known)) >= 95


def test_portwatchs_busiest_ports_by_their_newspaper_names(reference_data):
    ports = read_ports(reference_data / "portwatch/ports.csv")
    known = gazetteer_of(ports, ports[["cargo", "dry_bulk", "tanker"]].sum(axis=1).to_numpy())
    found, built_in = (
        found_by(newspaper.PORTWATCH, one) for one in (known, jaxship.builtin_world().gazetteer)
    )
    assert len(set(found.values()) & busiest(known)) >= 95
    both = found.keys() & built_in.keys()
    apart = [great_circle_nm(np.array(found[name][4:]), np.array(built_in[name][4:])) for name in both]
    assert sum(nm < 30 for nm in apart) >= 95


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Antwerp", "BEANR"),
        ("anvers", "BEANR"),
        ("BUSAN", "KRPUS"),
        ("부산", "KRPUS"),
        ("Port Klang", "MYPKG"),
        ("Göteborg", "SEGOT"),
        ("Leningrad", "RULED"),
        ("Danzig", "PLGDN"),
        ("Port of Rotterdam", "NLRTM"),
        ("nl rtm", "NLRTM"),
        ("Tripoli, Libya", "LYTIP"),
        ("Tripoli (LY)", "LYTIP"),
    ],
)
def test_a_name_finds_the_same_port_for_routes_and_in_the_world(name, code):
    for known in (listed(), jaxship.builtin_world().gazetteer):
        assert known.choose(name).port.locode == code


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Dubai", "AEJEA"),
        ("Dubay", "AEJEA"),
        ("Sharjah", "AESHJ"),
        ("Long Beach", "USLAX"),
        ("Athens", "GRPIR"),
        ("Kuala Lumpur", "MYPKG"),
    ],
)
def test_a_city_means_its_main_port_and_a_seaport_outranks_towns_of_its_name(name, code):
    assert [port.locode for port in jaxship.builtin_world().gazetteer.matches(name).ports] == [code]


def test_a_terminal_finds_the_port_that_serves_it_and_says_so():
    port, remark = jaxship.builtin_world().gazetteer.choose("Maasvlakte")
    assert port.name == "Rotterdam" and remark.endswith("(NLRTM), the port that serves it.")


def test_namesakes_are_listed_unless_one_is_far_the_larger():
    ports = [Port("a", "Twin", "CAN"), Port("b", "Twin", "AUS")]
    with pytest.raises(InputError, match=r"Twin, Australia \(b\); Twin, Canada \(a\)"):
        Gazetteer(ports, [1, 4]).choose("twin")
    port, remark = Gazetteer(ports, [1, 5]).choose("twin")
    assert port.id == "b" and "far larger than Twin, Canada (a)" in remark
    assert Gazetteer(ports, [1, 5]).choose("twin, canada") == (ports[0], "")


def test_a_ports_own_name_beats_any_other_ports_other_name():
    known = jaxship.builtin_world().gazetteer
    for port in known.ports:
        assert known.choose(port.id) == (port, "")
        assert port in known.matches(port.title).ports


@pytest.mark.parametrize("name", ["", " ", "Port", "Atlantis", "Rotterdam, France", "," * 10_000])
def test_no_port_is_made_up(name):
    with pytest.raises(InputError, match="no port named"):
        listed().choose(name)


def test_records_may_use_other_names_and_are_told_so():
    calls = wandering()
    column = next(name for name in calls if "port" in name)
    names = dict(zip(calls[column].unique(), ["Antwerp", "Busan", "Port Klang"], strict=False))
    world = jaxship.calibrate_calls(calls.replace({column: names}))
    assert {"BEANR", "KRPUS", "MYPKG"} <= set(world.ports["locode"])
    assert {port["as_written"]: port["name"] for port in world.source.details["guessed_ports"]}[
        "Busan"
    ] == "Pusan"


@pytest.mark.parametrize(
    ("name", "gate"),
    [
        ("Suez Canal", "suez"),
        ("the straits of HORMUZ", "hormuz"),
        ("Bab al-Mandab Strait", "bab-el-mandeb"),
        ("Bosphorus", "bosporus"),
        ("Öresund", "oresund"),
        ("Cape of Good Hope", "good-hope"),
        ("Malacca Strait", "malacca"),
    ],
)
def test_gates(name, gate):
    assert find_gate(name, world_gates()).name == gate
    assert Scenario.closing(name, 5) == Scenario.closing(gate, 5)


def test_no_name_is_shared_by_two_gates():
    for gate in world_gates():
        assert {find_gate(name, world_gates()) for name in gate_names(gate.name)} == {gate}


def test_countries():
    names = "Holland", "türkiye", "Turkey", "cote d'ivoire", "UK", "xkx"
    assert [find_country(name, ["XKX"]) for name in names] == ["NLD", "TUR", "TUR", "CIV", "GBR", "XKX"]


def test_the_commands_list_what_may_be_named():
    def printed(*arguments):
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    assert json.loads(printed("ports", "Pusan", "--json").stdout)[0]["id"] == "KRPUS"
    kenya = pd.DataFrame(json.loads(printed("ports", "Kenya", "--json").stdout))
    assert set(kenya["iso3"]) == {"KEN"} and kenya["calls_per_day"].is_monotonic_decreasing
    assert printed("ports", "Port", "Kelang").stdout.splitlines()[1].startswith("Port Klang")
    assert (
        printed("ports", "Atlantis").exit_code == 2
        and printed("ports", "Atlantis", "--json").stdout == "[]\n"
    )
    assert len(json.loads(printed("gates", "--json").stdout)) == 32 and "Bosphorus" in printed("gates").stdout
    assert "'Busan' is taken as Pusan" in printed("route", "Busan", "Antwerp", "--close", "Suez Canal").stderr


def test_making_the_names():
    rows = [
        ["", country, code, name, "", state, function, "", "", "", position, ""]
        for country, code, name, state, function, position in [
            ("NL", "AAA", "Éénhaven (Oldport)", "", "1-------", "5155N 00430E"),
            ("NL", "BBB", "Inland", "", "--3-----", "5155N 00430E"),
            ("US", "CCC", "Twin", "ME", "1-------", ""),
            ("US", "DDD", "Lobster", "ME", "--3-----", ""),
            ("US", "EEE", "Salmon", "OR", "--3-----", ""),
        ]
    ]
    rows.append(["=", "NL", "", "Former = Éénhaven (Oldport)", *[""] * 8])
    fields = "name", "countrycode", "admin1code", "longitude", "latitude", "population", "alternatenames"
    cities = [
        ("Eenhaven", "NL", "1", 4.4, 51.9, 40_000, ["EEN", "Onehaven", "Desert"]),
        ("Suburb", "NL", "1", 4.4, 51.9, 20_000, ["Other"]),
        ("Desert", "NL", "1", 10, 23, 20_000, []),
        ("Twin", "US", "1", -122, 45, 2, []),
        ("Twin", "US", "2", -70, 44, 1, ["Twyn", "Fishing Point"]),
        ("Salmon", "US", "1", -121, 45, 1, []),
        ("Lobster", "US", "2", -69, 45, 1, []),
    ]
    towns = making.read_towns([dict(zip(fields, city, strict=True)) for city in cities], rows)
    port, twin, suburb = making.join(making.read_ports(rows), towns)
    assert (twin.lon, twin.state, set(twin.keys)) == (-70, "US-ME", {"twin", "twyn"})
    assert port[2:5] == ("NLAAA", 4.5, pytest.approx(51.917, abs=1e-3)) and suburb.keys == ["suburb"]
    assert set(port.keys) == {"eenhavenoldport", "eenhaven", "oldport", "former", "onehaven"}


def test_a_large_ports_english_name_beats_a_small_namesake():
    assert listed().choose("Naples").port.id == "ITNAP"
    assert listed().choose("Naples, USA").port.iso3 == "USA"
