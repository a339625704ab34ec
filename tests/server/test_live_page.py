"""The what-if page in a real browser."""

import io
import json
import tomllib
import urllib.parse
import zipfile

import pandas as pd
import pytest

import jaxship
from jaxship.analysis.answer import answer
from jaxship.server import limits
from tests.report.cells import assert_tables_hold
from tests.report.names import AWKWARD_NAMES
from tests.report.reading import choose, map_picture, numbers, settled
from tests.server.serving import SUEZ, world


def linked(scenario, **more):
    return "?" + urllib.parse.urlencode({"q": json.dumps({"scenario": scenario, "seeds": 2, **more})})


def in_address(page):
    return json.loads(urllib.parse.parse_qs(urllib.parse.urlsplit(page.url).query)["q"][0])


def done(page, subject):
    page.locator("body[data-state=done]:not(.stale) #headline", has_text=subject).wait_for()


def press_on_map(page, target):
    x, y = page.evaluate(
        "(t, { map } = modules.main.page) => map.window.pixel(map.mark(t).x, map.mark(t).y)",
        target,
    )
    touch = page.viewport_size["width"] < 600
    getattr(page.locator("#map"), "tap" if touch else "click")(position={"x": x, "y": y})


def type_in(page, field, text):
    page.locator(field).fill(text)
    page.locator(field).press("Enter")


def missed(gate, days, seeds):
    results = jaxship.run(jaxship.Scenario.closing(gate, days), world(), seeds, maps=False)
    return answer(results, results.label(None))["world"]["missed_during"]["mean"]


@pytest.mark.parametrize("width", [1400, 390])
def test_click_read_compare_reload_and_go_wrong(open_page, width):
    page = open_page(width)
    before = map_picture(page)
    press_on_map(page, {"gate": 0})
    page.get_by_role("group", name="Suez Canal").get_by_role("button", name="Shut").click()
    done(page, "Closing Suez for 30 days")
    first, second = missed("suez", 30, 8), missed("suez", 60, 8)
    assert numbers(page, "#headline em") == [pytest.approx(first, abs=0.5)] and map_picture(page) != before
    assert in_address(page) == {"scenario": SUEZ}

    page.locator("#pin").click()
    type_in(page, "#shock-0-days", "60")
    for _ in range(2):
        assert numbers(page, "#verdict") == [60, pytest.approx(second - first, abs=0.5), 30]
        assert numbers(page, "#headline em") == [pytest.approx(second, abs=0.5)]
        assert page.locator("#shock-0-days").input_value() == "60"
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.reload()

    type_in(page, "#shock-0-share", "150")
    page.locator("body[data-state=error]").wait_for()
    message = page.get_by_role("alert")
    assert message.inner_text() == "Suez: “Share of ships, %” must be at most 100."
    assert (
        page.locator("[aria-invalid]").get_attribute("id")
        == page.evaluate("document.activeElement.id")
        == "shock-0-share"
    )
    assert 0 <= message.bounding_box()["y"] < 900 and not page.locator("#headline").is_visible()
    page.go_back()
    done(page, "Closing Suez for 60 days")
    assert not message.is_visible() and page.locator("#shock-0-share").input_value() == "100"


def test_the_first_seeds_show_while_more_come_and_a_new_question_cancels_them(open_page, server):
    server.runs.held = True
    page = open_page(query=linked({"closure": [{"gate": "panama", "days": 12}]}, seeds=8))
    page.locator("#status", has_text="2 of 8 replicates").wait_for()
    assert numbers(page, "#headline em") == [pytest.approx(missed("panama", 12, 2), abs=0.5)]
    for part in ("headline", "lead", "table-note"):
        assert page.locator(f"#{part}").inner_text().startswith("Early figures, from the first 2 replicates")
    assert "come with the last replicates" in page.locator("#map-note").inner_text()
    first = {"id": page.evaluate("modules['live/api'].asked.id")}
    type_in(page, "#shock-0-days", "13")
    page.locator("body:not(.stale) #headline", has_text="13 days").wait_for()
    assert server.state(first) == "cancelled"
    server.runs.held = False
    done(page, "13 days")
    assert "Early figures" not in page.locator("main").inner_text()
    assert page.locator("#map-note").inner_text() == "" and page.locator("#port-chart svg").is_visible()


def test_by_keyboard_alone(open_page):
    page = open_page()

    def tab_to(id):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.id") == id:
                return
        pytest.fail(f"Tab does not reach {id}")

    tab_to("find")
    page.keyboard.type("ormuz\n")
    tab_to("shock-0-days")
    page.keyboard.type("12")
    tab_to("shock-0-info")
    page.keyboard.press("ArrowDown")
    assert page.evaluate("document.activeElement.id") == "shock-0-info"
    tab_to("shock-0-warning_days")
    page.keyboard.type("5")
    tab_to("set-seeds")
    page.keyboard.type("2\n")
    done(page, "Closing Hormuz for 12 days")
    shock = {"gate": "hormuz", "days": 12, "info": "warning", "warning_days": 5}
    assert in_address(page) == {"scenario": {"closure": [shock]}, "seeds": 2}


