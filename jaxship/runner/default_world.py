"""The world of a run that names none."""

from collections.abc import Callable, Iterable
from pathlib import Path

from jaxship.calibration.builtin import NAMED_WORLDS
from jaxship.saving.manifest import MANIFEST, flows_from_distance
from jaxship.storage import read_json
from jaxship.world import World


def default_world(
    folders: Iterable[Path | None], note: Callable[[str], None], default: str = "built-in"
) -> World:
    """The world named `default`; but a run begun on another named world, in these folders, stays on it."""
    for folder in filter(None, folders):
        if (name := _begun_on(folder)) in NAMED_WORLDS and name != default:
            note(f"{folder} was begun on {name}, and stays on it. Another --out gets the {default} world.")
            return NAMED_WORLDS[name]()
    return NAMED_WORLDS[default]()


def _begun_on(folder: Path) -> str:
    try:
        source = read_json(folder / MANIFEST)["world"]["source"]
        first_release = source["kind"] == "built-in" and flows_from_distance(source)
        return "built-in-1" if first_release else str(source["kind"])
    except (OSError, ValueError, KeyError, TypeError):
        return ""
