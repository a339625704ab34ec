import dataclasses

import pytest

from jaxship.report import write_report
from jaxship.runner import run
from jaxship.scenario import Scenario
from tests.report.names import AWKWARD_NAMES, DETAILED
from tests.worlds import SHORT, small_world


@pytest.fixture(scope="session")
def study():
    """Seven scenarios, two of them detailed, in a world whose ports have awkward names."""
    world = small_world()
    names = world.ports["id"].map(AWKWARD_NAMES).fillna(world.ports["name"])
    source = dataclasses.replace(world.source, description="A made-up <i>world</i>")
    # At this speed some ports have calls enough for a firm estimate from four seeds, and some do not.
    changes = {"speed_knots": 26, "berths": 2 * world.berths, "source": source}
    world = dataclasses.replace(world, ports=world.ports.assign(name=names), **changes)
    closures = [("suez", days, info) for days in (10, 30) for info in ("none", "reopening")]
    closures += [("panama", 10, "none"), ("panama", 40, "none")]
    scenarios = [Scenario.closing(*closure, timeline=SHORT) for closure in closures]
    return run([*scenarios, Scenario(timeline=SHORT)], world, seeds=4, batch=1, detail=DETAILED)


@pytest.fixture(scope="session")
def study_folder(study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    study.save(folder)
    write_report(study, folder)
    return folder


@pytest.fixture
def open_report(browser):
    """Opens a folder's report offline. The test fails on any console message, dialog or request."""
    contexts, faults = [], []

    def opened(folder, width=1280, **settings):
        viewport = {"width": width, "height": 1400}
        contexts.append(
            browser.new_context(offline=True, viewport=viewport, reduced_motion="reduce", **settings)
        )
        page, address = contexts[-1].new_page(), (folder / "report.html").as_uri()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
