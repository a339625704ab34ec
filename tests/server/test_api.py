"""Questions and their answers, by the JSON API."""

import io
import json
import math
import shlex
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from click.testing import CliRunner

import jaxship
from jaxship.analysis.answer import answer
from jaxship.cli import main
from jaxship.scenario.resolve import resolve
from jaxship.scenario.shocks import KINDS
from jaxship.server import limits, runs, warm_up
from jaxship.server.answers import in_outline
from jaxship.server.presets import presets
from jaxship.server.questions import Asked, checked_question
from tests.server.serving import SUEZ, serving, world


def closing(gate, days, **more):
    return {"closure": [{"gate": gate, "days": days, **more}]}


def command(line):
    return CliRunner().invoke(main, shlex.split(line.removeprefix("jaxship ")), catch_exceptions=False)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    world().save("my small.world")


@pytest.mark.parametrize("behaviour", [None, "both"])
def test_the_downloaded_scenario_and_its_command_give_the_same_figures(server, folder, behaviour):
    scenario = closing("Suez Canal", 20, start="2021-03-23", share=0.8) | {"name": 'A "name"\nof two lines'}
    status = server.answered(scenario, seeds=5, behaviour=behaviour)
    get = lambda name: server.get(f"api/questions/{status['id']}/{name}").raise_for_status()  # noqa: E731
    Path("scenario.toml").write_bytes(get("scenario.toml").content)
    assert f"# {status['command']}\n" in get("scenario.toml").text

    printed = json.loads(command(f"{status['command']} --out out --json").stdout)
    assert printed == status["answer"] | {"folder": "out"}
    tables = zipfile.ZipFile(io.BytesIO(get("tables.zip").content))
    written = {path.name: path.read_bytes() for path in [*Path("out").glob("*.csv"), Path("scenario.toml")]}
    assert len(written) >= 7 and {name: tables.read(name) for name in tables.namelist()} == written
    assert get("report.html").content == Path("out/report.html").read_bytes()


def test_a_comparison_equals_the_commands(server, folder):
    first, second = (server.answered(closing("suez", days), seeds=3) for days in (10, 25))
    for name, days in (("first", 10), ("second", 25)):
        jaxship.run(jaxship.Scenario.closing("suez", days), world(), 3, out=name, maps=False)
    printed = json.loads(command("compare first second --json").stdout)
    found = server.get(f"api/questions/{second['id']}/comparison", params={"against": first["id"]}).json()
    assert printed["regions"][0]["missed_during"]["difference"] > 0
    assert found | {"page": printed["page"]} == printed | {"world_rows": found["world_rows"]}


def test_the_first_seeds_are_an_answer_of_their_own(server):
    server.runs.held = True
    first = server.until(server.ask(closing("suez", 31), seeds=16), lambda status: status["answer"])
    assert (first["state"], first["seeds_done"]) == ("running", 2)
    assert server.get(f"api/questions/{first['id']}/tables.zip").status_code == 409
    server.runs.held = False
    last = server.until(first)
    two = jaxship.run(jaxship.Scenario.closing("suez", 31), world(), 2, maps=False)
    assert first["answer"]["world"] == answer(in_outline(two), "suez-31d-none")["world"]
    early, late = (status["answer"]["world"]["missed_during"] for status in (first, last))
    assert last["seeds_done"] == 16 and late["ci_high"] - late["ci_low"] < early["ci_high"] - early["ci_low"]


@pytest.mark.parametrize("seeds", [1, 2, 3, 8, 200])
def test_two_seeds_come_first_and_never_wait_for_the_maps(seeds):
    ends = runs.wave_ends(seeds, 2, maps=True)
    assert len(ends) > 1 and ends == sorted(ends) and (ends[0], ends[-1]) == (min(seeds, 2), seeds)


def test_a_new_question_cancels_the_one_that_it_replaces_and_no_other(server):
    server.runs.held = True
    running = server.until(server.ask(closing("suez", 32)), lambda status: status["answer"])
    other, waiting = server.ask(closing("suez", 33), seeds=2), server.ask(closing("suez", 34))
    assert (other["ahead"], waiting["ahead"]) == (1, 2)
    newer = server.ask(closing("suez", 35), seeds=2, replaces=waiting["id"])
    assert server.delete(f"api/questions/{running['id']}").json()["answer"] is None
    server.runs.held = False
    assert [server.until(status)["state"] for status in (running, other, waiting, newer)] == [
        "cancelled",
        "done",
    ] * 2


def test_clients_at_once_get_their_own_answers(server):
    scenarios = [
        jaxship.Scenario.closing(gate, days)
        for days in (11, 23)
        for gate in ("suez", "panama", "malacca", "hormuz")
    ]
    with ThreadPoolExecutor(4) as clients:
        got = list(clients.map(lambda scenario: server.answered(scenario.to_dict(), seeds=1), scenarios))
    results = jaxship.run(
        scenarios, world(), 1, maps=False, cache=False, detail=[own.label for own in scenarios]
    )
    expected = [answer(results, scenario.label)["world"] for scenario in scenarios]
    assert len(set(map(repr, expected))) == len(scenarios)
    assert [status["answer"]["world"] for status in got] == expected


