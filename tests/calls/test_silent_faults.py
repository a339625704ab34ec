"""Files that could give a wrong world in silence. `cases/` has one of each kind, and each test two more."""

import numpy as np
import pandas as pd
import pytest

import jaxship
from jaxship import InputError
from jaxship.errors import fold
from jaxship.network.land import on_land
from jaxship.network.sphere import along, great_circle_nm
from jaxship.places import worldwide
from jaxship.readers.portwatch import read_ports, read_transits
from tests.calls.made import CASES, ring
from tests.calls.test_cases import NORTH_SEA, case, country_at, read, said, stay_hours

HOUR = pd.Timedelta(hours=1)
IBERIA, JAPAN = ("ESVLC", "ESBCN", "ESALG", "PTLIS"), ("JPTYO", "JPNGO", "JPUKB", "KRPUS")


def ids(records):
    return set(records.ports["id"])


def test_a_state_is_binding():
    records = case("state-overruled")
    assert (country_at(records, -79.85, 43.27), country_at(records, -75.48, 39.57)) == ("CAN", "USA")
    # Their voyages speak for the namesakes in England and in Maine.
    records = read(ring("Newcastle NSW", "Felixstowe", "Portland (Victoria)", "Dover, Kent", every_days=70))
    assert country_at(records, 151.78, -32.92) == country_at(records, 141.6, -38.35) == "AUS"
    calls = ring("Sydney", "Victoria", "Richmond", every_days=40)
    records = read(calls.assign(provincia=["Nova Scotia", "BC", "Calif."] * 16))
    assert sorted(records.ports["lon"].round()) == [-123, -122, -60]


@pytest.mark.parametrize("label", ["Boston, TX", "Hamilton, Quebec", "Cartagena, Chile", "Florence, AL"])
def test_a_port_that_its_state_or_country_lacks_is_refused_by_name(label):
    with pytest.raises(InputError, match=f"lack the positions of 1 port.*{label}"):
        read(ring("Miami", label, "Savannah", every_days=40))


def test_a_country_or_a_position_is_binding():
    assert not worldwide.by_name("Portland, ME", "GBR") and not worldwide.by_name("Sydney, Canada", "AUS")
    assert worldwide.by_name("San Juan", "USA")[0].port.iso3 == "PRI"
    # With its longitude's sign changed, this spot on the Gulf of Guinea would be a listed namesake's.
    ports = pd.DataFrame({"name": ["Tabou", "Lome"], "lon": [7.2, 1.28], "lat": [4.42, 6.14]})
    assert country_at(read(ring(*ports["name"]), ports), 7.2, 4.42) == "NGA"
    ports = pd.DataFrame({"port": ["A", "B"], "name": ["Portland", "Wilmington"], "state": ["Oregon", "DE"]})
    assert read(ring(*"AB", every_days=40), ports).ports["lon"].round().tolist() == [-123, -76]


def test_a_status_is_no_state_and_a_state_does_not_hide_the_ports_table():
    calls = ring("Rotterdam (West)", "Hamburg", "Antwerp", "Felixstowe")
    assert ids(read(calls.assign(state="OK"))) == set(NORTH_SEA)
    ports = pd.DataFrame({"name": ["Hamilton", "Halifax"], "lon": [-79.8, -63.6], "lat": [43.28, 44.66]})
    calls = ring(*ports["name"], every_days=9).assign(province=["ON", "NS"] * 24)
    assert sorted(read(calls, ports).ports["lat"]) == [43.28, 44.66]


def test_far_alias():
    assert country_at(case("far-alias"), -80.05, 26.77) == "USA"


@pytest.mark.parametrize(
    "name", ["Palm Beach", "Riverside", "Ocean Beach", "Bellevue", "Villanueva", "Neustadt"]
)
def test_a_towns_own_name_is_no_alias_of_another_place(name):
    assert all(fold(name) in fold(found.port.name) for found in worldwide.by_name(name))


