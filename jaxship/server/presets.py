"""The page's ready-made questions."""

import contextlib
import tomllib
from importlib import resources
from typing import NamedTuple

from jaxship.errors import InputError
from jaxship.server.questions import Asked, checked_question
from jaxship.world import World
from jaxship.world.model import per_world


class Preset(NamedTuple):
    title: str
    about: str
    asked: Asked


@per_world
def presets(world: World) -> list[Preset]:
    """Those whose gates and ports the world has."""
    text, found = resources.files(__package__).joinpath("presets.toml").read_text(encoding="utf-8"), []
    for entry in tomllib.loads(text)["preset"]:
        preset = Preset(entry.pop("title"), entry.pop("about"), Asked(**entry))
        with contextlib.suppress(InputError):
            checked_question(preset.asked, world)
            found.append(preset)
    return found