@pytest.mark.parametrize(
    "scenario",
    [
        {},
        {"closur": []},
        closing("sewez", 3),
        closing("suez", -3),
        closing("suez", "three"),
        closing("suez", 400),
        closing("suez", 3, share=1.5),
        closing("suez", 3, classes=["tankers"]),
        {"port_shock": [{"ports": ["Atlantis"], "days": 3, "berth_factor": 0}]},
        SUEZ | {"version": 2},
        SUEZ | {"behaviour": "clever"},
    ],
)
def test_a_bad_scenario_gets_the_files_message(server, folder, scenario):
    Path("bad.toml").write_text(tomli_w.dumps({"name": ""} | scenario))
    printed = command("run bad.toml --world 'my small.world'").stderr.splitlines()[-1]
    response = server.post("api/questions", json={"scenario": scenario})
    assert response.status_code == 422
    assert response.json() == {"error": printed.removeprefix("Error: ").removeprefix("bad.toml: ")}


@pytest.mark.parametrize(
    ("failure", "message"),
    [(ZeroDivisionError("/secret/path"), "(ZeroDivisionError)"), (MemoryError(), "memory ran out")],
)
def test_a_failed_job_leaves_the_server_up(server, failure, message):
    server.runs.fail, scenario = failure, closing("suez", len(message))
    failed = server.until(server.ask(scenario, seeds=1))
    assert failed["state"] == "failed" and message in failed["error"] and "secret" not in failed["error"]
    server.runs.fail = None
    assert server.answered(scenario, seeds=1)["answer"]["seeds"] == 1


def test_only_so_many_questions_wait(server):
    server.runs.held = True
    line = [server.until(server.ask(closing("suez", 40)), lambda status: status["answer"])]
    line += [server.ask(closing("suez", 41 + number)) for number in range(limits.WAITING)]
    refused = server.post("api/questions", json={"scenario": closing("suez", 99)})
    assert refused.status_code == 429 and "16 questions are waiting" in refused.json()["error"]
    line.append(server.ask(closing("suez", 99), replaces=line[-1]["id"]))
    for status in reversed(line):
        server.delete(f"api/questions/{status['id']}")


def test_the_answers_wanted_last_are_kept(server, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_ANSWERS", 2)
    monkeypatch.setattr(limits, "KEPT_FAILURES", 1)
    first, second = (server.answered(closing("suez", days), seeds=1) for days in (3, 4))
    assert server.ask(closing("suez", 3), seeds=1) == first
    server.answered(closing("suez", 5), seeds=1)
    server.runs.fail = MemoryError()
    failed = [server.until(server.ask(closing("suez", days))) for days in (6, 7)]
    codes = [server.get(f"api/questions/{status['id']}").status_code for status in (first, second, *failed)]
    assert codes == [200, 404, 404, 200]


def test_the_api_describes_itself(server):
    described = server.get("openapi.json").json()
    scenario = described["components"]["schemas"]["Asked"]["properties"]["scenario"]
    for table, kind in KINDS.items():
        assert scenario["properties"][table]["items"]["properties"].keys() == kind.model_fields.keys()
    assert "$ref" not in json.dumps(scenario) and scenario["examples"] == [SUEZ]
    manual = (Path(__file__).parents[2] / "docs/http-api.md").read_text(encoding="utf-8")
    assert [
        path for path in described["paths"] if f"{path}`" not in manual and f"{path}?" not in manual
    ] == []


def test_the_warm_up_gives_way_to_a_question_and_then_ends(monkeypatch):
    rehearsed = checked_question(Asked(scenario=SUEZ), world())
    monkeypatch.setattr(warm_up, "rehearsals", lambda world, on_jax: [rehearsed])
    with serving() as server:
        server.runs.held = True
        server.service.warm_up = warm_up.WarmUp(server.service.jobs)
        server.service.warm_up.thread.start()
        while (stage := server.get("api/warm-up").json())["stage"] == "Starting":
            threading.Event().wait(0.01)
        assert stage == {"stage": "Compiling, and simulating normal traffic", "done": False}
        assert (
            server.until(server.ask(closing("panama", 9)), lambda status: status["answer"])["seeds_done"] == 2
        )
        server.runs.held = False
        server.service.warm_up.thread.join()
        assert server.get("api/warm-up").json() == {"stage": "Ready", "done": True}


def test_only_the_latest_timelines_keep_their_simulators(monkeypatch):
    made, make = [], runs.new_simulator
    monkeypatch.setattr(runs, "new_simulator", lambda *given: made.append(given[1]) or make(*given))
    live = runs.LiveRuns(world(), "cpu")
    for end_day in (1501, 1502, 1503, 1501, 1504, 1501, 1502):
        asked = Asked(scenario=SUEZ | {"timeline": {"end_day": end_day}}, seeds=1)
        list(live.run(checked_question(asked, world()).plan, lambda: False, maps=False))
    assert made == [1501, 1502, 1503, 1504, 1502]


def test_the_warm_up_rehearses_every_width_of_gate_and_every_preset():
    scenarios = [question.scenario for question in warm_up.rehearsals(world(), on_jax=True)]
    rehearsed = {len(resolve(scenario, world()).edges()) for scenario in scenarios}
    widths = world().network.gate_edges.sum(axis=1)
    assert {math.ceil(edges / 4) for edges in rehearsed} == {0, *np.ceil(widths / 4)} == {0, 1, 2, 3}
    assert scenarios[-5:] == [
        jaxship.Scenario.from_dict(preset.asked.scenario) for preset in presets(world())
    ]
