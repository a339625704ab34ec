"""Imports point only backwards along the way the data flows, and no module is in a circle."""

import ast
import collections
import importlib
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import jaxship

ROOT = Path(jaxship.__file__).parent
ORDER = [
    "exports",
    "flags",
    "errors",
    "units",
    "machine",
    "storage",
    "csvfile",
    "overwriting",
    "plotting",
    "network",
    "places",
    "routing",
    "world",
    "readers",
    "markov",
    "calibration",
    "scenario",
    "cargo",
    "engine",
    "analysis",
    "saving",
    "report",
    "results",
    "runner",
    "questions",
    "sim",
    "server",
    "cli",
    "experiments",  # its command shares the options of `cli`
]


def syntax_trees(root):
    trees = {}
    for path in root.rglob("*.py"):
        name = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        trees[name.removesuffix(".__init__")] = ast.parse(path.read_text(encoding="utf-8"))
    return trees


def imported_names(tree):
    """Wherever they stand: in functions, under `TYPE_CHECKING`, or as the text given to `import_module`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would go unseen"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            yield from (part.value for part in node.args[:1] if isinstance(part, ast.Constant))


def import_graph(root):
    trees, graph = syntax_trees(root), nx.DiGraph()
    for module, tree in trees.items():
        for name in imported_names(tree):
            if (target := name if name in trees else name.rpartition(".")[0]) in trees:
                graph.add_edge(module, target)
    return graph


def circles(graph):
    return [sorted(modules) for modules in nx.strongly_connected_components(graph) if len(modules) > 1]


def test_no_import_points_forwards():
    def layer(module):
        return ORDER.index(module.split(".")[1])

    edges = [edge for edge in import_graph(ROOT).edges if not {"jaxship", "jaxship.__main__"} & set(edge)]
    assert len(edges) > 500
    assert [(module, target) for module, target in edges if layer(target) > layer(module)] == []


def test_no_module_is_in_a_circle():
    assert circles(import_graph(ROOT)) == []


@pytest.mark.parametrize(
    "hidden",
    [
        "def save():\n    from made.store import save",
        "def save():\n    from made import store",
        "if TYPE_CHECKING:\n    import made.store",
        "def save():\n    return importlib.import_module('made.store')",
    ],
)
def test_the_check_sees_a_hidden_circle(hidden, tmp_path):
    (root := tmp_path / "made").mkdir()
    (root / "store.py").write_text("from made.model import Thing")
    (root / "model.py").write_text(hidden)
    assert circles(import_graph(root)) == [["made.model", "made.store"]]


def test_no_two_classes_share_a_name():
    classes = (
        node for tree in syntax_trees(ROOT).values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    counts = collections.Counter(node.name for node in classes)
    assert [name for name, count in counts.items() if count > 1] == []


def test_help_loads_no_heavy_library():
    code = "import sys, jaxship.cli; print({'jax', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists():
    assert [getattr(jaxship, name).__name__ for name in jaxship.__all__] == jaxship.__all__


def test_every_name_that_a_released_package_exported_is_still_there():
    lines = (Path(__file__).parent / "stored/exports.txt").read_text().splitlines()
    names = [(package, name) for package, *exported in map(str.split, lines) for name in exported]
    assert ("jaxship.analysis", "Results") in names
    assert [name for name in names if not hasattr(importlib.import_module(name[0]), name[1])] == []


def test_a_lazy_package_still_has_its_modules_as_attributes():
    code = "import jaxship.engine as e; print(e.state.State is e.State, hasattr(e, 'no'), hasattr(e, 'a.b'))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "True",
        "False",
        "False",
    ]
