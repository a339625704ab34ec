"""Any set of the paper's studies, as one run: they share warm-ups, twins and repeated scenarios."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol

from jaxship import report
from jaxship.experiments import baseline, hormuz, information, static, steady_state
from jaxship.experiments.design import Design
from jaxship.experiments.findings import Findings
from jaxship.results import Results
from jaxship.runner import run
from jaxship.scenario import Scenario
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
    for name in names:
        with report.figure_style():
            found = STUDIES[name].findings(results, world, design)
        show(found.text())
        report.add_section(out, found.section())
    if any(scenario.shocks for scenario in results.scenarios.values()):
        return report.write_report(results, out)
    return report.write_report(None, out, title=f"The steady state of the {results.source.kind} world")
