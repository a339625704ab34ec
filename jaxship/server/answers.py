"""Results in the forms that clients ask for."""

import dataclasses
import io
import json
import zipfile
from typing import Any

from jaxship.analysis import Measurements
from jaxship.analysis.comparison import RunComparison, compare, comparison_data, world_cells
from jaxship.analysis.frames import csv_tables
from jaxship.csvfile import save_csv
from jaxship.report.html import RUN_BYTES
from jaxship.report.packing import Blocks
from jaxship.report.payload import answer_data
from jaxship.storage.archives import narrowed, widened


class KeptResults:
    """In a third of the room."""

    def __init__(self, results: Measurements) -> None:
        self._narrow = dataclasses.replace(
            results, arrays={name: narrowed(part) for name, part in results.arrays.items()}
        )

    def opened(self) -> Measurements:
        arrays = {name: widened(part) for name, part in self._narrow.arrays.items()}
        return dataclasses.replace(self._narrow, arrays=arrays)


def in_outline(results: Measurements) -> Measurements:
    """Without the daily series of ports and countries, and the peaks read from them: most of the work."""
    return dataclasses.replace(results, meta=results.meta | {"detailed": []})


def page_json(results: Measurements) -> bytes:
    """What the report holds of these results, without what the page knows of the world."""
    data = answer_data(results, blocks := Blocks(), RUN_BYTES * len(results.scenarios))
    data |= {"blocks": blocks.listed(), "interim": not results.detailed}
    return json.dumps(data, allow_nan=False).encode()


def tables_zip(results: Measurements, more: dict[str, str]) -> bytes:
    """The CSV files of a results folder, and `more` texts by name."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, table in csv_tables(results):
            save_csv(table, text := io.BytesIO())
            archive.writestr(name, text.getvalue())
        for name, content in more.items():
            archive.writestr(name, content)
    return packed.getvalue()


def compared(first: Measurements, second: Measurements, behaviour: str) -> RunComparison:
    """Results that hold both behaviours give the one named."""

    def label(results: Measurements) -> str:
        return max(results.scenarios, key=lambda label: results.scenarios[label].behaviour_name == behaviour)

    return compare(first, second, (label(first), label(second)))


def comparison(first: Measurements, second: Measurements, behaviour: str) -> dict[str, Any]:
    """As `jaxship compare --json` prints it."""
    data = comparison_data(compared(first, second, behaviour), top=10)
    return data | {"world_rows": world_cells(data)}
