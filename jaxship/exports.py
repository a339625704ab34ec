"""A package's public names, imported on first use. Its `__init__.pyi` lists them, for type checkers too."""

import re
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def lazy_exports(package: str, file: str) -> tuple[list[str], Callable[[str], Any]]:
    """The package's `__all__` and `__getattr__`. Its modules are attributes too."""
    listed = re.findall(r"^from (\S+) import (\w+) as", Path(f"{file}i").read_text("utf-8"), re.MULTILINE)
    homes = {name: module for module, name in listed}

    def exported(name: str) -> Any:
        if name in homes:
            return getattr(import_module(homes[name]), name)
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return list(homes), exported
