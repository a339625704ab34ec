"""Any set of the paper's studies, as one run: they share warm-ups, twins and repeated scenarios."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol

from jaxship import report
from jaxship.experiments import baseline, hormuz, information, static, steady_state
from jaxship.experiments.design import MALACCA_NORTH, Design
from jaxship.experiments.findings import Findings
from jaxship.experiments.scorecard import scorecard
from jaxship.experiments.variants import is_fitted
from jaxship.network.counted_gates import MALACCA_SOUTH
from jaxship.results import Results
from jaxship.runner import run
from jaxship.saving.manifest import MANIFEST
from jaxship.scenario import Scenario
from jaxship.storage import read_json
from jaxship.world import World


class Study(Protocol):
    """What each study's module has."""

    def scenarios(self, design: Design) -> list[Scenario]: ...

    def detailed(self, design: Design) -> list[Scenario]:
        """Those that keep their daily series for ports, and get a moving map."""

    def findings(self, results: Results, world: World, design: Design) -> Findings: ...


STUDIES: dict[str, Study] = {
    "baseline": baseline,
    "information": information,
    "hormuz": hormuz,
    "static": static,
    "steady-state": steady_state,
}


def malacca_line(folder: Path) -> str:
    """The southern one, unless the study in this folder was begun with all three gates shut in the north."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        closed = {Scenario.from_dict(content).closed for content in read_json(folder / MANIFEST)["scenarios"]}
        if f"{MALACCA_NORTH}+panama+suez" in closed:
            return MALACCA_NORTH
    return MALACCA_SOUTH.name


def closes_malacca(names: Sequence[str], design: Design) -> bool:
    return any(design.malacca in each.closed for name in names for each in STUDIES[name].scenarios(design))


def with_malacca(world: World, design: Design) -> World:
    """A world from port calls lacks the southern line, and gains it."""
    gates = world.network.gates
    if design.malacca != MALACCA_SOUTH.name or design.malacca in [gate.name for gate in gates]:
        return world
    network = dataclasses.replace(world.network, gates=(*gates, MALACCA_SOUTH))
    return dataclasses.replace(world, network=network)


def simulate(names: Sequence[str], world: World, design: Design, **settings: Any) -> Results:
    """`settings` are `jaxship.run`'s."""
    studies = [STUDIES[name] for name in names]
    if steady_state in studies:
        settings["lead_days"] = design.no_shock().timeline.shock_day
    scenarios = [scenario for study in studies for scenario in study.scenarios(design)]
    detail = [scenario.label for study in studies for scenario in study.detailed(design)]
    return run(scenarios, world, detail=detail, **settings)


def write_up(
    names: Sequence[str],
    results: Results,
    world: World,
    design: Design,
    out: Path,
    show: Callable[[str], None],
) -> Path:
    """Write each study's tables and figures, `show` its text, and return the report that holds them all."""
    with report.figure_style():
        found = [STUDIES[name].findings(results, world, design) for name in names]
    summary = [scores] if (scores := scorecard(found, is_fitted(world))) else []
    # A terminal is read from its end, and a page from its top.
    for findings in [*found, *summary]:
        show(findings.text())
    for findings in [*summary, *found]:
        report.add_section(out, findings.section())
    if any(scenario.shocks for scenario in results.scenarios.values()):
        return report.write_report(results, out)
    return report.write_report(None, out, title=f"The steady state of the {results.source.kind} world")
