"""The page in a real browser, against the results that it was made from."""

import numpy as np
import pytest
from pytest import approx

from jaxship.places.spelling import name_key
from jaxship.report import robinson
from tests.report.names import AWKWARD_NAMES
from tests.report.reading import choose, downloaded, find_port, map_picture, numbers, point_at, settled

# Half of the last digit shown.
HUNDREDTH, TENTH = 0.00501, 0.0551
SHIPS_ON = "day => modules['map/layers'].shipsOn(modules.main.page.map.view, day)"


@pytest.fixture
def page(open_report, study_folder):
    return settled(open_report(study_folder))


def assert_answer_is(page, study, scenario, scope="Global", vessel_class="all"):
    summary = study.summary().set_index(["scenario", "scope", "vessel_class", "metric"]).sort_index()
    rows = summary.loc[scenario, scope, vessel_class][["mean", "ci_low", "ci_high"]]
    lost = rows.loc[["paired_days_lost", "net_days_lost"]].to_numpy().ravel()
    shortfall = 100 * rows.loc[["paired_max_shortfall", "max_shortfall"]].to_numpy().ravel()
    assert numbers(page, "#figures dd >> nth=0") == approx(lost, abs=HUNDREDTH)
    assert numbers(page, "#figures dd >> nth=1") == approx(shortfall, abs=TENTH)
    during = [numbers(page, f"#during-figures dd >> nth={place}") for place in range(3)]
    assert during[0] == approx(rows.loc["missed_during"].tolist(), abs=0.501)
    assert during[1] == approx(100 * rows.loc["shortfall_during"].to_numpy(), abs=TENTH)
    assert during[2] == approx(rows.loc["tonnes_during"].to_numpy() / 1e6, abs=TENTH)
    return rows["mean"]


def test_opens_on_the_answer_in_words_and_the_worlds_limits(page, study):
    means = assert_answer_is(page, study, "suez-30d-none")
    calls = f"{means['missed_during']:.0f}\u00a0calls"
    expected = f"Closing Suez for 30 days costs the world’s ports {calls} while it lasts"
    assert page.locator("#headline").inner_text() == expected
    assert "indicative, and the cargo is delayed" in page.locator("#lead").inner_text()
    ports = study.port_summary("suez-30d-none").query("vessel_class == 'all'").set_index("name")
    for bars, metric in (("port", "shortfall_during"), ("size", "missed_during")):
        assert page.locator(f"#{bars}-bars button").first.text_content().startswith(ports[metric].idxmax())
    assert (
        "A made-up <i>world</i>. The years of its normal traffic are not recorded.\n\nNothing"
        in page.locator("aside").inner_text()
    )


def test_each_picker_changes_the_figures_to_those_of_the_results(page, study):
    choose(page, "regime", "Reopening known")
    assert_answer_is(page, study, "suez-30d-reopening")
    choose(page, "duration", "10 days")
    assert_answer_is(page, study, "suez-10d-reopening")
    choose(page, "scenario", "Panama")  # which the study ran with no notice only
    assert_answer_is(page, study, "panama-10d-none")
    choose(page, "class", "Tankers")
    assert_answer_is(page, study, "panama-10d-none", vessel_class="tanker")
    choose(page, "region", "USA")
    assert_answer_is(page, study, "panama-10d-none", "USA", "tanker")
    assert set(downloaded(page)["id"]) == {"USLAX", "USHOU"}


def test_a_scenario_with_no_shock_claims_no_loss(page):
    choose(page, "scenario", "No shock")
    assert "makes no difference" in page.locator("#headline").inner_text()
    assert page.locator("#worst").inner_text() == ""


def test_the_headline_hedges_just_when_the_interval_holds_zero(page, study):
    choose(page, "scenario", "Panama")
    choose(page, "duration", "10 days")
    choose(page, "class", "Tankers")
    rows = study.summary().query("scenario == 'panama-10d-none' and vessel_class == 'tanker'")
    rows = rows.query("metric == 'missed_during' and scope != 'Global' and mean != 0")
    unclear = (rows["ci_low"] <= 0) & (rows["ci_high"] >= 0)
    assert unclear.any()
    for region, expected in zip(rows["scope"], unclear, strict=True):
        choose(page, "region", region)
        assert page.locator("#headline").inner_text().endswith("but that may be chance") == expected