def test_one_stray_clock():
    assert stay_hours(case("one-stray-clock")) == {30}
    calls = ring(*IBERIA)
    for headings, stray in (
        (("Fecha llegada", "Hora llegada", "Fecha salida", "Hora salida"), 2),
        (("Ankunftsdatum", "Ankunftszeit", "Abfahrtsdatum", "Abfahrtszeit"), 1),
    ):
        parts = [
            list(calls[end].dt.strftime(form)) for end in ("arrival", "departure") for form in ("%F", "%H:%M")
        ]
        parts[stray][7] = calls.iloc[7, 2 + stray // 2].strftime("%F %H:%M")
        table = calls[["imo", "port"]].assign(**dict(zip(headings, parts, strict=True)))
        assert read(table).calls.equals(read(calls).calls)
    # A spreadsheet's days, of which one has a fraction.
    day = (calls["arrival"] - pd.Timestamp("1899-12-30")).dt.days + 0.27 * (calls.index == 7)
    table = calls.drop(columns="arrival").assign(arrival_date=day, arrival_time="06:30")
    assert read(table).calls.equals(read(calls).calls)


def test_record_time_of_plan():
    records = case("record-time-of-plan")
    assert stay_hours(records) == {30} and "eta was taken as arrival" in said(records)
    calls = ring(*JAPAN)
    filed = calls["arrival"] - 50 * HOUR
    for arrival, departure, suffix in (
        ("ETA", "ETD", "_ts"),
        ("Arrivée prévue", "Départ prévu", " horodatage"),
    ):
        times = {arrival + suffix: filed, departure + suffix: filed + HOUR}
        table = calls.assign(**times).rename(columns={"arrival": arrival, "departure": departure})
        assert read(table).calls.equals(read(calls).calls)


@pytest.mark.parametrize(
    ("heading", "kept", "off"),
    [("Ausgelassen", "nein", "ja"), ("estado", "no cancelada", "omitida"), ("isBlanked", 0, 1)],
)
def test_omitted_flag(heading, kept, off):
    records = case("omitted-flag")
    assert (len(records.calls), ids(records)) == (48, set(NORTH_SEA)) and "12 rows of calls" in said(records)
    calls = ring(*IBERIA).assign(cancelled="N")
    missed = calls[::4].assign(port="FRMRS", arrival=calls["arrival"] + 40 * HOUR, departure=pd.NaT)
    rows = [calls.assign(**{heading: kept}), missed[:6].assign(**{heading: off})]
    rows.append(missed[6:].assign(**{heading: kept}, cancelled="Y"))
    assert read(pd.concat(rows)).calls.equals(read(calls).calls)


@pytest.mark.parametrize(
    ("code", "lon", "lat"),
    [("CNYSN", 122.06, 30.62), ("CNXGG", 117.75, 38.98), ("TRAMB", 28.68, 40.96), ("MAPTM", -5.5, 35.89)],
)
def test_usual_code_unknown(code, lon, lat):
    assert country_at(case("usual-code-unknown"), 121.5, 31.3) == "CHN"
    assert country_at(read(ring(code, "SGSIN", "LKCMB", every_days=40)), lon, lat)


@pytest.mark.parametrize(
    "headings",
    [
        ("Llegada real", "Salida real", "Llegada prevista", "Salida prevista"),
        ("实际到港", "实际离港", "预计到港", "预计离港"),
    ],
)
@pytest.mark.parametrize("actual_rows", [4, 40])
def test_actual_or_planned_by_row(headings, actual_rows):
    records = case("actual-or-planned-by-row")
    assert (
        len(records.calls) == 48
        and stay_hours(records) == {30}
        and "24 rows had only planned" in said(records)
    )
    calls = ring(*JAPAN)
    happened, ends = calls.index < actual_rows, ("arrival", "departure")
    times = [calls[end].where(happened) for end in ends] + [
        calls[end] - 5 * HOUR * happened.astype(int) for end in ends
    ]
    table = calls[["imo", "port"]].assign(**dict(zip(headings, times, strict=True)))
    assert read(table).calls.equals(read(calls).calls)


def test_no_stay_runs_from_an_actual_time_to_a_planned_one():
    calls = ring(*JAPAN).rename(columns={"arrival": "ata", "departure": "atd"})
    calls = calls.assign(
        eta=calls["ata"], etd=calls["atd"] + 9 * HOUR, atd=calls["atd"].where(calls.index > 0)
    )
    assert read(calls).calls["departure"].isna().sum() == 1


def test_port_plus_terminal():
    two_columns = read(CASES / "port-plus-terminal/two-columns.csv")
    assert ids(case("port-plus-terminal")) == ids(two_columns) == set(NORTH_SEA)
    spanish = "Valencia Muelle Sur", "APM Terminals Algeciras", "Barcelona Terminal BEST", "Lisboa Cais 3"
    assert ids(read(ring(*spanish))) == set(IBERIA)
    calls = ring("Genova", "La Spezia", "Livorno", "Napoli").rename(columns={"port": "Località"})
    quays = ["Sampierdarena", "Fornelli", "Toscana", "Bausan"] * 12
    assert ids(read(calls.assign(**{"Banchina del porto": quays}))) == {"ITGOA", "ITSPE", "ITLIV", "ITNAP"}
    berths = read(calls.assign(port=["B7", "K12", "D3", "M1"] * 12))
    assert country_at(berths, 8.9, 44.4) == "ITA" and "Località was taken as port_name" in said(berths)
    assert not worldwide.by_name("Hamburg Heights") and not worldwide.by_name("Nueva Valencia del Norte")


def test_listed_port_missing():
    assert country_at(case("listed-port-missing"), 17.95, -33.02) == "ZAF"
    records = read(ring("Tangier Med", "Yanbu", "Khalifa Port", every_days=20))
    places = (-5.5, 35.89), (38.05, 24.08), (54.66, 24.8)
    assert [country_at(records, *place) for place in places] == ["MAR", "SAU", "ARE"]


def miles_ashore(line):
    line = np.array(line)
    ashore = on_land(along(line[:-1], line[1:], np.linspace(0, 1, 200))).mean(axis=1)
    return ashore @ great_circle_nm(line[:-1], line[1:])


def test_last_leg_over_land():
    folder = CASES / "last-leg-over-land"
    world = jaxship.calibrate_calls(folder / "calls.csv", folder / "ports.csv")
    (routed,) = jaxship.route((-48.69, -26.89), (-68.30, -54.81)).geometry["coordinates"]
    for line in (routed, world.network.points[world.routes.path(0, 1)]):
        # The Beagle Channel runs east from Ushuaia, a degree north of Cape Horn.
        assert min(lat for _, lat in line) > -55.2 and miles_ashore(line[-4:]) < 5


@pytest.mark.parametrize(
    ("start", "end"),
    # A headland or an island lies between them, and the nearest lane lies far out or to the north.
    [((-71.63, -33.03), (-71.62, -33.59)), ((-48.65, -26.9), (-48.65, -28.23))],
)
def test_a_short_route_neither_doubles_back_nor_crosses_land(start, end):
    ports = pd.DataFrame([("A", *start), ("B", *end)], columns=["id", "lon", "lat"])
    world = jaxship.calibrate_calls(ring(*"AB"), ports)
    (routed,) = jaxship.route(start, end).geometry["coordinates"]
    for line in (np.array(routed), world.network.points[world.routes.path(0, 1)]):
        assert great_circle_nm(line[:-1], line[1:]).sum() < 1.3 * great_circle_nm(line[0], line[-1])
        assert miles_ashore(line) < 8
        assert line[:, 1].max() < start[1] + 0.05


@pytest.mark.parametrize(("ports", "ahead"), [(IBERIA, 2), (JAPAN, 3)])
def test_through_bookings(ports, ahead):
    records = case("through-bookings")
    assert len(records.calls) == 48 and records.calls.eval("departure - arrival").dropna().eq(18 * 3600).all()
    assert (np.diff(records.calls["port"].to_numpy().reshape(4, 12)) != 0).all()
    calls = ring(*ports)
    later = [calls.groupby("imo").shift(-n) for n in range(1, ahead + 1)]
    legs = pd.concat(calls.assign(destination=own["port"], arrival=own["arrival"]).dropna() for own in later)
    headings = ["IMO", "Puerto de origen", "Llegada", "Salida", "Puerto de destino"]
    legs = legs.set_axis(headings, axis=1) if ahead == 2 else legs.rename(columns={"port": "from_port"})
    found = read(legs.sample(frac=1, random_state=0))
    assert found.calls["port"].equals(read(calls).calls["port"]) and "through bookings" in said(found)


@pytest.mark.parametrize("columns", [{"Kürzel": ["hh", "hb"]}, {"id": [1, 2], "réf": [7001, 7002]}])
def test_ports_id_by_cells(columns):
    records = case("ports-id-by-cells")
    assert ids(records) == {"P01", "P02", "P03", "P04"} and "site_ref was taken as ports.id" in said(records)
    labels = list(columns.values())[-1]
    ports = pd.DataFrame(columns | {"lon": [9.95, 8.55], "lat": [53.54, 53.56]})
    assert ids(read(ring(*labels), ports)) == set(map(str, labels))


def test_transits_id_renamed():
    file, notes = CASES / "transits-id-renamed/transits.csv", []
    table = pd.read_csv(file)
    expected = read_transits(table.rename(columns={"chokepoint_id": "portid"}))
    assert (
        read_transits(file, notes=notes).equals(expected) and "chokepoint_id was taken as portid" in notes[0]
    )
    numbered = table.rename(columns={"chokepoint_id": "Engpass", "date": "Tag"}).assign(id=table.index)
    assert read_transits(numbered).equals(expected)
    assert read_transits(table.drop(columns="chokepoint_id")).equals(expected)
    in_ms = (pd.to_datetime(table["date"]) - pd.Timestamp(0)) // pd.Timedelta(milliseconds=1)
    assert read_transits(table.assign(date=in_ms, saved="2024-01-05")).equals(expected)
    ports = pd.read_csv(file.with_name("ports.csv"))
    assert read_ports(ports.rename(columns={"portid": "clave"})).equals(read_ports(ports))


def test_ids_that_are_numbers_name_ports(tmp_path):
    ports = pd.DataFrame({"id": [7, 12], "lon": [4.1, 9.95], "lat": [51.95, 53.54]})
    world = jaxship.calibrate_calls(ring(7, 12), ports)
    (file := tmp_path / "shut.toml").write_text("[[port_shock]]\nports = [12]\ndays = 9\nberth_factor = 0\n")
    scenario = jaxship.Scenario.load(file)
    assert scenario.shocks == (jaxship.PortShock(ports=np.int64(12), days=9, berth_factor=0),)
    results = jaxship.run(scenario, world, seeds=2, maps=False)
    assert results.plot_arrivals(12) and world.gazetteer.choose(7).port.lon == 4.1
    assert jaxship.lane([7, 12], scenario, world=world, seeds=2).data["ports"]
