"""The world of a run that names none."""

from collections.abc import Callable, Iterable
from pathlib import Path

from jaxship.calibration import builtin
from jaxship.saving.manifest import MANIFEST, flows_from_distance
from jaxship.storage import read_json
from jaxship.world import World


def default_world(folders: Iterable[Path | None], note: Callable[[str], None]) -> World:
    """The built-in world; but a run that was begun on `built-in-1`, in one of these folders, stays on it."""
    for folder in folders:
        if folder is not None and _begun_on_built_in_1(folder):
            note(f"{folder} was begun on built-in-1, and stays on it. Another --out gets the newer world.")
            return builtin.builtin_world(builtin.BUILT_IN_1)
    return builtin.builtin_world()


def _begun_on_built_in_1(folder: Path) -> bool:
    try:
        source = read_json(folder / MANIFEST)["world"]["source"]
        return source["kind"] == "built-in" and flows_from_distance(source)
    except (OSError, ValueError, KeyError, TypeError):
        return False
