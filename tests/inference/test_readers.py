import datetime

import numpy as np
import pandas as pd
import pytest

from jaxship.errors import InputError
from jaxship.readers.portwatch import mean_transits, read_ports, read_transits

PORTS = """X,Y,portid,portname,ISO3,lat,lon,vessel_count_total,vessel_count_container,vessel_count_dry_bulk,\
vessel_count_general_cargo,vessel_count_RoRo,vessel_count_tanker,LOCODE
1.6e6,-2.6e6,port1,Lüderitz,NAM,-26.64,15.15,1461,1000,0,400,61,0,NA LUD
5e5,6.7e6,fso12,Offshore,nld.,52.5,4.2,2922,0,1461,0,0,1461,
"""
DAILY = """date,portid,n_container,n_dry_bulk,n_general_cargo,n_roro,n_tanker,n_cargo
2018-12-31,chokepoint1,90,90,90,90,90,360
2019-01-01,chokepoint1,1,10,2,3,20,16
2023-12-31,chokepoint1,3,20,4,5,40,32
2024-01-01,chokepoint1,0,1,0,0,2,1
2019-01-01,chokepoint5,7,8,0,0,9,15
"""


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_text(text, encoding)
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(("encoding", "mark"), [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t")])
def test_ports_become_calls_a_day_in_three_classes(file, encoding, mark):
    ports = read_ports(file(PORTS.replace(",", mark), encoding))
    assert ports.to_numpy().tolist() == [
        ["port1", "Lüderitz", "NAM", "NALUD", 15.15, -26.64, 4, 0, 0],
        ["fso12", "Offshore", "NLD", "", 4.2, 52.5, 0, 4, 4],
    ]


def test_what_the_ports_reader_skips_or_assumes_is_noted(file):
    notes = []
    ports = read_ports(file(PORTS + PORTS.splitlines()[1] + "\n0,0,p3,,XXX,1,2,,,,,,1461,\n"), notes=notes)
    assert ports["name"].tolist() == ["Lüderitz", "Offshore", "p3"]
    for words in ("4 empty counts", "skipped 1 rows that repeat", "1 ports have no known ISO3"):
        assert words in " ".join(notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("52.5", "152.5", "row 3: lat is empty or not from -90 to 90"),
        (",4.2,", ",,", "row 3: lon is empty"),
        (",400,", ",-400,", "row 2: vessel_count_general_cargo is not from 0"),
        (",400,", ",many,", "row 2, column vessel_count_general_cargo: 'many'"),
        ("fso12", "port1", "row 3: an earlier row has this portid"),
        ("fso12", "", "row 3: portid is empty"),
        ("port1", "chokepoint1", "a chokepoint, not a port"),
        ("lat,lon", "a,b", "no column for lat, lon"),
        ("vessel_count_tanker", "x", "no column for vessel_count_tanker"),
    ],
)
def test_faulty_ports_are_refused(file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_ports(file(PORTS.replace(old, new)))


def test_units_totals_and_slips_do_not_change_the_ports(file):
    header, first, second = PORTS.splitlines()
    units, total = ",,,,,deg,deg" + ",calls/year" * 6 + ",", "Total,,,,,,,4383,1000,1461,400,61,1461,"
    clean = read_ports(file(PORTS))
    for lines in (
        [header, units, first, second, total],
        [header, first.replace("-26.64,15.15", "15.15,-26.64"), second],
    ):
        assert read_ports(file("\n".join(lines))).equals(clean)


def test_a_total_and_short_years_do_not_change_the_transits(file):
    days = pd.date_range("2023-01-03", periods=40)
    rows = "".join(f"{day:%y-%m-%d},chokepoint1,{day.day},0,0,0,0,0\n" for day in days)
    daily = read_transits(file(f"{DAILY.splitlines()[0]}\n{rows}Total,,99999,0,0,0,0,0\n"))
    assert list(daily["date"]) == list(days) and list(daily["cargo"]) == list(days.day)


def test_too_many_ports_are_refused(file):
    table = pd.read_csv(file(PORTS)).iloc[np.zeros(6001, int)].assign(portid=np.arange(6001))
    with pytest.raises(InputError, match="6,001 ports; the limit is 6,000"):
        read_ports(table)


def test_means_cover_2019_to_2023_unless_told_otherwise(file):
    daily = read_transits(file(DAILY))
    assert mean_transits(daily).T.to_dict("list") == {"suez": [9, 15, 30], "malacca-south": [7, 8, 9]}
    later = mean_transits(daily, "2023-12-31", datetime.date(2024, 1, 1))
    assert later.T.to_dict("list") == {"suez": [6, 10.5, 21]}
    with pytest.raises(InputError, match="runs from 2018-12-31 to 2024-01-01"):
        mean_transits(daily, "2025-01-01", "2025-12-31")
    with pytest.raises(InputError, match="`transits_until` is '31/12/2020'"):
        mean_transits(daily, None, "31/12/2020")


@pytest.mark.parametrize("stamp", ["1546300800000", "2019/01/01 00:00:00+00", "2019-01-01T00:00:00+02:00"])
def test_a_day_is_the_same_however_it_is_stamped(file, stamp):
    daily = read_transits(file(f"{DAILY.splitlines()[0]}\n{stamp},chokepoint2,1,1,1,1,1,4\n"))
    assert daily.to_numpy().tolist() == [[pd.Timestamp("2019-01-01"), "panama", 3, 1, 1]]


@pytest.mark.parametrize("form", ["%d.%m.%Y", "%m/%d/%Y"])
def test_days_in_a_row_show_which_part_is_the_day(file, form):
    days, (header, row, *_) = pd.date_range("2023-03-01", periods=9), DAILY.splitlines()
    rows = [f"{day:{form}}{row[10:]}" for day in days]
    assert read_transits(file("\n".join([header, *rows])))["date"].tolist() == days.tolist()


def test_repeats_gaps_and_unknown_gates_do_not_shift_the_means(file):
    extra = "2019-01-01,chokepoint1,1,10,2,3,20,16\n2020-01-01,chokepoint1,,0,0,0,0,0\n"
    notes = []
    daily = read_transits(file(DAILY + extra + "2020-01-01,chokepoint99,1,1,1,1,1,4\n"), notes=notes)
    assert mean_transits(daily).loc["suez"].tolist() == [9, 15, 30]
    assert len(notes) == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2023-12-31", "2019-01-01", "row 4: an earlier row has this chokepoint and date"),
        ("2023-12-31", "", "row 4: the date is empty"),
        ("chokepoint", "port", "no portid such as chokepoint1"),
        (",40,", ",-40,", "row 4: n_tanker is not from 0"),
    ],
)
def test_faulty_transits_are_refused(file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_transits(file(DAILY.replace(old, new)))


def test_portwatchs_own_column_names_outrank_general_ones(file):
    ports = read_ports(file(PORTS.replace("X,Y,", "id,name,")))
    assert ports[["id", "name"]].to_numpy().tolist() == [["port1", "Lüderitz"], ["fso12", "Offshore"]]
    assert set(read_transits(file(DAILY.replace("n_cargo", "id")))["gate"]) == {"suez", "malacca-south"}
