"""Write the manual's generated files: the commands, the Python API, and the notebooks.

python -m docs.generate
"""

import ast
import inspect
import json
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

import jaxship
from jaxship import cli, sim
from jaxship.experiments import command as experiments

DOCS = Path(__file__).parent
NOTEBOOKS = "tutorial", "jax"

_SECTIONS = {
    "Running": "run Results ship_calls route InputError",
    "Scenarios": "Scenario Closure Slowdown Surcharge TransitLimit PortShock Storm Strike DemandShift "
    "Behaviour Timeline",
    "Lanes, countries, sweeps and risks": "lane exposure sweep risk Answer Costs",
    "Worlds": "builtin_world paper_world calibrate_portwatch calibrate_calls validate_markov World Fleet "
    "Assumptions ReadOptions",
    "In a JAX program": "sim.make sim.init sim.step sim.fork sim.Model sim.SimState sim.PortChoice",
}
# These classes have members for jaxship's own use, so the public ones are named. Of the rest, all fields are.
_MEMBERS = {
    "Results": "summary countries types port_summary during queues metrics baseline_calls daily transits "
    "delays changed_calls map plot_map plot_arrivals plot_regions plot_queues plot_durations save load",
    "Scenario": "shocks name timeline behaviour given closing load from_dict to_dict label",
    "World": "ports fleets berths observed_calls source speed_knots fleet_knots save load",
    "Answer": "data tables table plot save",
    "InputError": "",
    "sim.Model": "shock_day fork_day end_day berths with_shock",
    "sim.SimState": "day overflowed berthed",
}


def commands_page() -> str:
    parts = ["# Commands", "This page is generated from each command's `--help`."]
    for name, group in (("jaxship", cli.main), ("python -m jaxship.experiments", experiments.main)):
        parts += _commands(name, group)
    return "\n\n".join(parts) + "\n"


def _commands(name: str, command: click.Command) -> Iterator[str]:
    arguments = [own.human_readable_name for own in command.params if isinstance(own, click.Argument)]
    yield f"## {name}"
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        yield textwrap.indent(paragraph[2:], "    ") if paragraph.startswith("\b") else paragraph
    if arguments:
        yield f"It takes `{' '.join(arguments)}`."
    if options := [own for own in command.params if isinstance(own, click.Option) and not own.hidden]:
        yield _table(("Option", "Meaning"), list(map(_option, options)))
    for own in sorted(getattr(command, "commands", {})):
        yield from _commands(f"{name} {own}", command.commands[own])


def _option(option: click.Option) -> tuple[str, str]:
    value = option.metavar or ",".join(getattr(option.type, "choices", ())) or option.type.name.upper()
    names = ", ".join(option.opts + option.secondary_opts) + f" {value}" * (not option.is_flag)
    return f"`{names}`", (option.help or "") + f" [default: {option.default}]" * bool(option.show_default)


def api_page() -> str:
    listed = [name for names in _SECTIONS.values() for name in names.split()]
    if lacking := {*jaxship.__all__, *(f"sim.{name}" for name in sim.__all__)} - set(listed):
        raise SystemExit(f"Give {lacking} a section in {__file__}.")
    parts = [
        "# Python API",
        "This page is generated from the docstrings. Every name is in the package `jaxship`. Brackets at the "
        "start of a description give an array's axes, where `seed` is a replicate and `gate` a chokepoint. "
        "`**settings` are further arguments of [`run`](#run), such as `world` and `seeds`.",
    ]
    for title, names in _SECTIONS.items():
        parts.append(f"## {title}")
        for name in names.split():
            own = getattr(sim, name[4:]) if name.startswith("sim.") else getattr(jaxship, name)
            parts += [f"### {name}", *(_class(name, own) if inspect.isclass(own) else _function(_tree(own)))]
    return "\n\n".join(filter(None, parts)) + "\n"


def _tree(named: Any) -> Any:
    """Read from the source, since Python's releases print annotations in different ways."""
    return ast.parse(textwrap.dedent(inspect.getsource(named))).body[0]


def _function(tree: ast.FunctionDef) -> list[str]:
    arguments = re.sub(r"^(self|cls)(, )?", "", ast.unparse(tree.args))
    signature = textwrap.fill(
        f"{tree.name}({arguments}) -> {ast.unparse(tree.returns)}", 100, subsequent_indent="    "
    )
    text, _, each = (ast.get_docstring(tree) or "").partition("Args:\n")
    rows = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", each, re.MULTILINE)
    table = _table(("Argument", "Meaning"), [(f"`{name}`", meaning) for name, meaning in rows])
    return [textwrap.indent(signature, "    "), text.strip(), table]


def _class(name: str, own: type) -> list[str]:
    fields, methods, public = {}, {}, _MEMBERS.get(name)
    for base in (base for base in reversed(own.__mro__) if base.__module__.startswith("jaxship")):
        body = _tree(base).body
        for node, after in zip(body, [*body[1:], None], strict=True):
            if isinstance(node, ast.AnnAssign) and "ClassVar" not in ast.unparse(node.annotation):
                default = ast.unparse(node.value) if isinstance(node.value, ast.Constant) else ""
                meaning = after.value.value if isinstance(after, ast.Expr) else ""
                fields[node.target.id] = default and f"`{default}`", meaning
            elif isinstance(node, ast.FunctionDef) and "property" in str(
                list(map(ast.unparse, node.decorator_list))
            ):
                fields |= {node.name: ("", ast.get_docstring(node) or "")} if public else {}
            elif isinstance(node, ast.FunctionDef):
                methods[node.name] = node
    shown = list(fields) if public is None else public.split()
    rows = [(f"`{member}`", *fields[member]) for member in shown if member in fields]
    parts = [ast.get_docstring(_tree(own)), _table(("Field", "Default", "Meaning"), rows)]
    for member in (member for member in shown if member not in fields):
        parts += [f"#### {name}.{member}", *_function(methods[member])]
    return parts


def _table(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "\n".join(
        f"| {' | '.join(' '.join(cell.split()).replace('|', ' or ') for cell in line)} |" for line in lines
    )


def notebook(page: str) -> str:
    """The page's Python and jaxship's commands become code cells, and all else stays text."""
    cells, text = [], ""
    for number, part in enumerate(
        re.split(r"^(```python\n.*?|```sh\njaxship.*?)```\n", page, flags=re.S | re.M)
    ):
        if number % 2:
            language, _, text = part.partition("\n")
            text = re.sub(r"^(?=jaxship)", "!", text, flags=re.M) if language == "```sh" else text
        cell = (
            {"cell_type": "code", "execution_count": None, "outputs": []}
            if number % 2
            else {"cell_type": "markdown"}
        )
        if source := (text if number % 2 else part).strip():
            cells.append(cell | {"id": f"cell-{number}", "metadata": {}, "source": source.splitlines(True)})
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    content = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def generated() -> dict[str, str]:
    books = {f"{name}.ipynb": notebook((DOCS / f"{name}.md").read_text("utf-8")) for name in NOTEBOOKS}
    return {"commands.md": commands_page(), "api.md": api_page(), **books}


if __name__ == "__main__":
    for name, text in generated().items():
        (DOCS / name).write_text(text, "utf-8")
