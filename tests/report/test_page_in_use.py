"""The report on paper, in the dark, and in the hands of someone with a spreadsheet."""

import io
import re

import numpy as np
import pandas as pd
import pypdf
import pytest
from PIL import Image

from jaxship.analysis.answer import answer
from jaxship.analysis.text import answer_text
from jaxship.report import Section, SectionTable, add_section
from jaxship.report.writing import write_page
from jaxship.runner import run
from jaxship.scenario import PortShock, Scenario
from tests.report.cells import assert_tables_hold
from tests.report.names import DETAILED
from tests.report.reading import choose, downloaded, map_picture, settled
from tests.worlds import SHORT, small_world


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """Rotterdam shut, for both kinds of ship, with a wide table of a study's own. It has the most columns."""
    folder = tmp_path_factory.mktemp("both")
    shut = Scenario(shocks=[PortShock(ports="NLRTM", days=20, berth_factor=0)], timeline=SHORT)
    results = run(shut, small_world(), 7, behaviour="both", out=folder)
    wide = pd.DataFrame(
        {"case": ["Suez, Panama and Malacca"]} | {f"unpaired_{n}": [-1234.5 - n] for n in range(11)}
    )
    for title in ("First", "Second"):
        add_section(folder, Section(title, [SectionTable(title.lower(), wide, "A wide table.")]))
    write_page(results, folder)
    return folder, results


def test_every_cell_is_that_of_the_files_for_a_gate(open_report, tmp_path):
    results = run(Scenario.closing("suez", 30, timeline=SHORT), small_world(), 8, out=tmp_path, maps=False)
    write_page(results, tmp_path)
    assert assert_tables_hold(settled(open_report(tmp_path)), tmp_path.joinpath, "suez-30d-none") > 1000


def test_every_cell_is_that_of_the_files_for_a_study(open_report, study_folder):
    page = settled(open_report(study_folder))
    assert assert_tables_hold(page, study_folder.joinpath, DETAILED[0], ["all"]) > 700


def test_every_cell_is_that_of_the_files_for_a_port_and_both_behaviours(open_report, both):
    page, (paper, adaptive) = settled(open_report(both[0])), both[1].scenarios
    assert assert_tables_hold(page, both[0].joinpath, paper, ["all"]) > 500
    page.locator("#behaviour .link").click()
    assert assert_tables_hold(settled(page), both[0].joinpath, adaptive, ["cargo"]) > 500


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_on_paper_every_column_and_digit_is_there(open_report, both, paper):
    page = settled(open_report(both[0], color_scheme="dark"))
    page.locator("#behaviour .link").click()
    headings = settled(page).locator("th span:visible, th small:visible").all_text_contents()
    rows = [row.locator("td").all_text_contents() for row in page.locator("tbody tr:visible").all()]
    assert {len(row) for row in rows} == {12, 13}
    sheets, text = pypdf.PdfReader(io.BytesIO(page.pdf(format=paper))).pages, []
    for sheet in sheets:
        text.append(sheet.extract_text())
    printed = re.sub(r"\s", "", "".join(text)).lower()
    for part in (*headings, *map("".join, rows)):
        assert re.sub(r"\s", "", part).lower() in printed


def brightness(page):
    return np.mean(Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("L"))


def test_the_dark_theme_leaves_nothing_light_and_follows_the_system(open_report, study_folder):
    page = settled(open_report(study_folder, color_scheme="dark"))
    light = """() => [...document.querySelectorAll("body, body *")].filter((element) => {
      const [r, g, b, alpha = 1] = getComputedStyle(element).backgroundColor.match(/[\\d.]+/g).map(Number);
      return alpha && Math.min(r, g, b) > 200 && !element.matches("i, [aria-pressed=true]");
    }).length"""
    assert page.evaluate(light) == 0 and brightness(page) < 70
    dark = map_picture(page)
    page.emulate_media(color_scheme="light")
    page.wait_for_function("dark => document.getElementById('map').toDataURL() !== dark", arg=dark)
    assert brightness(page) > 200
    assert page.evaluate(light) > 0


def test_a_link_to_a_section_keeps_the_view(open_report, both):
    choose(page := settled(open_report(both[0])), "class", "Tankers")
    page.get_by_role("link", name="Second").click()
    assert page.url.endswith("#class=tanker") and page.evaluate("scrollY") > 0


def test_the_slider_reaches_the_end_of_the_run(open_report, both):
    page = settled(open_report(both[0]))
    plain = map_picture(page)
    page.locator("#day").fill("89")
    assert page.locator("#day-text b").inner_text() == "Day 89, after the shock"
    assert (
        "Ships are shown up to day 69" in page.locator("#map-note").inner_text()
        and map_picture(page) == plain
    )


def test_pasted_columns_add_ports_and_a_country_equals_its_list(open_report, study_folder):
    page = settled(open_report(study_folder))
    paste = """(box, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text", text);
      box.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }"""
    page.locator("#shortlist-search").evaluate(
        paste, "Houston\tUnited States\r\nLos Angeles\tUSA\r\nAtlantis\tGreece\r\n"
    )
    assert "Atlantis, Greece" in settled(page).locator("#shortlist p").inner_text()
    assert set(downloaded(page)["id"]) == {"USHOU", "USLAX"} and "countries" not in page.url
    page.get_by_role("button", name="Countries").click()
    _, missed, _, share, tonnes, *_ = settled(page).locator("#tables td").all_text_contents()
    assert (
        page.locator("#worst strong")
        .text_content()
        .endswith(f" {missed} calls ({share}) and about {tonnes}\u00a0tonnes. ")
    )
    page.locator("#shortlist .chip").first.click()
    assert settled(page).evaluate("document.activeElement.className") == "chip"


def test_a_leader_that_may_be_chance_is_named_as_such_in_the_terminal_and_on_the_page(open_report, tmp_path):
    results = run(Scenario.closing("suez", 10, timeline=SHORT), small_world(), 2, maps=False)
    write_page(results, tmp_path)
    found = answer(results, "suez-10d-none")
    leader = found["ports_by_size"][0]
    assert leader["missed_during"]["ci_low"] < 0
    name, page = leader["name"].partition(",")[0], settled(open_report(tmp_path))
    assert re.search(
        f"{name} misses the most: [^;]*?tonnes, which may be chance", " ".join(answer_text(found).split())
    )
    assert re.search(
        rf"Missing the most: {name} \([^)]*, which may be chance\)", page.locator("#worst").inner_text()
    )
