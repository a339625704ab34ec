"""A package's public names, imported on first use. Its `__init__.pyi` lists them, for type checkers too."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def lazy_exports(package: str, file: str) -> tuple[list[str], Callable[[str], Any]]:
    """The package's `__all__` and `__getattr__`."""
    listed = re.findall(r"^from (\S+) import (\w+) as", Path(f"{file}i").read_text("utf-8"), re.MULTILINE)
    homes = {name: module for module, name in listed}

    def exported(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return list(homes), exported
