"""One toy study for all the runner's tests, so that they share its compiled programs.

As a program it runs that study, saving without rest: python -m tests.runner.toy FOLDER SEEDS [LABEL]
"""

import functools
import os
import sys

from jaxship.runner import Progress, resume, run, workers
from jaxship.scenario import Behaviour, Closure, Scenario
from tests import compiling  # noqa: F401 (so that child processes find the same programs)
from tests.engine.seas import TIMELINE, random_world

WORLD = random_world(3)
SCENARIOS = [
    Scenario.closing("west", 12.5, timeline=TIMELINE),
    Scenario(
        shocks=[Closure(gate="west", start=5, days=10, info="full", warning_days=20)], timeline=TIMELINE
    ),
    Scenario(timeline=TIMELINE),
]
ADAPTIVE = SCENARIOS[0].with_behaviour(Behaviour(patience_days=1, divert_nm=900))
LABELS = [scenario.label for scenario in SCENARIOS]


def study(seeds=4, scenarios=SCENARIOS, world=WORLD, **settings):
    return run(scenarios, world, seeds, **{"maps": False, "lead_days": 10, "cache": False, **settings})


@functools.cache
def unbroken(seeds=4):
    return study(seeds)


def csv_files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*.csv")}


def expected_files(folder, seeds=4):
    unbroken(seeds).save(folder / "expected")
    files = csv_files(folder / "expected")
    assert "summary.csv" in files
    return files


class Heard(Progress):
    def __init__(self, on_update=lambda done: None):
        self.notes, self.on_update = [], on_update

    def note(self, message):
        self.notes.append(message)

    def update(self, done, total):
        self.on_update(done)

    def said(self, text):
        return any(text in note for note in self.notes)


class Printed(Progress):
    def note(self, message):
        print(message, flush=True)

    def update(self, done, total):
        print("done", done, flush=True)


if __name__ == "__main__":
    resume.CHECKPOINT_SECONDS, workers.REST = 0, 0
    workers.usable_cores = lambda: 2
    _, folder, seeds, *labels = sys.argv
    chosen = [scenario for scenario in (*SCENARIOS, ADAPTIVE) if scenario.label in (labels or LABELS)]
    folders, engine = {"out": f"{folder}/out", "checkpoints": f"{folder}/saved"}, os.getenv("ENGINE", "cpu")
    study(int(seeds), chosen, **folders, engine=engine, progress=Printed())
