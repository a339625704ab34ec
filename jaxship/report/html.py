"""Putting the page together from its template, styles, scripts and data."""

import base64
import functools
import hashlib
import io
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from jaxship import __version__
from jaxship.analysis import Measurements, wording
from jaxship.analysis.answer import firm_twin_calls
from jaxship.analysis.behaviours import only_pair
from jaxship.analysis.frames import scope_table
from jaxship.analysis.verdicts import has_recovery
from jaxship.csvfile import FORMULA
from jaxship.report import palette
from jaxship.report.estimates import chosen_label, firm_calls_a_day
from jaxship.report.linking import linked
from jaxship.report.packing import Blocks
from jaxship.report.payload import page_data
from jaxship.report.sections import FIGURES, read_index
from jaxship.scenario import Scenario
from jaxship.world import Source

# For pictures and arrays. The rest of the page adds a few hundred kilobytes.
RUN_BYTES, STUDY_BYTES = 4_300_000, 23_500_000
_PICTURE_PIXELS = 1600

_STYLES = ["page", "controls", "graphics"]
_DARK = "screen and (prefers-color-scheme: dark)"


def render_page(results: Measurements | None, folder: Path | None = None) -> str:
    """With the sections that the folder holds."""
    index, blocks, picture_bytes = read_index(folder), Blocks(), 0
    tables: list[dict[str, Any]] = []
    for section in index["sections"].values():
        for block in section:
            if block["kind"] == "table":
                block["number"] = len(tables)
                tables.append({key: block[key] for key in ("name", "columns", "rows")})
            elif block["kind"] == "figure" and folder is not None:
                block["picture"] = _picture(folder / FIGURES / f"{block['name']}.png")
                picture_bytes += len(block["picture"])
    data: dict[str, Any] = {"tables": tables, "formula": FORMULA.pattern}
    if results is not None:
        room_bytes = RUN_BYTES if len(results.scenarios) == 1 else STUDY_BYTES
        data |= page_data(results, blocks, room_bytes - picture_bytes)
    script = page_script("report")
    return page_template("report.html").render(
        title=index["title"] or _title(results),
        study_title=index["title"],
        about=None if results is None else _about(results),
        summary="" if results is None else summary_html(results),
        sections=index["sections"],
        data=data | {"blocks": blocks.listed()},
        style=page_style(),
        script=script,
        script_hash=script_hash(script),
        version=__version__,
    )


@functools.cache
def page_script(entry: str) -> str:
    return linked(entry, _source)


def script_hash(script: str) -> str:
    """For a content security policy."""
    return "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def page_style(more: Sequence[str] = ()) -> str:
    light, dark = (
        f":root {{color-scheme: {name};"
        + "".join(f"--{part}: {colours[theme]};" for part, colours in palette.PAGE_COLOURS.items())
        + "}"
        for theme, name in enumerate(("light", "dark"))
    )
    sheets = (_source(f"{name}.css") for name in (*_STYLES, *more, "print"))
    return "\n".join([light, f"@media {_DARK} {{{dark}}}", *sheets])


def summary_html(results: Measurements) -> str:
    """A plain table of the main figures: by region for one scenario, and by scenario for several."""
    one = len(results.scenarios) == 1
    table = scope_table(results, "region").query(
        "vessel_class == 'all'" + ("" if one else " and scope == 'Global'")
    )
    called_at = results.baseline_calls().sel(vessel_class="all").to_series()
    rows: dict[str, dict[str, Any]] = {}
    for row in table[table["scope"].isin(called_at.index[called_at > 0])].itertuples():
        rows.setdefault(row.scope if one else row.scenario, {})[row.metric] = row
    for own in rows.values():
        own["recovers"] = has_recovery(lambda metric, part: getattr(own[metric], part))  # noqa: B023
    return page_template("summary.html").render(title=_title(results), about=_about(results), rows=rows)


def _title(results: Measurements | None) -> str:
    if results is None:
        return "Study"
    if pair := only_pair(results):
        return f"{wording.subject(results.scenarios[pair[0]])}, with both kinds of ship"
    if len(results.scenarios) > 1:
        return f"A study of {len(results.scenarios)} scenarios"
    return wording.subject(results.scenarios[chosen_label(results, None)])


def about_world(source: Source, line: str, scenario: Scenario | None = None) -> dict[str, Any]:
    return {
        "line": line,
        "description": source.description.rstrip("."),
        "normal": wording.normal(source, scenario or Scenario()),
        "limits": source.limits,
        "seeds": None,
    }


def _about(results: Measurements) -> dict[str, Any]:
    any_scenario = next(iter(results.scenarios.values()))
    return about_world(results.source, wording.provenance(results), any_scenario) | {
        "firm_calls": f"{firm_calls_a_day(results):.3g}",
        "firm_twin_calls": f"{firm_twin_calls(results):.3g}",
        "seeds": len(results.seeds),
    }


def _picture(path: Path) -> str:
    """As WebP, which is far smaller. Empty if the file is gone or damaged."""
    from PIL import Image  # most pages have no picture

    packed = io.BytesIO()
    try:
        with Image.open(path, formats=["PNG"]) as image:
            image.thumbnail((_PICTURE_PIXELS, image.height))
            image.convert("RGB").save(packed, "webp", quality=84, method=2)
    except (OSError, ValueError):
        return ""
    return base64.b64encode(packed.getvalue()).decode()


def _source(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text(encoding="utf-8")


@functools.cache
def page_template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(name)
