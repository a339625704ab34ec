"""What tells two scenarios apart, in words."""

import itertools
from typing import Any

from jaxship.analysis import wording
from jaxship.scenario import Scenario
from jaxship.scenario.shocks import RouteShock

_ABSENT = "no"
_WHERE = {"gate", "ports", "countries", "lon", "lat", "radius_nm"}
_TITLES = {
    "start": "from day",
    "info": "what ships know",
    "warning_days": "days of warning",
    "classes": "which ships",
    "share": "share of ships",
    "per_day": "ships a day",
    "reopening_per_day": "ships a day afterwards",
    "berth_factor": "berths open",
    "stay_factor": "length of stays",
    "reopening_factor": "most calls a day afterwards",
    "factor": "demand",
}


def differences(first: Scenario, second: Scenario) -> list[tuple[str, str, str]]:
    """Each setting that differs, with its two values. A shock that only one of them has takes one row."""
    one, other, rows = _settings(first), _settings(second), list[tuple[str, str, str]]()
    for part in one | other:
        if part not in one or part not in other:
            this, that = (own[part].get("", "yes") if part in own else _ABSENT for own in (one, other))
            rows.append((part, this, that))
            continue
        for key in filter(None, one[part] | other[part]):
            values = one[part].get(key, _ABSENT), other[part].get(key, _ABSENT)
            rows += [(f"{part}: {key}", *values)] * (values[0] != values[1])
    return rows


def distinct_names(first: Scenario, second: Scenario) -> list[str]:
    """Their subjects. If those are the same, each also has the first setting that differs."""
    subjects = [wording.subject(first), wording.subject(second)]
    if subjects[0] != subjects[1]:
        return subjects
    setting, *values = next(iter(differences(first, second)), ("run", "1", "2"))
    return [f"{subjects[0]} ({setting.rpartition(': ')[2]}: {value})" for value in values]


def _settings(scenario: Scenario) -> dict[str, dict[str, str]]:
    """By part of the scenario, then by setting. Under "" is what to say of a part that the other lacks."""
    found: dict[str, dict[str, str]] = {}
    for shock, window in itertools.zip_longest((*scenario.shocks, *scenario.given), scenario.windows()):
        kind = "standing " * shock.given + shock.table.replace("_", " ")
        name = f"{wording.listed(wording.places_of(shock))}, {kind}"
        keys = shock.model_dump(
            exclude={*_WHERE, "start", "days", "hours", "end", "given"}, exclude_none=True
        )
        if isinstance(shock, RouteShock):
            keys.setdefault("classes", "all")
        if window is not None:
            length = wording.days_text(window[1] - window[0])
            keys = {"": length, "length": length, "start": window[0]} | keys
        while name in found:
            name += ", again"
        found[name] = {
            _TITLES.get(key, key.replace("_", " ")): _said(key, value) for key, value in keys.items()
        }
    if scenario.behaviour is not None:
        rules = scenario.behaviour.model_dump(exclude_none=True)
        found["Adaptive ships"] = {key.replace("_", " "): _said("", value) for key, value in rules.items()}
    return found | {
        "The run": {"days after day 0": str(scenario.timeline.end_day - scenario.timeline.shock_day)}
    }


def _said(key: str, value: Any) -> str:
    if key == "info":
        return wording.REGIME_TITLES[value].lower()
    if key == "share" or key.endswith("factor"):
        return f"{100 * value:g}%"
    if isinstance(value, bool):
        return "yes" if value else _ABSENT
    if isinstance(value, tuple):
        return ", ".join(str(part).replace("_", " ") for part in value)
    return value if isinstance(value, str) else f"{value:g}"
