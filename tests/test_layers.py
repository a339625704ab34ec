"""Imports point only backwards along the way the data flows."""

import ast
import subprocess
import sys
from pathlib import Path

import jaxship

ROOT = Path(jaxship.__file__).parent
ORDER = [
    "errors",
    "units",
    "storage",
    "csvfile",
    "network",
    "routing",
    "world",
    "calibration",
    "scenario",
    "engine",
    "analysis",
    "runner",
    "report",
    "cli",
    "experiments",  # its command shares the options of `cli`
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_import_points_forwards():
    forwards = set()
    for path in ROOT.rglob("*.py"):
        layer = path.relative_to(ROOT).parts[0].removesuffix(".py")
        for name in imports(path) if not layer.startswith("__") else ():
            package, target, *_ = *name.split("."), ""
            if package == "jaxship" and target != "__version__" and ORDER.index(target) > ORDER.index(layer):
                forwards.add((path.relative_to(ROOT).as_posix(), target))
    assert forwards == set()


def test_help_loads_no_heavy_library():
    code = "import sys, jaxship.cli; print({'jax', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists():
    assert [getattr(jaxship, name).__name__ for name in jaxship.__all__] == jaxship.__all__