def test_every_action_and_preset_makes_a_scenario_that_the_server_accepts(open_page, server):
    server.runs.fail = MemoryError()
    page = open_page()

    def accepted(act):
        with page.expect_response(lambda response: response.request.method == "POST") as response:
            act()
        assert response.value.status == 202, response.value.text()
        page.locator("#error", has_text="memory ran out").wait_for()
        return response.value.json()["scenario"]

    def choose(number, title):
        return accepted(lambda: page.locator(f"#shock-{number}-action").select_option(label=title))

    scenarios = [accepted(preset.click) for preset in page.locator("#presets button").all()]
    assert ["closure" in scenario for scenario in scenarios] == [True] * 4 + [False]
    accepted(lambda: type_in(page, "#find", "Panama"))
    assert choose(1, "Slow")["slowdown"][0]["extra_hours"] == 48
    assert choose(1, "Limit")["transit_limit"] == [{"gate": "panama", "start": 0, "days": 30, "per_day": 24}]
    assert "surcharge" in choose(1, "Surcharge")
    factors = [choose(0, title)["port_shock"][0] for title in ("Slow", "Limit", "Shut")]
    assert [(shock["berth_factor"], shock["stay_factor"]) for shock in factors] == [(1, 2), (0.5, 1), (0, 1)]
    assert choose(0, "Shift demand")["demand_shift"][0]["ports"] == ["Rotterdam"]
    assert accepted(lambda: type_in(page, "#find", "Brazil"))["port_shock"][0]["countries"] == ["Brazil"]
    longer = accepted(lambda: type_in(page, "#shock-1-days", "250"))
    assert longer["timeline"]["end_day"] == jaxship.Scenario.closing("suez", 250).timeline.end_day


def test_a_ports_name_stays_text_and_removing_it_clears_the_map(open_page):
    page, name = open_page(), AWKWARD_NAMES["GRPIR"]
    empty = map_picture(page)
    type_in(page, "#set-seeds", "2")
    press_on_map(page, {"port": 1})
    page.get_by_role("group", name="Bosporus").get_by_role(
        "button", name="Or "
    ).click()  # whose name covers it
    page.locator("#menu").get_by_role("button", name="Shut").click()
    done(page, f"Shutting {name} for 14 days")
    assert page.locator("legend").inner_text() == name
    page.get_by_role("button", name=f"Remove {name}").click()
    assert "?" not in page.url and map_picture(page) == empty and not page.locator("#rest").is_visible()


def test_a_port_beside_a_gate_can_be_picked_too(open_page):
    page = open_page()
    press_on_map(page, {"port": 3})
    page.get_by_role("group", name="Strait of Hormuz").get_by_role("button", name="Or ").click()
    assert page.locator("#menu strong").inner_text() == f"{AWKWARD_NAMES['AEJEA']}, United Arab Emirates"
    page.keyboard.press("Escape")
    assert not page.locator("#menu").is_visible()


def test_downloads_work_even_if_the_answer_is_no_longer_kept(open_page, server, monkeypatch):
    page = open_page(query=linked(SUEZ))
    done(page, "Closing Suez")
    monkeypatch.setattr(limits, "KEPT_ANSWERS", 1)
    server.answered({"closure": {"gate": "suez", "days": 2}}, seeds=1)
    files = {}
    for title in ("Report", "Tables", "Scenario"):
        with page.expect_download() as download:
            page.get_by_role("link", name=title).click()
        files[download.value.suggested_filename] = download.value.path()
    assert "Closing Suez for 30 days" in files["report.html"].read_text(encoding="utf-8")
    assert "ports.csv" in zipfile.ZipFile(files["tables.zip"]).namelist()
    assert tomllib.loads(files["scenario.toml"].read_text())["closure"][0]["days"] == 30
    assert (
        page.locator("#command").inner_text()
        == "jaxship run scenario.toml --seeds 2 --world 'my small.world'"
    )


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("?q=%7B%22scenario", "cut short or damaged"),
        ("?q=5", "Scenario is missing"),
        (linked({"closure": [7, {"gate": "<img src=x onerror=alert(1)>"}]}), "[[closure]] 1"),
        (linked({"closure": {"gate": "<b>Suez</b>", "days": 3}}), "'<b>Suez</b>'"),
        (linked({"port_shock": {"ports": [None], "days": 3}}), "ports = None"),
    ],
)
def test_a_bad_address_gets_a_message(open_page, query, message):
    open_page(query=query).locator("#error", has_text=message).wait_for()


