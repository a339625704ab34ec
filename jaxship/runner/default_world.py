"""The world of a run that names none."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path

from jaxship.calibration.builtin import BUILT_IN_1, builtin_world
from jaxship.saving.manifest import MANIFEST, flows_from_distance
from jaxship.world import World


def default_world(folders: Iterable[Path | None], note: Callable[[str], None]) -> World:
    """The built-in world; but a run that was begun on `built-in-1`, in one of these folders, stays on it."""
    for folder in folders:
        if folder is not None and begun_from_distance(folder, "built-in"):
            note(f"{folder} was begun on built-in-1, and stays on it. Another --out gets the newer world.")
            return builtin_world(BUILT_IN_1)
    return builtin_world()


def begun_from_distance(folder: Path, kind: str) -> bool:
    """Whether it holds a run on a world of that kind whose flows came from distance alone."""
    try:
        source = json.loads((folder / MANIFEST).read_bytes())["world"]["source"]
        return source["kind"] == kind and flows_from_distance(source)
    except (OSError, ValueError, KeyError, TypeError):
        return False
