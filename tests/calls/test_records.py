import numpy as np
import pandas as pd
import pytest

from jaxship import InputError
from jaxship.calibration.calls import calibrate_calls
from jaxship.readers.calls import records
from jaxship.readers.calls.ship_types import OTHER, UNTYPED, class_of_type
from jaxship.readers.calls.ships import size_thirds
from jaxship.readers.tabular import ReadOptions
from tests.calls.made import CODES, at, calls_of, dropped, noted, spelt, wandering

pytestmark = pytest.mark.usefixtures("with_flags")

HOUR = pd.Timedelta(hours=1)
CALLS = wandering()


@pytest.fixture(scope="module")
def world():
    return calibrate_calls(CALLS)


def as_legs(calls):
    onward = calls.groupby("imo")[["port", "arrival"]].shift(-1)
    legs = calls.assign(to_port=onward["port"], arrival=onward["arrival"]).dropna()
    return legs.rename(columns={"port": "from_port"})


def as_events(calls):
    return calls.melt(list(calls.columns[:-2]), var_name="event", value_name="timestamp")


def apart(calls):
    for role in ("arrival", "departure"):
        parts = {f"{role}_date": calls[role].dt.strftime("%d.%m.%Y"), f"{role}_time": calls[role].dt.time}
        calls = calls.drop(columns=role).assign(**parts)
    return calls