def test_picking_a_port_and_a_day_shows_their_arrivals(page, study):
    choose(page, "scenario", "Panama")
    find_port(page, "los ang")
    assert page.locator("#port-name").inner_text() == "Los Angeles, United States"
    row = study.port_summary("panama-40d-none").query("id == 'USLAX' and vessel_class == 'all'").iloc[0]
    lost = row[["paired_days_lost", "paired_days_lost_ci_low", "paired_days_lost_ci_high"]].tolist()
    assert numbers(page, "#port-text")[-3:] == approx(lost, abs=HUNDREDTH)
    missed = row[["missed_during", "missed_during_ci_low", "missed_during_ci_high"]].tolist()
    assert numbers(page, "#port-text")[:3] == approx(missed, abs=0.6)
    assert page.locator("#port-chart .band").count() == page.locator("#port-chart .shock rect").count() == 1

    pictures = {map_picture(page)}
    for day in (-3, 17, 55):
        page.locator("#day").fill(str(day))
        pictures.add(map_picture(page))
        for chart, level, scope, error in (
            ("port", "port", "USLAX", HUNDREDTH),
            ("scope", "region", "Global", TENTH),
        ):
            daily = study.daily("panama-40d-none", level).sel(scope=scope, vessel_class="all", day=day)
            expected = [day, float(daily["smoothed"]), float(daily["twin_smoothed"])]
            assert numbers(page, f"#{chart}-chart .reading") == approx(expected, abs=error)
    assert len(pictures) == 4
    assert "after the closure" in page.locator("#day-text").inner_text()


def test_a_chart_gives_the_band_over_seeds_for_the_day_pointed_at(page, study):
    find_port(page, "Rotterdam")
    point_at(page, "#port-chart svg")
    day, mean, _, low, high, twin = numbers(page, "#tip")
    daily = study.daily("suez-30d-none", "port").sel(scope="NLRTM", vessel_class="all", day=int(day))
    expected = [float(daily[name]) for name in ("smoothed", "low", "high", "twin_smoothed")]
    assert low < mean < high and [mean, low, high, twin] == approx(expected, abs=HUNDREDTH)


def test_the_ships_on_the_map_are_where_the_results_put_them(page, study):
    data = study.map("suez-30d-none")
    page.locator("#day").fill("20")
    ships = page.evaluate(SHIPS_ON, 20)
    places = data.positions[data.days.tolist().index(20)]
    x, y = robinson(*places[np.isfinite(places[:, 0])].T)
    assert [ship["x"] for ship in ships] == approx(x, abs=TENTH)
    assert [ship["y"] for ship in ships] == approx(y, abs=TENTH)
    assert any(ship["diverted"] for ship in ships)
    assert not any(ship["diverted"] for ship in page.evaluate(SHIPS_ON, -1))


def test_playing_moves_the_day_on(page):
    page.locator("#play").click()
    page.locator("#day-text", has_not_text="Day 0,").wait_for()
    page.get_by_role("button", name="Pause").click()
    assert int(page.locator("#day").input_value()) > 0


def test_pointing_at_a_port_gives_its_figures_and_a_click_picks_it(page, study):
    row = study.port_summary("suez-30d-none").query("id == 'AUSYD' and vessel_class == 'all'").iloc[0]
    page.locator("#zoom-in").click()
    page.locator("#zoom-out").click()
    x, y = page.evaluate(
        "place => modules.main.page.map.window.pixel(...place)", np.array(robinson(row.lon, row.lat)).tolist()
    )
    point_at(page, "#map", position={"x": x, "y": y})
    assert page.locator("#tip strong").inner_text() == "Sydney, Australia"
    assert numbers(page, "#tip")[0] == approx(row["missed_during"], abs=0.6)
    choose(page, "period", "Whole run")
    point_at(page, "#map", position={"x": x + 1, "y": y})
    assert numbers(page, "#tip")[0] == approx(row["paired_days_lost"], abs=HUNDREDTH)
    page.locator("#map").click(position={"x": x, "y": y})
    assert settled(page).locator("#port-name").inner_text() == "Sydney, Australia"


def test_a_scenario_without_details_says_so_and_points_to_one_with_them(page):
    choose(page, "duration", "10 days")
    choose(page, "class", "Cargo")
    assert "no daily calls by port" in page.locator("#port-chart").inner_text()
    assert "no lanes or ships" in page.locator("#map-note").inner_text()
    assert "all classes together" in page.locator("#port-text").inner_text()
    assert "All ships" in page.locator("#table-note").inner_text()
    page.locator("#port-chart .link").click()
    assert settled(page).locator("#port-chart svg").count() == 1
    assert "Suez for 30 days" in page.locator("#headline").inner_text()


def test_names_stay_text_in_the_page_and_in_its_csv(page):
    for code, name in AWKWARD_NAMES.items():
        find_port(page, code)
        assert page.locator("#port-name").text_content().startswith(name + ", ")
    assert set(AWKWARD_NAMES.values()) <= set(page.locator("#tables td .link").all_text_contents())
    assert page.locator("main script, main img, aside i").count() == 0
    guarded = {"SAJED": "'=1+1", "LKCMB": "' @SUM(A1);'-2,\"x\""}
    names = downloaded(page).set_index("id")["name"]
    assert names[list(AWKWARD_NAMES)].to_dict() == AWKWARD_NAMES | guarded
    find_port(page, "sao seb")
    assert page.locator("#port-name").inner_text() == "São Sebastião, Brazil"


