"""A lane, a country, a sweep, a risk and the queues, on the what-if page and in its API."""

import io

import pandas as pd
import pytest

import jaxship
from jaxship.questions.sweeps import sweep_answer
from tests.report.names import AWKWARD_NAMES
from tests.server.serving import SUEZ, world
from tests.server.test_live_page import done, linked


def asked(page, name, **fields):
    page.locator(f"#{name}-tab").click()
    for key, text in fields.items():
        page.locator(f"#{name}-{key}").fill(text)
    page.locator(f"#{name}-panel form button").click()
    page.locator(f"#{name}-answer :is(h3, .error)").wait_for()
    return page.locator(f"#{name}-answer")


def assert_shows(shown, answer):
    tables = [part for part in answer.parts if not isinstance(part, str)]
    assert shown.locator("h3").text_content() == answer.heading
    assert shown.locator("td").all_text_contents() == [
        cell for own in tables for row in own.rows for cell in row
    ]
    assert shown.locator("img").evaluate("(image) => image.decode().then(() => image.naturalWidth)") > 500


def test_a_lane_and_the_queues_on_the_page(open_page, server):
    page = open_page(390)
    assert "First shut a chokepoint" in asked(page, "lane").text_content()
    scenario = {"port_shock": [{"ports": "GRPIR", "days": 20, "berth_factor": 0}]}
    done(page := open_page(390, linked(scenario)), "Shutting")
    assert (
        page.locator("#queue-text")
        .text_content()
        .startswith(f"The queue at {AWKWARD_NAMES['GRPIR']} peaks at")
    )
    assert page.locator("#queue-chart polyline").count() == 2

    shown = asked(page, "lane", ports="Singapore\nGRPIR", draught="12")
    answer = jaxship.lane(
        ["Singapore", "GRPIR"], jaxship.Scenario.from_dict(scenario), draught_m=12, world=world(), seeds=2
    )
    assert_shows(shown, answer)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    file = server.get(shown.locator("a", has_text="lane.csv").get_attribute("href")).text
    assert pd.read_csv(io.StringIO(file))["late_days"].tolist() == answer.table["late_days"].tolist()


def test_a_country_a_sweep_and_a_risk_on_the_page(open_page):
    done(page := open_page(query=linked(SUEZ)), "Suez")
    same = {"world": world(), "seeds": 2}
    assert "Japan has no port" in asked(page, "exposure").text_content()
    assert_shows(asked(page, "exposure", country="Greece", days="9"), jaxship.exposure("Greece", 9, **same))
    assert_shows(asked(page, "sweep", days="5, 9"), sweep_answer("suez,panama", [5, 9], **same))
    events = '[[event]]\nname = "<b>"\nchance = 0.2\ngates = "suez"\ndays = 9'
    expected = jaxship.risk(
        [{"name": "<b>", "chance": 0.2, "gates": "suez", "days": 9}],
        {"Rotterdam": 1, "Singapore": 0.5},
        **same,
    )
    assert_shows(asked(page, "risk", events=events), expected)


@pytest.mark.parametrize(
    ("route", "body", "message"),
    [
        ("exposure", {"country": "Greece", "days": 5000}, "days = 5000"),
        ("sweep", {"gates": ["suez"] * 5, "days": [1, 2, 3, 4, 5]}, "25 closures"),
        ("lane", {"ports": ["Rotterdam", "Singapore"], "scenario": {}}, "holds no shock"),
        ("risk", {"events": "events.toml", "ports": "ports.csv"}, "the events: "),
    ],
)
def test_a_bad_question_is_refused_at_once(server, route, body, message):
    response = server.post(f"api/{route}", json=body)
    assert response.status_code == 422 and message in response.json()["error"]


def test_one_can_be_cancelled_and_has_no_report(server):
    status = server.post("api/exposure", json={"country": "Greece", "seeds": 200}).json()
    assert status["command"] == "jaxship exposure Greece --days 30 --seeds 200 --world 'my small.world'"
    server.until(status, lambda now: now["seeds_done"] > 0)
    assert server.delete(f"api/questions/{status['id']}").json()["state"] == "cancelled"
    assert server.get(f"api/questions/{status['id']}/report.html").status_code == 409
    body = {"events": '[[event]]\nchance = 1\ngates = "suez"\ndays = 1', "ports": "port\nAtlantis"}
    assert server.until(server.post("api/risk", json=body).json())["error"].startswith(
        "the list of ports, row 2: "
    )
