"""The results folder: `results.npz` holds everything, and the CSV files repeat it."""

import contextlib
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from jaxship.analysis import Measurements
from jaxship.analysis.frames import csv_tables
from jaxship.csvfile import write_csv
from jaxship.errors import InputError
from jaxship.saving.incomplete import mark_complete, mark_incomplete
from jaxship.saving.manifest import FORMAT_VERSION, MANIFEST, claimed, write_manifest
from jaxship.storage import FileInUse, load_archive, read_json, save_archive
from jaxship.storage.archives import map_archive, narrowed, widened

ARCHIVE = "results.npz"
_DAILY = (".calls", "squares")
"""These large arrays stay as narrow as they are stored. Their readers widen the columns that they take."""


def write_results(
    results: Measurements, folder: Path, archived: Callable[[], None] = lambda: None
) -> list[str]:
    """Into a folder that the caller has claimed. Returns what the user should be told."""
    header = {"run": results.meta, "ports": results.ports.to_dict("list"), "gates": results.gates}
    arrays = {name: narrowed(values) for name, values in results.arrays.items()}
    mark_incomplete(folder, "tables")
    if (folder / "report.html").exists():
        mark_incomplete(folder, "report")
    save_archive(folder / ARCHIVE, "results", FORMAT_VERSION, header, arrays, compress=False)
    archived()
    notes = [note for name, table in csv_tables(results) if (note := _write_table(table, folder / name))]
    write_manifest(folder, results.meta)
    mark_complete(folder, "tables")
    return notes


def _write_table(table: pd.DataFrame, path: Path) -> str | None:
    """Excel holds a file for as long as it shows it, and that must not stop a run."""
    beside = path.with_suffix(".new.csv")
    try:
        write_csv(table, path)
    except FileInUse:
        held = f"{path} is open in another program, or read-only, and was left as it was"
        try:
            write_csv(table, beside)
        except FileInUse:
            return f"{held}. So was {beside.name}. Close both, then run the same command again."
        return f"{held}. Until it can be replaced, the latest figures go to {beside.name}."
    with contextlib.suppress(OSError):
        beside.unlink()
    return None


def save_results(results: Measurements, folder: Path) -> None:
    with claimed(folder, results.meta):
        if set(read_json(folder / MANIFEST)["seeds"]) - set(results.seeds):
            raise InputError(f"{folder} holds replicates that these results lack. Choose another folder.")
        for note in write_results(results, folder):
            warnings.warn(note, stacklevel=3)


def read_results(folder: Path, just_written: bool = False) -> Measurements:
    """An archive that was `just_written` needs no checks, and only the parts that are used are read."""
    if not (folder / ARCHIVE).is_file():
        raise InputError(
            f"{folder} holds no {ARCHIVE}. Name the --out folder of a run that has finished a replicate."
        )
    path = folder / ARCHIVE
    header, stored = map_archive(path) if just_written else load_archive(path, "results", FORMAT_VERSION)
    try:
        results = Measurements(header["run"], pd.DataFrame(header["ports"]), header["gates"], stored)
        whole = len(stored["0.metrics"]) == len(results.seeds) and "twin.baseline" in stored
    except (KeyError, TypeError, ValueError):
        whole = False
    if not whole:
        raise InputError(f"{folder / ARCHIVE} lacks a part. Run its command again.")
    stored.update({name: widened(part) for name, part in stored.items() if not name.endswith(_DAILY)})
    return results
