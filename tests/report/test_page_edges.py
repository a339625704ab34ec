"""The page for unusual results, and for a study's own sections."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest

from jaxship.report import Section, SectionFigure, SectionTable, add_section, html, new_figure
from jaxship.report.estimates import firm_calls_a_day
from jaxship.report.packing import pack, pack_figures
from jaxship.report.writing import rebuild_report, write_report
from jaxship.runner import run
from jaxship.scenario import Closure, PortShock, Scenario
from tests.report import cells
from tests.report.reading import choose, downloaded, find_port, settled
from tests.worlds import SHORT, small_world


def page_only(results, folder):
    (folder / "report.html").write_text(html.render_page(results, folder), encoding="utf-8")
    return folder


def test_small_ports_are_marked_and_never_top_a_ranking(study, study_folder, open_report):
    ports = study.port_summary("suez-30d-none").query("vessel_class == 'all'").set_index("id")
    small, lost = ports["baseline_calls"] < 16 / 4, ports["paired_days_lost"]
    worst = lost[small].idxmax()
    assert lost[worst] > lost[~small].min()

    page = settled(open_report(study_folder))
    choose(page, "period", "Whole run")
    for _ in ("descending", "ascending"):
        table = downloaded(page).set_index("id")
        assert table["too_small"].to_dict() == small.to_dict()
        assert table["too_small"].is_monotonic_increasing
        page.get_by_role("button", name=re.compile(r"^Lost( .)? days")).click()
    assert page.locator("#tables td:has-text('†')").count() == small.sum()
    assert page.locator("#port-bars button").count() == (~small & (lost > 0)).sum()
    assert ports["name"][lost[~small].idxmax()] in page.locator("#port-bars button").first.text_content()
    find_port(page, worst)
    assert "Too small for a firm estimate" in page.locator("#port-text").inner_text()


def test_many_seeds_do_not_make_a_tiny_port_firm(study):
    runs = (dataclasses.replace(study, meta=study.meta | {"seeds": list(range(n))}) for n in (1, 8, 50))
    assert [firm_calls_a_day(results) for results in runs] == [16, 2, 2]


def test_one_seed_no_countries_and_a_gate_of_ones_own(open_report, tmp_path):
    world = small_world()
    world = dataclasses.replace(world, ports=world.ports.assign(iso3="", name=""))
    gate = Closure(gate="<b>Pacific</b>", line=((170, 30), (-170, 55)), days=20, share=0.5, classes="tanker")
    shocks = (gate, PortShock(ports="SGSIN", berth_factor=0.5, start=5, days=10))
    # Only the wording and the marks are under test, so a run that needs no new compilation stands in.
    results = run(Scenario.closing("suez", 20, timeline=SHORT), world, seeds=1, detail=[])
    described = Scenario(shocks=shocks, name="=A1 $x", timeline=SHORT).to_dict()
    write_report(dataclasses.replace(results, meta=results.meta | {"scenarios": [described]}), tmp_path)
    page = settled(open_report(tmp_path))
    lead = page.locator("#lead").inner_text()
    assert "One replicate gives no interval" in lead
    assert "<b>Pacific</b> is closed to 50% of tanker ships from day 0 for 20 days." in lead
    assert page.locator("#pickers select").count() == 3
    for region in ("USA", "World"):
        choose(page, "region", region)
        assert ("has no calls" in page.locator("#headline").inner_text()) == (region == "USA")
        for tab in ("Countries", "Regions", "Chokepoints", "Ports"):
            page.get_by_role("button", name=tab, exact=True).click()
            assert not re.search("NaN|undefined|null|false", settled(page).locator("main").inner_text())


def test_a_page_short_of_room_keeps_the_busiest_ports(study, open_report, tmp_path, monkeypatch):
    blocks = html.Blocks()
    html.page_data(study, blocks, 10**9)
    # Ports' daily arrivals take about 6 kB for each of the two detailed scenarios.
    room_bytes, blocks = blocks.size_bytes - 2500, html.Blocks()
    html.page_data(study, blocks, room_bytes)
    assert blocks.size_bytes <= room_bytes
    monkeypatch.setattr(html, "STUDY_BYTES", room_bytes)
    page = settled(open_report(page_only(study, tmp_path)))
    daily = study.daily("suez-30d-none", "port").sel(vessel_class="all", day=slice(-30, None))
    calls = daily["twin_calls"].sum("day").to_series()
    find_port(page, calls.idxmax())
    assert page.locator("#port-chart svg").count() == 1
    find_port(page, calls.idxmin())
    assert "busier ports only" in page.locator("#port-chart").inner_text()


def test_the_page_unpacks_what_was_packed(open_report, tmp_path):
    page, random = open_report(page_only(None, tmp_path)), np.random.default_rng(0)
    for number, size in enumerate([0, 1, 1e2, 1e4, 2e7, 1e12] * 2):
        values = random.uniform(-size, size, 120).round(2)
        values[random.random(values.shape) < 0.1 * (number % 2)] = np.nan
        block = list(pack(values, 2, smooth=number >= 6))
        unpacked = page.evaluate(
            "async (block) => [...(await modules['kit/data'].unpack(block)).values]", block
        )
        np.testing.assert_array_equal(unpacked, values)


def test_a_packed_figure_is_shown_as_python_rounds_the_files(open_report, tmp_path):
    """Most of these lie on a tie, or within a millionth of one."""
    page, random = open_report(page_only(None, tmp_path)), np.random.default_rng(0)
    shown = """async ([block, form]) =>
      [...(await modules["kit/data"].unpack(block)).values].map((one) => modules["kit/format"][form](one))"""
    for form, decimals, expected in (
        ("count", 1, cells.count),
        ("amount", 2, cells.amount),
        ("percent", 3, cells.percent),
        ("large", 0, cells.large),
    ):
        ties = (
            random.integers(-300, 300, 3000)
            * 5
            * 10.0 ** random.integers(-decimals - 1, 8 - 3 * decimals, 3000)
        )
        values = (ties + random.choice([0, 1e-6, -1e-6, 4e-4, -0.3], 3000)).round(6)
        assert page.evaluate(shown, [list(pack_figures(values, decimals)), form]) == list(
            map(expected, values)
        )


@pytest.mark.parametrize("with_results", [False, True])
def test_sections_survive_a_rebuild(study, open_report, tmp_path, with_results):
    if with_results:
        study.save(tmp_path)
    figure = new_figure(3, 2)
    figure.subplots().plot([1, 2])
    frame = pd.DataFrame(
        {"=port": ["-x", "<b>y</b>", None], "days_lost": [-0.1234, np.nan, 0.5], "n": [1, 2, 3]}
    )
    add_section(tmp_path, Section("First <i>", ["To be replaced."]))
    add_section(tmp_path, Section("Second", [SectionFigure("port-map", figure, "A line.")]))
    add_section(tmp_path, Section("First <i>", ["1 < 2 & so on.", SectionTable("table", frame, "A table.")]))
    drawn = (tmp_path / "figures" / "port-map.png").read_bytes()
    write_report(None, tmp_path, title="Steady <state>").unlink()
    rebuild_report(tmp_path)

    page = open_report(tmp_path)
    assert page.title() == "Steady <state> · jaxship"
    assert page.locator("#map").count() == with_results
    assert page.locator(".study h2").all_inner_texts() == ["First <i>", "Second"]
    assert page.locator(".study p").all_inner_texts() == ["1 < 2 & so on."]
    assert page.locator(".study td").all_inner_texts()[:6] == ["-x", "−0.123", "1", "<b>y</b>", "–", "2"]
    assert page.locator(".study img").evaluate("image => image.naturalWidth") == 600
    assert (tmp_path / "figures" / "port-map.png").read_bytes() == drawn
    pd.testing.assert_frame_equal(downloaded(page, ".study"), pd.read_csv(tmp_path / "table.csv"))
    assert (tmp_path / "table.csv").read_text().startswith("'=port,days_lost,n\n'-x,-0.1234,1\n")


def test_a_study_of_format_1_says_what_it_lacks(study, open_report, tmp_path):
    added = (".during", ".cargo", "gap_squares", "total_squares")
    arrays = {name: part for name, part in study.arrays.items() if not name.endswith(added)}
    page = settled(open_report(page_only(dataclasses.replace(study, arrays=arrays), tmp_path)))
    for duration, lacking, title in (
        ("30 days", "no intervals.", "during the shock"),
        ("10 days", "no countries or ports", "whole run"),
    ):
        choose(page, "duration", duration)
        assert lacking in page.locator("#missing").inner_text()
        assert page.locator("#map-title").inner_text().endswith(title)
        assert page.locator("#port-bars button").count() > 0
        assert not re.search("NaN|undefined|null|false", page.locator("main").inner_text())