FORMS = {
    "shuffled": lambda calls: calls.sample(frac=1, random_state=0),
    "doubled": lambda calls: pd.concat([calls, calls]),
    "events": lambda calls: as_events(calls).sample(frac=1, random_state=0),
    "events doubled": lambda calls: as_events(pd.concat([calls, calls])),
    "events unnamed": lambda calls: as_events(calls).rename(columns={"event": "what"}),
    "dates apart": apart,
    "flag states": lambda calls: calls.assign(country=np.where(calls["imo"] % 2, "Panama", "Liberia")),
    "spaced codes": lambda calls: calls.assign(port=calls["port"].str.lower().str.replace("nl", "NL ")),
    "names": lambda calls: calls.replace(
        {"NLRTM": "ROTTERDAM", "GRPIR": "Piraeus", "AUSYD": "Sydney, Australia"}
    ),
    "prefixed": lambda calls: calls.assign(
        imo=np.where(calls.index % 2, "IMO ", "") + calls["imo"].astype(str)
    ),
    "mmsi for imo": lambda calls: calls.assign(
        mmsi=calls["imo"] + 7, imo=calls["imo"].mask(calls.index % 3 == 0)
    ),
    "types now and then": lambda calls: calls.assign(
        vessel_type=calls["vessel_type"].mask(calls.index % 5 > 0)
    ),
    "zoned": lambda calls: calls.assign(
        arrival=calls["arrival"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_calls_in_another_form_give_the_same_world(world, form):
    assert calibrate_calls(FORMS[form](CALLS)).fingerprint == world.fingerprint


@pytest.mark.parametrize("name", ["calls.csv", "calls.tsv.gz", "calls.parquet", "calls.xlsx"])
def test_the_same_calls_in_any_file_give_the_same_world(world, tmp_path, name):
    calls, path = CALLS.astype({"imo": float}), tmp_path / name
    if "sv" in name:
        calls.to_csv(path, sep="\t" if "tsv" in name else ";", decimal=",", date_format="%m/%d/%Y %I:%M %p")
    else:
        (calls.to_parquet if "parquet" in name else calls.to_excel)(path)
    again = calibrate_calls(path)
    assert again.fingerprint == world.fingerprint
    assert again.source.details["sample"] == world.source.details["sample"]


def test_legs_are_calls_whose_first_arrival_and_last_departure_are_unknown():
    calls = CALLS.copy()
    calls.loc[calls.index % 25 == 0, "arrival"] = pd.NaT
    calls.loc[calls.index % 25 == 24, "departure"] = pd.NaT
    legs = as_legs(CALLS).sample(frac=1, random_state=0)
    assert calibrate_calls(legs).fingerprint == calibrate_calls(calls).fingerprint
    with pytest.raises(InputError, match="in most rows"):
        calibrate_calls(legs, columns={"arrival": "departure", "departure": "arrival"})


def test_a_missing_leg_is_bridged_and_reported():
    world = calibrate_calls(as_legs(calls_of("RHP" * 4)).drop(4))
    assert spelt(world, "port_moves") == {"RH": 4, "HP": 4, "PR": 3}
    assert noted(world, "1 leg began at another port")


def test_events_pair_up_when_a_call_starts_as_the_last_one_ends():
    calls = calls_of("RRRHH" * 3, every_days=1)
    assert calibrate_calls(as_events(calls)).fingerprint == calibrate_calls(calls).fingerprint


def test_every_call_is_kept_or_accounted_for():
    calls = calls_of("RH" * 6, "RH" * 6, "RH" * 6, "RHR").assign(type="Container")
    calls.loc[calls["imo"] == 9_000_002, "type"] = "Cruise"
    calls.loc[calls["imo"] == 9_000_003, "type"] = ""
    first = calls.iloc[[0]]
    extras = [first, first.assign(imo=0), first.assign(port=""), first.assign(port="Atlantis")]
    extras += [first.assign(arrival=pd.NaT, departure=pd.NaT), first.assign(arrival=first["arrival"] + HOUR)]
    world = calibrate_calls(pd.concat([calls, *extras]))
    reasons = {"'Cruise'": 12, "no type": 12, "fewer than 10": 3, "repeat": 1, "no IMO": 1, "no port": 1}
    reasons |= {"'Atlantis'": 1, "no time": 1, "overlap": 1}
    assert {words: dropped(world, words) for words in reasons} == reasons
    assert world.source.details["kept"]["calls"] == 12 == len(calls) + len(extras) - sum(reasons.values())
    kept = calibrate_calls(calls, types={"cruise": "dry bulk"}, untyped="tanker")
    assert list(kept.ships) == [1, 1, 1]


def test_overlapping_open_and_backward_calls():
    calls = calls_of("RH" * 6)
    calls.loc[0, "departure"] += 500 * HOUR  # Past the next arrival, ten days on.
    calls.loc[2, "departure"] = pd.NaT
    calls.loc[4, "departure"] -= 50 * HOUR
    calls.loc[6, "departure"] = pd.Timestamp("1900-01-01")
    longer = calls.iloc[[1]].assign(
        arrival=lambda c: c["arrival"] + HOUR, departure=lambda c: c["departure"] + 6 * 24 * HOUR
    )
    world = calibrate_calls(pd.concat([calls, longer]))
    assert world.stay_days[0, at(world, "R")] == pytest.approx((10 + 1 + 1) / 3)
    assert world.stay_days[0, at(world, "H")] == pytest.approx((7 + 5) / 6)
    assert spelt(world, "port_moves") == {"RH": 6, "HR": 5}
    assert all(
        noted(world, words) for words in ("cut short", "ended before", "outside 1970", "3 calls without")
    )


def test_ports_from_the_users_table_by_id_code_or_name():
    ports = pd.DataFrame(
        {
            "portid": ["port7", "port8", "port9"],
            "portname": ["Walvis Bay", "Le Cap", "Somewhere"],
            "LOCODE": ["", "ZA CPT", "AO LAD"],
            "country": ["NA", "", ""],
            "y": [-22.95, -33.9, None],
            "east": [14.5, 18.43, None],
        }
    )
    calls = calls_of("RHPS" * 3).replace({"NLRTM": "PORT7", "DEHAM": "zacpt", "GRPIR": "somewhere"})
    calls.loc[0, "port"] = "walvis  bay"
    found = calibrate_calls(calls, ports, columns={"ports.lon": "east"}).ports.set_index("id")
    assert found["iso3"].to_dict() == {"port7": "NAM", "port8": "ZAF", "port9": "AGO", "SGSIN": "SGP"}
    assert found.loc["port9", "lat"] == pytest.approx(-8.8, abs=0.2)


def test_terminals_that_share_a_code_keep_their_ids():
    calls = calls_of("RHP" * 4).assign(locode=["NLRTM", "NLRTM", "GRPIR"] * 4, port=[7, 8, 9] * 4, vessel="x")
    ports = calibrate_calls(calls, columns={"ship": ""}).ports
    assert dict(zip(ports["id"], ports["iso3"], strict=True)) == {"7": "NLD", "8": "NLD", "9": "GRC"}


def test_ports_from_positions_alone(world):
    where = world.ports.set_index("id").loc[CALLS["port"], ["lon", "lat"]].to_numpy()
    where = where + np.random.default_rng(0).normal(0, 0.01, where.shape)
    calls = CALLS.drop(columns="port").assign(longitude=where[:, 0], latitude=where[:, 1])
    assert calibrate_calls(calls, world.ports).history_moves.equals(world.history_moves)
    clustered = calibrate_calls(calls)
    assert sorted(clustered.ports["iso3"]) == sorted(world.ports["iso3"])
    assert sorted(clustered.observed_calls.ravel()) == sorted(world.observed_calls.ravel())


def test_one_name_for_two_ports_needs_a_country():
    calls = calls_of("RH" * 6).assign(port="Victoria")
    with pytest.raises(InputError, match="'Victoria' may be"):
        calibrate_calls(calls)
    ports = pd.DataFrame(
        {"name": "Victoria", "iso3": ["CAN", "CMR"], "lon": [-123.4, 9.2], "lat": [48.4, 4.0]}
    )
    for table in (None, ports):
        world = calibrate_calls(calls.assign(country=["Canada", "CM"] * 6), table)
        assert sorted(world.ports["iso3"]) == ["CAN", "CMR"]


def test_a_choice_among_namesakes_is_reported():
    world = calibrate_calls(CALLS.replace({"NLRTM": "Portland"}))
    assert any("guessed: 'Portland as " in limit for limit in world.source.limits)


@pytest.mark.parametrize(
    ("calls", "settings", "message"),
    [
        (CALLS[["port"]], {}, "(?s)identifies the ship.*columns of times"),
        (CALLS.drop(columns="port"), {}, "column of ports"),
        (CALLS.assign(port="port12"), {}, "positions of 1 port.*download portwatch"),
        (CALLS.assign(lon=10.0, lat=120.0), {}, "row 1: lat is 120.*swapped"),
        (as_events(CALLS).assign(event="moored"), {}, "'moored'"),
        (as_events(CALLS).drop(columns="event"), {}, "--column event=NAME"),
        (CALLS.assign(port="NLRTM"), {}, "more ports"),
        (CALLS, {"min_calls": 26}, "No calls are left.*--min-calls"),
        (CALLS, {"min_calls": 0}, "at least 1"),
        (CALLS, {"year": 1999}, "No ship has 10 calls in 1999"),
        (CALLS, {"since": "1/2/21"}, "like 2024-03-31"),
        (CALLS, {"untyped": "ferry"}, "no vessel class"),
        (CALLS, {"types": {"Tug": "cargo"}}, "no row"),
        (CALLS, {"speed_knots": "fast"}, "--speed"),
        (CALLS, {"columns": {"ports.lon": "x"}}, "--ports"),
    ],
)
def test_bad_input_names_cause_and_remedy(calls, settings, message):
    with pytest.raises(InputError, match=message):
        calibrate_calls(calls, **settings)


def test_too_many_ports_are_refused(monkeypatch):
    monkeypatch.setattr(records, "MAX_PORTS", len(CODES) - 1)
    with pytest.raises(InputError, match="7 ports; the limit is 6"):
        calibrate_calls(CALLS)


def test_local_times_are_moved_to_utc(world):
    local = CALLS.assign(arrival=CALLS["arrival"] + 8 * HOUR, departure=CALLS["departure"] + 8 * HOUR)
    assert (
        calibrate_calls(local, options=ReadOptions(timezone="Asia/Singapore")).fingerprint
        == world.fingerprint
    )


def test_types_fall_into_classes():
    expected = {
        0: ["container", "General Cargo", "RoRo", "ro-ro", "Vehicles Carrier", "70", "Break Bulk"],
        1: ["dry_bulk", "DryBulk", "Bulk Carrier", "Ore/Oil Carrier"],
        2: ["Tanker", "LNG Carrier", "Chemical/Oil Products Tanker", "Liquid bulk", "84"],
        OTHER: ["Passenger/Ro-Ro Cargo Ship", "Tug", "Offshore Supply", "30", "Icebreaker"],
        UNTYPED: ["", "Unknown", "0"],
    }
    for number, labels in expected.items():
        assert [class_of_type(label) for label in labels] == [number] * len(labels)


def test_sizes_are_thirds_by_area():
    assert list(size_thirds(np.array([6, 1, np.nan, 2, 3, 4, 5]))) == [2, 0, -1, 0, 1, 1, 2]