def test_the_ports_table_holds_the_results_and_sorts(page, study):
    choose(page, "class", "Dry bulk")
    expected = study.port_summary("suez-30d-none").query("vessel_class == 'dry_bulk'").set_index("id")
    assert downloaded(page).query("not too_small")["missed_during"].is_monotonic_decreasing
    choose(page, "period", "Whole run")
    page.get_by_role("button", name="Normal calls a day").click()
    table = downloaded(page).set_index("id")
    assert len(table) == 12 and table["baseline_calls"].is_monotonic_decreasing
    figures = [name for name in table.select_dtypes("number") if name in expected]
    assert len(figures) == 19
    errors = {"missed_during": TENTH, "shortfall_during": TENTH / 100, "tonnes": 0.501, "usd": 0.501}
    for name in figures:
        error = next((error for start, error in errors.items() if name.startswith(start)), HUNDREDTH)
        assert table[name].tolist() == approx(
            expected.loc[table.index, name].tolist(), abs=error, nan_ok=True
        )


def test_the_other_tables_hold_the_results(page, study):
    lost = "vessel_class == 'all' and metric == 'paired_days_lost'"
    transits = study.transits("suez-30d-none").sel(day=slice(0, 29), vessel_class="all").mean("day")
    for tab, key, column, expected in (
        (
            "Countries",
            "iso3",
            "paired_days_lost",
            study.countries().query(f"{lost} and scenario == 'suez-30d-none'").set_index("scope")["mean"],
        ),
        (
            "Scenarios",
            "label",
            "paired_days_lost",
            study.summary().query(f"{lost} and scope == 'Global'").set_index("scenario")["mean"],
        ),
        ("Chokepoints", "gate", "twin_transits", transits["twin_transits"].to_series()),
    ):
        page.get_by_role("button", name=tab, exact=True).click()
        shown = downloaded(settled(page)).set_index(key)[column].to_dict()
        assert shown == approx(expected.to_dict(), abs=HUNDREDTH)


@pytest.mark.parametrize("width", [360, 900])
def test_nothing_spills_over_a_narrow_screen(open_report, study_folder, width):
    page = settled(open_report(study_folder, width))
    find_port(page, "AEJEA")
    assert page.locator("#by-family circle").count() == page.locator("#by-regime circle").count() == 4
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_without_scripts_a_table_gives_the_answer(open_report, study_folder, study):
    page = open_report(study_folder, java_script_enabled=False)
    lost = study.metrics("region", "panama-40d-none").sel(
        scope="Global", vessel_class="all", metric="paired_days_lost"
    )
    assert numbers(page, "tr:has-text('panama-40d-none') td >> nth=4")[0] == approx(
        float(lost.mean()), abs=HUNDREDTH
    )


def add_to_list(page, typed):
    page.locator("#shortlist-search").fill(typed)
    page.locator("#shortlist-search").press("Enter")
    settled(page)


def test_a_list_narrows_the_page_and_its_address_keeps_the_view(page, study):
    choose(page, "scenario", "Panama")
    choose(page, "class", "Cargo")
    add_to_list(page, "Europoort")
    add_to_list(page, "USA; Sydney, Australia; Atlantis")
    assert "Not found, or ambiguous: Atlantis." in page.locator("#shortlist").inner_text()
    find_port(page, "Houston")
    mine = {"NLRTM", "USLAX", "USHOU", "AUSYD"}
    ports = study.port_summary("panama-40d-none").query("id in @mine and vessel_class == 'cargo'")
    assert numbers(page, "#worst strong")[:2] == approx([4, ports["missed_during"].sum()], abs=0.7)

    address, text = page.url, page.locator("main").inner_text().split("Closing Panama", 1)[1]
    page.reload()
    assert settled(page).url == address and page.locator("main").inner_text().endswith(text)
    assert set(downloaded(page)["id"]) == mine
    page.get_by_role("button", name="Take United States off the list").click()
    assert set(downloaded(settled(page))["id"]) == {"NLRTM", "AUSYD"}
    page.get_by_role("button", name="Show all ports").click()
    assert len(downloaded(settled(page))) == 12


def test_an_address_that_names_what_the_report_lacks_says_so_as_text(page):
    page.evaluate("location.hash = 'ports=<img src=x>&ports=ZADUR&class=constructor&tab=Scenarios&period=x'")
    page.locator("#shortlist .chip").wait_for()
    assert "constructor; <img src=x>; x." in page.locator("#shortlist").inner_text()
    assert len(downloaded(settled(page))) == 7


def test_the_search_reads_names_as_python_does(page):
    names = [
        "Port of St. John's",
        "Tromsø",
        "Port 1",
        "Straße",
        "Gdańsk",
        "Ἀθῆναις",
        "上海",
        "El-Iskandariya",
    ]
    assert page.evaluate("names => names.map(modules['view/names'].nameKey)", names) == list(
        map(name_key, names)
    )
    for typed, title in (
        ("Σιγκαπούρη", "Singapore, Singapore"),
        ("long beach, USA", "Los Angeles, United States"),
    ):
        find_port(page, typed)
        assert page.locator("#port-name").inner_text() == title
