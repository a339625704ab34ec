import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from jaxship import InputError
from jaxship.csvfile import write_csv
from jaxship.readers.tabular import ReadOptions, formats, options, read_table

pytestmark = pytest.mark.usefixtures("with_flags")

ROLES = {"name": ["port_name"], "iso2": [], "depth": ["depth_m"], "seen": ["last_seen"]}
HEADER = "port_name,iso2,depth_m,last_seen\n"
BODY = "Lüderitz,NA,8.75,2024-02-13 06:30\nMalmö,SE,-1200.5,2024-03-01 18:00\n"
CLEAN = HEADER + BODY


def read(tmp_path, content, roles=ROLES, columns=None, **settings):
    path = tmp_path / "ports.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, roles, columns, ReadOptions(**settings))


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def typed():
    return pd.read_csv(io.StringIO(CLEAN), keep_default_na=False, parse_dates=["last_seen"])


def workbook(*titles):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in (["Ports"], [], list(typed()), *typed().itertuples(index=False)):
            sheet.append(list(row))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


SAVED = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "thousands": CLEAN.replace("-1200.5", '"−1,200.5"'),
    "spaces and quotes": CLEAN.replace(",NA,", ', "NA", '),
    "title rows": 'sep=,\n"Ports, 2024\nsecond line"\n\n' + CLEAN,
    "empty rows": "\n" + HEADER + "\n,,,\n" + BODY + " \n\n",
    "footer": CLEAN + "Source: the harbour master\n",
    "footer with commas": CLEAN + "Source: the harbour master,,,\nPrinted on Monday,,,\n",
    "total": CLEAN + "Total,,-1191.75,\n",
    "total under dates": CLEAN + ",2 ports,-1191.75,Summe:\n",
    "subtotal": HEADER + BODY.replace("30\n", "30\nLüderitz Total,,8.75,\n"),
    "units": HEADER + ",,m,UTC\n" + BODY,
    "one unit": HEADER + ",,[m],\n" + BODY,
    "stray byte": CLEAN.encode().replace("ö".encode(), b"\xf6"),
    "stray byte after a mark": CLEAN.encode("utf-8-sig").replace("ö".encode(), b"\xf6"),
    "mac": CLEAN.encode("mac_roman"),
    "dos": CLEAN.encode("cp850"),
    "header repeated": HEADER + BODY.replace("30\n", "30\n" + HEADER),
    "trailing commas": HEADER + BODY.replace("\n", ",,\n"),
    "other headings": "Port Name, ISO2 ,DEPTH (metres),lastSeen\n" + BODY,
    "separate accents": CLEAN.replace("ö", "o\u0308").replace("8.75", "８.７５"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(ports=CLEAN),
    "parquet": typed().astype({"iso2": "category"}).to_parquet(),
    "excel": workbook("Data"),
}


