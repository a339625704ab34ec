import dataclasses
import io
import json
import shutil
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from jaxship.cli import main
from jaxship.errors import InputError
from jaxship.report import (
    Section,
    SectionTable,
    add_section,
    plot_arrivals,
    plot_durations,
    plot_map,
    plot_regions,
    robinson,
    save_figure,
    summary_html,
)
from jaxship.report.style import StyledFigure
from tests.report.names import AWKWARD_NAMES


def global_losses(study):
    rows = study.summary().query(
        "scope == 'Global' and vessel_class == 'all' and metric == 'paired_days_lost'"
    )
    return rows.set_index("scenario")["mean"]


def test_the_map_sizes_and_colours_ports_by_their_losses(study):
    ports = study.port_summary("suez-30d-none").query("vessel_class == 'all'")
    ports = ports.sort_values("lon")
    axes, by_share, by_size = plot_map(study).axes
    for bars, figures in ((by_share, 100 * ports["shortfall_during"]), (by_size, ports["missed_during"])):
        assert [bar.get_width() for bar in bars.patches] == pytest.approx(figures.nlargest(8).tolist())
    dots = axes.collections[-1]
    places = np.asarray(dots.get_offsets())
    order = np.argsort(places[:, 0])
    np.testing.assert_allclose(places[order].T, robinson(ports["lon"], ports["lat"]))
    missed, areas = ports["missed_during"].abs(), dots.get_sizes()[order]
    np.testing.assert_allclose(areas / areas.max(), missed / missed.max())
    paler = dots.get_facecolors()[order, 1]
    assert len(ports) > 3 and (np.diff(paler[np.argsort(ports["shortfall_during"])]) <= 0).all()
    assert np.ptp(paler) > 0.1


@pytest.mark.parametrize(
    ("place", "level", "scope"),
    [
        ("world", "region", "Global"),
        ("GRC", "country", "GRC"),
        ("los angeles", "port", "USLAX"),
        ("Greece", "country", "GRC"),
        ("Long Beach", "port", "USLAX"),
    ],
)
def test_arrivals_are_drawn_from_the_results(study, place, level, scope):
    daily = study.daily("panama-40d-none", level).sel(scope=scope, vessel_class="cargo", day=slice(-30, None))
    shock, twin = plot_arrivals(study, place, "panama-40d-none", "cargo").axes[0].lines
    assert shock.get_xdata() == pytest.approx(daily["day"].to_numpy())
    assert shock.get_ydata() == pytest.approx(daily["smoothed"].to_numpy())
    assert twin.get_ydata() == pytest.approx(daily["twin_smoothed"].to_numpy())


def test_regions_and_durations_are_drawn_from_the_results(study):
    losses = global_losses(study)
    panels = plot_regions(study, "suez-10d-none").axes
    world = [label.get_text() for label in panels[0].get_yticklabels()].index("World")
    missed = study.during("region", "suez-10d-none")["mean"].loc["Global", "all", "missed_during"]
    assert panels[1].patches[world].get_width() == pytest.approx(float(missed))
    assert panels[2].patches[world].get_width() == pytest.approx(losses["suez-10d-none"])
    lines = {line.get_label(): line.get_xydata() for line in plot_durations(study).axes[0].lines}
    expected = [[10, losses["panama-10d-none"]], [40, losses["panama-40d-none"]]]
    assert len(lines) == 3 and lines["Panama; no notice"] == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("plot", "arguments", "message"),
    [
        (plot_map, {"scenario": "suez-30"}, "Did you mean suez-30d-none"),
        (plot_map, {"scenario": "suez-10d-none", "vessel_class": "tanker"}, "all ships only"),
        (plot_regions, {"vessel_class": "ferry"}, "Choose from all, cargo"),
        (plot_arrivals, {"place": "Rotterdma"}, "Did you mean Rotterdam"),
        (plot_arrivals, {"place": "Rotterdam", "scenario": "suez-10d-none"}, "regions only"),
        (plot_durations, {"place": "Rotterdam", "vessel_class": "tanker"}, "all ships only"),
    ],
)
def test_a_wrong_choice_names_the_remedy(study, plot, arguments, message):
    with pytest.raises(InputError, match=message):
        plot(study, **arguments)


def test_a_name_that_two_ports_share_is_not_guessed(study):
    twins = dataclasses.replace(study, ports=study.ports.replace({"Houston": "Sydney"}))
    with pytest.raises(InputError, match=r"Australia \(AUSYD\); Sydney, United States \(USHOU\)"):
        plot_arrivals(twins, "Sydney")