def test_every_cell_is_that_of_the_downloaded_files(open_page, server):
    shut = {"port_shock": [{"ports": ["Rotterdam"], "days": 14, "berth_factor": 0}]}
    for scenario, behaviour, subject in ((SUEZ, "paper", "Suez"), (shut, "both", "Rotterdam")):
        done(page := open_page(query=linked(scenario, seeds=4, behaviour=behaviour)), subject)
        tables = zipfile.ZipFile(
            io.BytesIO(server.get(page.locator("a", has_text="Tables").get_attribute("href")).content)
        )
        for label in pd.read_csv(tables.open("summary.csv"))["scenario"].unique():
            assert assert_tables_hold(page, tables.open, label, ["all"]) > 500
            if behaviour == "both":
                page.locator("#behaviour .link").dispatch_event("click")


def test_the_comparison_says_what_differs_and_follows_the_view(open_page, server):
    questions = [{"closure": [{"gate": "suez", "days": 30, "info": info}]} for info in ("none", "reopening")]
    pin = json.dumps({"scenario": questions[0], "seeds": 2, "behaviour": "both"})
    page = open_page(query=linked(questions[1], behaviour="both") + "&pin=" + urllib.parse.quote(pin))
    page.locator("#verdict").wait_for()
    setting = ["Suez, closure: what ships know", "reopening known", "no notice"]
    assert page.locator("#settings-compared td").all_text_contents() == setting

    page.locator("#behaviour .link").click()
    choose(page, "region", "Europe and Mediterranean")
    choose(page, "class", "Tankers")
    page.locator("#verdict", has_text="(tankers)").wait_for()
    runs = [
        jaxship.run(jaxship.Scenario.from_dict(own), world(), 2, behaviour="adaptive", maps=False)
        for own in questions
    ]
    where = {"scope": "Europe and Mediterranean", "vessel_class": "tanker", "metric": "missed_during"}
    first, second = (float(own.during()["mean"].sel(where)) for own in runs)
    cells = page.locator("#compared tr", has_text="Calls missed").locator("td").all_text_contents()
    assert (
        cells[3:] == [f"{second:z.0f}", f"{first:z.0f}"]
        and "with adaptive ships" in page.locator("#compared").inner_text()
    )
    assert set(
        page.locator("#compared [data-port]").evaluate_all("all => all.map((one) => one.dataset.port)")
    ) == {"NLRTM", "GRPIR"}
    page.locator("[data-port=GRPIR]").click()
    assert settled(page).locator("#port-name").inner_text().startswith(AWKWARD_NAMES["GRPIR"])


def test_the_form_speaks_of_its_own_fields_and_a_hidden_one_blocks_nothing(open_page):
    page = open_page(query=linked({"closure": [{"gate": "suez", "days": 30, "warning_days": -4}]}))

    def refused(field, message):
        page.locator("#error", has_text=message).wait_for()
        assert page.locator("[aria-invalid]:visible").get_attribute("id") == field

    refused("shock-0-warning_days", "Suez: “Days of warning” must be at least 0.")
    for info in ("Start known", "No notice"):
        page.locator("#shock-0-info").select_option(label=info)
    done(page, "Closing Suez")
    for field, typed, message, usual in (
        ("shock-0-days", "", "“Days” needs a value.", "30"),
        ("shock-0-days", "soon", "“Days” must be a number.", "30"),
        ("shock-0-days", "5000", "“Days” must let it end by day 1,000.", "30"),
        ("shock-0-reopening_per_day", "2.5", "“Afterwards, ships a day” must be a whole number.", ""),
        ("set-seeds", "0", "“Replicates” must be a whole number from 1 to 200.", "2"),
    ):
        type_in(page, f"#{field}", typed)
        refused(field, message)
        type_in(page, f"#{field}", usual)
    done(page, "Closing Suez")
    assert page.locator("[aria-invalid], .fault").count() == 0
    page.locator("#sweep-tab").click()
    type_in(page, "#sweep-days", "7, 0")
    assert page.locator("#sweep-answer .error").inner_text() == "“Days shut” must be over 0."


def test_on_a_phone_a_label_can_be_pressed_and_a_search_spares_the_card(open_page):
    (page := open_page(390)).set_viewport_size({"width": 390, "height": 600})
    type_in(page, "#set-seeds", "2")
    box = page.evaluate("modules.main.page.map.labels.find(({ mark }) => mark.name === 'suez').box.toJSON()")
    page.locator("#map").tap(position={"x": box["left"] + 3, "y": box["bottom"] - 3})
    page.get_by_role("group", name="Suez Canal").get_by_role("button", name="Slow").tap()
    assert page.evaluate("document.activeElement.id") == "shock-0"
    type_in(page, "#shock-0-extra_hours", "100")
    done(page, "Slowing Suez")
    assert 0 <= page.locator("#headline").bounding_box()["y"] < 100 < page.evaluate("scrollY")
    assert page.evaluate("document.activeElement.id") == "shock-0-extra_hours"

    page.locator("#find").tap()
    assert page.locator("#found button").first.inner_text() == "Suez Canal (chokepoint)"
    type_in(page, "#find", "Seuz")
    assert in_address(page)["scenario"] == {"slowdown": [{"gate": "suez", "days": 30, "extra_hours": 100}]}