@pytest.mark.parametrize("form", [*SAVED, "frame"])
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    table = read_table(typed().set_index("iso2"), ROLES) if form == "frame" else read(tmp_path, SAVED[form])
    assert list(table.text("name")) == ["Lüderitz", "Malmö"]
    assert list(table.text("iso2")) == ["NA", "SE"]
    assert list(table.numbers("depth")) == [8.75, -1200.5]
    assert list(table.times("seen").astype(str)) == ["2024-02-13T06:30:00", "2024-03-01T18:00:00"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("a,b\n1,2\n", "no column for name.*Its columns are a, b"),
        (HEADER + "Cork, Ireland,IE,1,2024-01-01\n", "row 2 has 5 cells"),
        (HEADER + 'Cork,IE,1,"2024-01-01\n' + BODY, "row 2: a quotation mark is never closed"),
        ("Title\n\n" + CLEAN + "\nCork,IE,deep,\n", "row 7, column depth_m: 'deep' is not a number"),
        (CLEAN + "Cork,IE,1,2023-02-29\n", "row 4.*not a day in the calendar"),
        (CLEAN + "Cork,IE,1,2023-02-02 10:00 CST\n", "time zone"),
        (CLEAN + "Cork,IE,1,2023-02-02 25:00\n", "not a date or time"),
        (HEADER + "Cork,IE,1,01/02/2024\n", "--dates day-first"),
        (HEADER + "Cork,IE,1,13/02/2024\nCobh,IE,1,02/13/2024\n", "row 3.*Write all dates one way"),
        (HEADER + 'Cork,IE,"1,234",\n', "1234 or 1.234.*--decimal"),
        (HEADER.replace(",", ";") + "Cork;IE;1.234;\n", "--decimal"),
        ((HEADER + "Северный причал,RU,1,\n").encode("cp1251"), "line 2.*--encoding cp1251"),
        ((HEADER + "北方码头,CN,1,\n远洋之星,CN,1,\n").encode("gbk"), "--encoding gb18030"),
        ((HEADER + "북쪽 부두,KR,1,\n바다의 별,KR,1,\n").encode("cp949"), "--encoding cp949"),
        ((HEADER + "きたふとう,JP,1,\n第三桟橋,JP,1,\n").encode("cp932"), "--encoding cp932"),
        (BODY, "has no header: row 1 already holds data.*such as name,iso2,depth,seen"),
        (HEADER + "Cork,IE,1,21-03-23\n", "--dates year-first"),
        ("port_name,Port Name\na,b\n", "several columns for name"),
        ('{"features": []}', "JSON"),
        (b"\x89PNG\r\n\x00\x00\x01" + b"a" * 50, "not text"),
        (b"\xd0\xcf\x11\xe0 old workbook", "Save it as .xlsx"),
        (SAVED["gzip"][:-12], "cut short"),
        (SAVED["parquet"][:-12], "cut short"),
        (SAVED["excel"][:-50], "cut short"),
        (zipped(a=CLEAN, b=CLEAN), "archive of a, b"),
        (workbook("2023", "2024"), "2023, 2024.*--sheet"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_a_faulty_or_ambiguous_file_gets_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        table = read(tmp_path, content)
        table.require("name")
        table.numbers("depth"), table.times("seen")


def test_flags_settle_what_the_file_leaves_open(tmp_path):
    content = (HEADER + 'Мурманск,RU,"1,234",01/02/2024 12:00\n').encode("cp1251")
    table = read(
        tmp_path, content, encoding="cp1251", decimal="comma", dates="day-first", timezone="Asia/Tokyo"
    )
    assert (table.text("name")[0], table.numbers("depth")[0]) == ("Мурманск", 1.234)
    assert str(table.times("seen")[0]) == "2024-02-01T03:00:00"
    table = read(tmp_path, content, encoding="cp1251", decimal="point", dates="month-first")
    assert (table.numbers("depth")[0], str(table.times("seen")[0])) == (1234, "2024-01-02T12:00:00")
    assert len(read(tmp_path, workbook("2023", "2024"), sheet="2024")) == 2
    assert read(tmp_path, CLEAN, encoding="cp1251").text("name")[1] == "Malmö"


def test_other_columns_settle_the_date_order_and_the_decimal_mark(tmp_path):
    table = read(tmp_path, "a;b;c;d\n01/02/2024;13/02/2024;1.234;0,5\n", dict.fromkeys("abc", ()))
    assert (str(table.times("a")[0]), table.numbers("c")[0]) == ("2024-02-01T00:00:00", 1234)


@pytest.mark.parametrize(
    "spelling",
    [
        "2024-03-15T14:05:00Z",
        "2024-03-15T14:05:00.123456789",
        "2024-03-15 19:35:00+05:30",
        "2024-03-15 09:05:00.000 -0500",
        "2024-03-15 14:05:00 UTC",
        "2024/3/15 15:05 CET",
        "15/03/2024 14:05",
        "3/15/24 2:05 PM",
        "15.03.2024, 14:05:00",
        "15-Mar-24 14:05",
        "March 15th, 2024 2:05 p.m.",
        "Fri, 15 Mar 2024 14:05:00 GMT",
        "2024-03-16 12:05 AM UTC+10",
        "2024-03-15 1405",
        "2024-03-15 140500",
        "15/03/2024 - 14:05",
        "2024-03-15-14.05.00",
        "15.03.2024 14.05 Uhr",
        "15/03/2024 à 14h05",
        "15 Mar 2024 1405 hrs LT",
        "15-03-2024 14:05 (local)",
        "15MAR2024:14:05:00",
        "20240315 1605+0200",
        "14:05 15/03/2024",
        "Fri Mar 15 14:05:00 2024",
        "15. März 2024 14:05",
        "15/03/2024 02:05:00 p. m.",
        "2024-03-15 오후 2:05",
        "151405Z Mar 24",
        "Fri Mar 15 2024 15:05:00 GMT+0100 (Central European Standard Time)",
        "15 de marzo de 2024 14:05",
        "2024年3月15日 14时05分",
        "20240315T140500Z",
        "202403151405",
        "1710511500",
        "1710511500000",
        "1710511500000000000",
        "45366.5868055556",
    ],
)
def test_spellings_of_one_time(spelling):
    for empty in ("", "NA"):
        times = read_table(pd.DataFrame({"seen": [spelling, empty], "name": "x"}), ROLES).times("seen")
        assert list(times.astype(str)) == ["2024-03-15T14:05:00", "NaT"]


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d %B %Y %H:%M:%S%z"])
def test_random_times_survive_their_spelling(form):
    seconds = np.random.default_rng(0).integers(10**9, 2 * 10**9, 500)
    stamps = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(
        "America/St_Johns" if "%z" in form else "UTC"
    )
    times = read_table(pd.DataFrame({"seen": stamps.strftime(form)}), ROLES).times("seen")
    assert list(times.astype(int)) == list(seconds)


@pytest.mark.parametrize(
    "form", ["%y-%m-%d", "%d-%m-%y", "%m/%d/%y", "%y/%m/%d %H:%M", "%d-%b-%y", "%y-%b-%d"]
)
def test_the_column_settles_where_a_short_year_stands(form):
    """Or else it is refused: a wrong order is never taken."""
    rng, settled = np.random.default_rng(0), 0
    for _ in range(60):
        start = pd.Timestamp("2005-01-01") + pd.Timedelta(days=rng.integers(6000))
        days = pd.date_range(start, periods=rng.choice([10, 40, 400]), freq=f"{rng.choice([1, 3])}D")
        try:
            times = read_table(pd.DataFrame({"seen": days.strftime(form)}), ROLES).times("seen")
        except InputError as error:
            assert "--dates" in str(error) and len(days) == 10
            continue
        assert (times == days).all()
        settled += 1
    assert settled > 50


@pytest.mark.parametrize(("form", "order"), [("%d/%m/%y", "day-first"), ("%y-%m-%d", "year-first")])
def test_months_are_not_taken_for_days(form, order):
    months = pd.date_range("2019-01-01", "2025-12-01", freq="MS")
    frame = pd.DataFrame({"seen": months.strftime(form)})
    with pytest.raises(InputError, match="--dates"):
        read_table(frame, ROLES).times("seen")
    assert (read_table(frame, ROLES, options=ReadOptions(dates=order)).times("seen") == months).all()


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    days = pd.date_range("2023-01-01", "2023-03-31")
    cells = np.where(days.day <= 12, days.strftime("%Y-%d-%m"), days.strftime("%d/%m/%Y"))
    with pytest.raises(InputError, match=r"row 13.*exchanged their days and months"):
        read_table(pd.DataFrame({"seen": cells}), ROLES).times("seen")


@pytest.mark.parametrize(
    "clocks",
    [
        ["0030", "1405"],
        [30, 1405],
        [3000, 140500],
        ["0.30", "14.05"],
        ["00h30", "1405 LT"],
        [1 / 48, 845 / 1440],
    ],
)
def test_clocks_in_a_column_of_their_own(clocks):
    frame = pd.DataFrame({"name": [20240315, 20240316], "seen": clocks})
    times = read_table(frame, ROLES).times("seen", "name")
    assert list(times.astype(str)) == ["2024-03-15T00:30:00", "2024-03-16T14:05:00"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Мурманск", "Новороссийск"]),
        ("gbk", ["上海", "青岛港"]),
        ("cp949", ["부산", "인천"]),
        ("cp932", ["横浜", "神戸"]),
        ("cp1250", ["Świnoujście", "Gdańsk"]),
        ("cp1252", ["São Tomé", "Ærøskøbing"]),
    ],
)
def test_known_names_tell_the_encoding(tmp_path, encoding, names):
    table = read(tmp_path, (HEADER + "".join(f"{name},,1,\n" for name in names)).encode(encoding))
    assert list(table.text("name")) == names and "not UTF-8" in table.notes[0]


@pytest.mark.parametrize(
    "cell",
    [
        "-51.95",
        "51,95 S",
        "51°57'S",
        "51° 57′ 00″ S",
        "S 51 57.0",
        "5157S",
        "515700S",
        "05157W",
        "-51:57",
        "(51.95)",
    ],
)
def test_spellings_of_one_angle(cell):
    assert read_table(pd.DataFrame({"depth": [cell]}), ROLES).degrees("depth")[0] == pytest.approx(-51.95)


def test_an_optional_column_may_hold_what_is_no_number_or_time():
    frame = pd.DataFrame({"depth": ["8 m", "#DIV/0!", "9", "deep"], "seen": ["2024-03-15", "TBA"] * 2})
    table = read_table(frame, ROLES)
    np.testing.assert_array_equal(table.numbers("depth", optional=True), [8, np.nan, 9, np.nan])
    assert list(np.isnat(table.times("seen", optional=True))) == [False, True] * 2
    assert "row 2: '#DIV/0!'" in table.notes[0] and "'TBA'" in table.notes[1]


def test_a_port_with_a_name_like_a_total_stays():
    frame = pd.DataFrame({"name": ["Donges", "Soma", "Antifer Total"], "iso2": "", "depth": [1, 2, 3]})
    assert len(read_table(frame, ROLES)) == 3


def test_a_stated_zone_outranks_the_flag():
    frame = pd.DataFrame({"seen": ["2024-07-01 12:00", "2024-01-01 12:00", "2024-07-01 12:00Z"]})
    times = read_table(frame, ROLES, options=ReadOptions(timezone="Europe/Oslo")).times("seen")
    assert list(pd.DatetimeIndex(times).hour) == [10, 11, 12]


def test_spellings_of_one_identifier():
    spellings = [
        "9348077",
        "9348077.0",
        "9348077,0",
        " 09348077",
        "9,348,077.0",
        "9.348077E+06",
        '="9348077"',
    ]
    assert set(read_table(pd.DataFrame({"name": spellings}), ROLES).identifiers("name")) == {"9348077"}
    floats = pd.DataFrame({"name": [93480770123.0, np.nan], "iso2": "x"})
    assert list(read_table(floats, ROLES).identifiers("name")) == ["93480770123", ""]
    with pytest.raises(InputError, match="rounded"):
        read_table(pd.DataFrame({"name": ["5.63E+08"]}), ROLES).identifiers("name")


def test_the_user_chooses_or_hides_a_column(tmp_path):
    table = read(tmp_path, CLEAN, columns={"name": "ISO2", "depth": ""})
    assert table.found == {"name": "iso2", "seen": "last_seen"}
    with pytest.raises(InputError, match=r"no column 'depht'.*Did you mean depth_m"):
        read(tmp_path, CLEAN, columns={"depth": "depht"})
    with pytest.raises(InputError, match="no column role 'nome'"):
        read(tmp_path, CLEAN, columns={"nome": "iso2"})


@pytest.mark.parametrize(
    "setting", [{"encoding": "x"}, {"timezone": "Mars"}, {"dates": "x"}, {"decimal": "."}]
)
def test_unknown_settings_are_refused(setting):
    with pytest.raises(InputError):
        ReadOptions(**setting)


def test_a_path_that_is_no_file(tmp_path):
    for path, message in ((tmp_path, "folder"), (tmp_path / "absent.csv", "Check the path")):
        with pytest.raises(InputError, match=message):
            read_table(path, ROLES)


def test_input_past_a_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(options, "MAX_ROWS", 100)
    monkeypatch.setattr(options, "MAX_BYTES", 50_000)
    monkeypatch.setattr(formats, "MAX_WORKBOOK_BYTES", 1_000)
    long = HEADER + BODY * 100
    for content, message in (
        (long, "over 100 rows"),
        (pd.concat([typed()] * 51).to_parquet(), "over 100 rows"),
        (gzip.compress(b"a" * 60_000), "GiB of text"),
        (SAVED["excel"], "limit for a workbook"),
    ):
        with pytest.raises(InputError, match=message):
            read(tmp_path, content)


def test_written_text_stays_text_and_reads_back(tmp_path):
    names = ["=1+1", "@cmd", "-x", "Cork"]
    frame = pd.DataFrame({"name": names, "depth": [-1.5, 2, 3, 4], "=h": pd.Categorical(names)})
    write_csv(frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[:2] == ["name,depth,'=h", "'=1+1,-1.5,'=1+1"]
    assert list(read_table(tmp_path / "out.csv", ROLES).text("name")) == names == list(frame["name"])


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(separator, tmp_path):
    rng = np.random.default_rng(0)
    names = ["x;=1+1;", "a; b", *("".join(rng.choice(list('x;,\t\n\r" =+@'), 6)) for _ in range(500))]
    write_csv(pd.DataFrame({"first": names, "y;=2": names, "depth": -1.5}), path := tmp_path / "out.csv")
    with path.open(newline="") as file:
        rows = list(csv.reader(file, delimiter=separator))
    assert len(rows) > 500 and [cell for row in rows for cell in row if cell.startswith(tuple("=+@"))] == []
    assert path.read_text().splitlines()[1:3] == [""""x;'=1+1;","x;'=1+1;",-1.5""", '"a; b","a; b",-1.5']