@pytest.mark.filterwarnings("error")
def test_any_name_is_drawn_as_it_is_and_the_users_style_is_kept(study, tmp_path):
    before = dict(mpl.rcParams)
    figure = plot_arrivals(study, "CNSHA")
    _, svg = save_figure(figure, tmp_path / "a.b")
    assert svg.name == "a.b.svg" and AWKWARD_NAMES["CNSHA"] + ", China" in list(
        ElementTree.parse(svg).getroot().itertext()
    )
    assert Image.open(io.BytesIO(figure._repr_png_())).format == "PNG"
    assert dict(mpl.rcParams) == before


@pytest.mark.parametrize("inches", [(3, 2), (2.503, 1.337)])
def test_a_saved_png_has_the_pixels_and_the_resolution_that_matplotlib_writes(inches, tmp_path):
    figure = StyledFigure(inches, facecolor=(0.2, 0.4, 0.6, 0.5))
    figure.subplots().imshow(np.random.default_rng(0).random((20, 30, 3)))
    figure.savefig(tmp_path / "usual.png", dpi=200)
    with (
        Image.open(save_figure(figure, tmp_path / "a")[0]) as own,
        Image.open(tmp_path / "usual.png") as usual,
    ):
        assert np.array_equal(own, usual) and own.info["dpi"] == usual.info["dpi"]
    with Image.open(tmp_path / "a.png") as own:
        own.verify()


def test_a_notebook_gets_a_table_of_the_answer(study):
    text = summary_html(study)
    assert f"<td>{global_losses(study)['suez-30d-none']:.2f} (" in text
    assert "&lt;i&gt;world" in text


def test_geojson_has_a_point_for_each_port(study, study_folder):
    features = json.loads((study_folder / "ports.geojson").read_text(), parse_constant=pytest.fail)[
        "features"
    ]
    ports = study.port_summary("suez-30d-none").query("vessel_class == 'all'")
    assert [feature["geometry"]["coordinates"] for feature in features] == ports[
        ["lon", "lat"]
    ].to_numpy().tolist()
    assert [feature["properties"]["name"] for feature in features] == ports["name"].tolist()
    lost = [feature["properties"]["paired_days_lost"] for feature in features]
    assert lost == pytest.approx(ports["paired_days_lost"].tolist(), abs=1e-5)


def test_the_folders_csv_keeps_a_formula_as_text(study_folder):
    text = (study_folder / "ports.csv").read_text(encoding="utf-8").replace('"', "")
    assert ",'=1+1," in text and ",=1+1," not in text and ";'-2," in text and ";-2," not in text


def test_the_command_rebuilds_the_same_files_without_simulating(study_folder, tmp_path, monkeypatch):
    monkeypatch.delattr("jaxship.engine.simulator.Simulator.advance")
    shutil.copy(study_folder / "results.npz", tmp_path)
    done = CliRunner().invoke(main, ["report", str(tmp_path)])
    assert (done.exit_code, done.output) == (0, f"Wrote {tmp_path / 'report.html'}\n")
    figures = ("port-map", "daily-arrivals", "region-losses", "loss-by-duration")
    for name in [
        "report.html",
        "ports.geojson",
        *(f"figures/{n}.{end}" for n in figures for end in ("png", "svg")),
    ]:
        assert (tmp_path / name).read_bytes() == (study_folder / name).read_bytes(), name


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("notes.txt", "", "holds no results.npz"),
        ("results.npz", "cut short", "damaged"),
        (
            "sections/index.json",
            '{"version": 1, "title": "", "sections": {"A": [{"kind": "table"}]}}',
            "damaged",
        ),
        ("sections/index.json", '{"version": 2}', "Upgrade"),
    ],
)
def test_the_command_refuses_a_bad_folder_and_keeps_the_old_report(tmp_path, name, content, message):
    (tmp_path / "sections").mkdir()
    (tmp_path / name).write_text(content)
    (tmp_path / "report.html").write_text("old")
    done = CliRunner().invoke(main, ["report", str(tmp_path)])
    assert done.exit_code == 2 and message in done.stderr
    assert (tmp_path / "report.html").read_text() == "old"


def test_a_section_cannot_write_outside_its_folder(study, tmp_path):
    with pytest.raises(InputError, match="cannot name"):
        add_section(tmp_path / "study", Section("A", [SectionTable("../a", study.ports)]))
    assert list(tmp_path.iterdir()) == []
