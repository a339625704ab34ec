"""Simulate the world's merchant fleet under chokepoint closures and other shocks."""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Imported on first use, so that `--help` and `route` do not wait. `__init__.pyi` types them.
_PUBLIC = {
    "InputError": "errors",
    "route": "routing.query",
    "run": "runner",
    "ship_calls": "runner",
    "Results": "results",
    "World": "world",
    "Fleet": "world",
    "builtin_world": "calibration.builtin",
    "paper_world": "calibration.builtin",
    "calibrate_portwatch": "calibration.portwatch",
    "calibrate_calls": "calibration.calls",
    "validate_markov": "markov",
    "Assumptions": "calibration.inference",
    "ReadOptions": "readers.tabular",
    "Scenario": "scenario",
    "Timeline": "scenario",
    "Behaviour": "scenario",
    "Closure": "scenario",
    "Slowdown": "scenario",
    "Surcharge": "scenario",
    "TransitLimit": "scenario",
    "PortShock": "scenario",
    "DemandShift": "scenario",
}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'jaxship' has no attribute {name!r}")
    return getattr(import_module(f"jaxship.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
