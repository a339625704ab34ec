"""What pip would choose elsewhere. `.ci/bounds` really installs the oldest and the newest."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def allowed(name, version, platform):
    needs = (need for need in map(Requirement, PROJECT["dependencies"]) if need.name == name)
    here = [need for need in needs if not need.marker or need.marker.evaluate({"sys_platform": platform})]
    return bool(here) and all(version in need.specifier for need in here)


@pytest.mark.parametrize(
    ("name", "version", "on_windows", "on_linux"),
    [
        ("orbax-checkpoint", "0.11.32", True, True),
        ("orbax-checkpoint", "0.11.33", False, True),  # needs uvloop
        ("orbax-checkpoint", "0.12.13", False, True),  # has paths of 238 characters
        ("equinox", "0.13.0", False, False),  # cannot be imported with jax 0.10
        ("jaxlib", "0.10.0", False, False),  # prints errors for each cached program
    ],
)
def test_releases_that_fail_are_not_chosen(name, version, on_windows, on_linux):
    assert (allowed(name, version, "win32"), allowed(name, version, "linux")) == (on_windows, on_linux)


def test_every_dependency_has_a_lower_bound_to_test():
    needs = map(Requirement, PROJECT["dependencies"])
    assert [need.name for need in needs if not (need.marker or ">=" in str(need) or "==" in str(need))] == []
