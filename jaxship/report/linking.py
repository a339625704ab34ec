"""Joining a page's ES modules into one script, so that a report is one file and needs no Node to make.

A module imports with `import { a, b } from "./other.js";` and exports by putting `export` before a constant,
a function or a class. There are no circles. The script's only global, `modules`, holds their exports.
"""

import graphlib
import posixpath
import re
from collections.abc import Callable

_IMPORT = re.compile(r'^import (\{(?:\s*[\w$]+,)*\s*[\w$]*\s*\}) from "(\.[\w./]+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function\*?|async function) ([\w$]+))", re.MULTILINE)
_ANY_OTHER = re.compile(r"^(import|export)\b.*", re.MULTILINE)


def linked(entry: str, read: Callable[[str], str]) -> str:
    """`entry` is a module's path without `.js`, and `read` gives the text of a file."""
    bodies: dict[str, str] = {}
    imports: dict[str, list[str]] = {}

    def add(name: str) -> None:
        def taken(line: re.Match[str]) -> str:
            imports[name].append(other := posixpath.normpath(posixpath.join(name, "..", line[2])))
            if other not in imports:
                add(other)
            return f'const {line[1]} = modules["{other}"];'

        imports[name], source = [], read(f"{name}.js")
        body = _EXPORT.sub("", _IMPORT.sub(taken, source))
        if other := _ANY_OTHER.search(body):
            raise ValueError(f"{name}.js has a form that cannot be linked: {other[0]}")
        exports = ", ".join(_EXPORT.findall(source))
        bodies[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {exports} }};\n}})();\n'

    add(entry)
    order = graphlib.TopologicalSorter(imports).static_order()
    return '"use strict";\nconst modules = {};\n' + "".join(bodies[name] for name in order)
