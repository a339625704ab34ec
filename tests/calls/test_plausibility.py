"""Worlds that no ships could sail, and the account of how a file was read."""

import numpy as np
import pandas as pd
import pytest

from jaxship import InputError, ReadOptions, World, calibrate_calls
from jaxship.network.shore import inland_nm, offshore_nm
from tests.calls.made import dropped, noted, ring
from tests.calls.test_command import calibrate

pytestmark = pytest.mark.usefixtures("with_flags")

CALLS = ring("NLRTM", "DEHAM", "BEANR", "GBFXT")
HOUR = pd.Timedelta(hours=1)


def jetty(lon, lat):
    return {
        "ports": pd.DataFrame({"id": ["GBFXT"], "name": "Jetty", "locode": "GBZZ9", "lon": lon, "lat": lat})
    }


@pytest.mark.parametrize(
    ("calls", "settings", "message"),
    [
        (CALLS.replace("GBFXT", "SGSIN"), {}, "1 port that no ship could reach in the time: 'SGSIN"),
        (CALLS, jetty(21.0, 52.2), "ports far inland: 'GBFXT"),
        (ring("NLRTM", "SGSIN", "USLAX", "BRSSZ"), {}, "no ship could reach|over 35 knots"),
        (
            CALLS.assign(departure=CALLS["arrival"] + HOUR / 60),
            {},
            "stay in port is 1 minutes.*of the record",
        ),
        (
            CALLS.assign(**{end: CALLS[end].dt.strftime("%y-%m-%d") for end in ("arrival", "departure")}),
            {"options": ReadOptions(dates="day-first"), "min_calls": 1},
            "stay in port is 365 days.*--dates",
        ),
        (
            CALLS.assign(imo=CALLS["imo"].where(CALLS.index < 24)),
            {},
            "50% of the records were dropped.*no IMO",
        ),
        (CALLS.assign(type=np.repeat(["Tanker", "K2"], 24)), {}, "50% of the records.*unknown types: 'K2'"),
        (
            CALLS.assign(departure=CALLS["departure"] - np.where(CALLS.index % 3, 0, 40) * HOUR),
            {},
            "33% of the rows end",
        ),
    ],
)
def test_an_implausible_world_is_refused_unless_allowed(calls, settings, message):
    with pytest.raises(InputError, match=f"(?s)implausible world.*({message}).*--allow-implausible"):
        calibrate_calls(calls, **settings)
    world = calibrate_calls(calls, allow_implausible=True, **settings)
    assert any("although it is implausible" in limit for limit in world.source.limits)


def test_rare_errors_are_borne_and_a_small_wrong_port_or_ship_is_left_out():
    calls = ring("NLRTM", "DEHAM", "BEANR", "GBFXT", ships=200)
    calls.loc[[5, 18, 31], "port"] = "AUSYD"
    calls.loc[100, "departure"] += 200 * HOUR
    calls["imo"] = calls["imo"].replace({9_000_051: 9_000_050, 9_000_054: 9_000_050})
    calls.loc[calls["imo"] == 9_000_050, "departure"] += 40 * HOUR
    world = calibrate_calls(calls)
    assert "AUSYD" not in set(world.ports["id"]) and dropped(world, "no ship could reach") == 3
    assert dropped(world, "two places at once: '9000050'") == 36 and world.n_ships == 197


def test_local_times_across_the_date_line_are_plausible():
    calls = ring("FJSUV", "WSAPW", every_days=3.5)
    ahead = np.where(calls["port"] == "FJSUV", 12, -11) * HOUR
    world = calibrate_calls(
        calls.assign(arrival=calls["arrival"] + ahead, departure=calls["departure"] + ahead)
    )
    assert not world.source.details["doubts"] and not noted(world, "misplaced")


def test_the_shore():
    # Rotterdam, Manaus, Duluth and Wuhan; then Madrid, Kentucky and the middle of the Atlantic.
    points = np.array(
        [(4.4, 51.9), (-60, -3.14), (-92.1, 46.77), (114.3, 30.58), (-3.7, 40.4), (-83, 37.6), (-40, 30)]
    )
    assert list(inland_nm(points) > 100) == [False] * 4 + [True] * 2 + [False]
    assert inland_nm(points[:4]).max() < 15 and list(offshore_nm(points) > 500) == [False] * 6 + [True]


def test_a_dry_run_writes_the_guesses_to_correct_and_pass_back(tmp_path):
    source, table, out = tmp_path / "calls.csv", tmp_path / "ports.csv", tmp_path / "my.world"
    ring("NLRTM", "Dunkirk", "=North Jetty", "Antwerp").assign(agent="X").to_csv(source, index=False)
    dry = calibrate(source, "--dry-run", "--write-ports", table, "--out", out)
    assert dry.exit_code == 2 and "positions of 1 port" in dry.output and not out.exists()
    assert all(text in dry.output for text in ("port=port", "Not used: agent", "Dunkirk is Dunkerque, FRA"))
    guesses = pd.read_csv(table).set_index("as_written")
    assert guesses["lon"].round().fillna(0).to_dict() == {"Antwerp": 4, "Dunkirk": 2, "'=North Jetty": 0}

    guesses.loc[["'=North Jetty", "Antwerp"], ["lon", "lat"]] = [(3.2, 51.35), (4.25, 51.3)]
    guesses.to_csv(table)
    saved = table.read_bytes()
    assert (
        calibrate(source, "--dry-run", "--write-ports", table).exit_code == 2 and table.read_bytes() == saved
    )
    assert calibrate(source, "--ports", table, "--dry-run").exit_code == 0
    run = calibrate(source, "--ports", table, "--out", out)
    assert run.exit_code == 0 and "guessed" not in run.output
    ports = World.load(out).ports.set_index("id")["lon"].round(2)
    assert ports.to_dict() == {"=North Jetty": 3.2, "BEANR": 4.25, "FRDKK": 2.38, "NLRTM": 4.44}


def test_a_refusal_prints_how_the_file_was_read(tmp_path):
    CALLS.replace("GBFXT", "Singapore").to_csv(tmp_path / "calls.csv", index=False)
    run = calibrate(tmp_path / "calls.csv", "--out", tmp_path / "my.world")
    assert (
        run.exit_code == 2 and "arrival=arrival" in run.output and "Singapore is Singapore, SGP" in run.output
    )
    assert (
        calibrate(tmp_path / "calls.csv", "--out", tmp_path / "my.world", "--allow-implausible").exit_code
        == 0
    )
    assert "--out" in calibrate(tmp_path / "calls.csv").output
