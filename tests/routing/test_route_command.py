import json

import numpy as np
import pytest
from click.testing import CliRunner

import jaxship
from jaxship.cli import main


def route(*arguments):
    result = CliRunner().invoke(main, ["route", *arguments, "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize("port", ["Colón", "Ain Sokhna", "Balboa", "EG ADA"])
def test_closed_canals_strand_no_port_beside_them(port):
    assert route("Arzew", port, "--close", "suez,panama")["reachable"]


def test_an_unreachable_port_is_an_answer():
    found = route("Singapore", "Piraeus", "--close", "suez", "--close", "Gibraltar")
    assert (found["reachable"], found["distance_nm"], found["days"], found["gates"]) == (
        False,
        None,
        None,
        [],
    )


def test_across_the_date_line():
    found = route("179,0", "-179,0")
    assert found["distance_nm"] == pytest.approx(120, abs=1) and found["days"] == pytest.approx(0.5, abs=0.01)
    lines = route("Shanghai", "USLAX")["geometry"]["coordinates"]
    assert len(lines) == 2 and all(np.abs(np.diff(np.array(line)[:, 0])).max() < 60 for line in lines)


def test_gates_come_in_order():
    gates = route("Singapore", "Jeddah", "--close", "Bab el-Mandeb")["gates"]
    assert gates[-3:] == ["good-hope", "gibraltar", "suez"]


def test_the_arctic_is_closed_unless_asked_for():
    assert "suez" in route("NLRTM", "CNSHA")["gates"]
    assert "bering" in route("NLRTM", "CNSHA", "--northwest")["gates"]


def test_only_a_place_itself_is_no_distance_away():
    assert route("NLRTM", "rotterdam")["distance_nm"] == 0
    assert route("NLRTM", "4.442447,51.904383")["distance_nm"] > 0


def test_plain_output():
    output = CliRunner().invoke(main, ["route", "Manzanillo, Mexico", "Houston"]).output
    assert "MXZLO" in output and "Chokepoints: panama" in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Rotterdma", "Houston"], ["Rotterdma", "Rotterdam"]),
        (["Rotterdam", "Houston", "--close", "sues"], ["sues", "suez"]),
        (["Manzanillo", "Houston"], ["MXZLO", "PAMIT", "CUMZO", "DOMAN"]),
        (["0,91", "Houston"], ["Latitude 91"]),
        (["Houston", "-181,0"], ["Longitude -181"]),
    ],
)
def test_bad_places_and_gates_are_refused(arguments, words):
    result = CliRunner().invoke(main, ["route", *arguments])
    assert result.exit_code == 2 and all(word in result.stderr for word in words)


def test_a_closure_shuts_its_gate_or_its_drawn_line():
    def miles(close):
        return jaxship.route("Shanghai", "Rotterdam", close).distance_nm

    def drawn(*line):
        return jaxship.Closure(gate="own", line=line, days=1)

    across_the_red_sea = drawn((36, 19), (42, 21))
    assert miles(across_the_red_sea) == miles(["bab-el-mandeb"]) > miles(()) + 2000
    assert miles([jaxship.Closure(gate="suez", days=1), "panama"]) == miles("suez,panama")
    for wrong, message in ((drawn((10, 20), (11, 20)), "crosses no sea lane"), ([3], "close takes")):
        with pytest.raises(jaxship.InputError, match=message):
            miles(wrong)
