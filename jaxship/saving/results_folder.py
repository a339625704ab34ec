"""The results folder: `results.npz` holds everything, and the CSV files repeat it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from jaxship.analysis import Measurements
from jaxship.analysis.frames import csv_tables
from jaxship.csvfile import write_csv
from jaxship.errors import InputError
from jaxship.saving.manifest import FORMAT_VERSION, MANIFEST, claimed, write_manifest
from jaxship.storage import load_archive, save_archive

ARCHIVE = "results.npz"


def write_results(results: Measurements, folder: Path) -> None:
    """Into a folder that the caller has claimed."""
    header = {"run": results.meta, "ports": results.ports.to_dict("list"), "gates": results.gates}
    arrays = {name: _narrowed(values) for name, values in results.arrays.items()}
    save_archive(folder / ARCHIVE, "results", FORMAT_VERSION, header, arrays, compress=False)
    for name, table in csv_tables(results):
        write_csv(table, folder / name)
    write_manifest(folder, results.meta)


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Most counts fit a byte or two, and this is far quicker than compressing them."""
    if values.dtype.kind != "i" or values.min(initial=0) < 0:
        return values
    return values.astype(np.min_scalar_type(values.max(initial=0)))


def save_results(results: Measurements, folder: Path) -> None:
    with claimed(folder, results.meta):
        if set(json.loads((folder / MANIFEST).read_bytes())["seeds"]) - set(results.seeds):
            raise InputError(f"{folder} holds seeds that these results lack. Choose another folder.")
        write_results(results, folder)


def read_results(folder: Path) -> Measurements:
    if not (folder / ARCHIVE).is_file():
        raise InputError(
            f"{folder} holds no {ARCHIVE}. Name the --out folder of a run that has finished a seed."
        )
    header, stored = load_archive(folder / ARCHIVE, "results", FORMAT_VERSION)
    arrays = {
        name: part.astype(np.int64) if part.dtype.kind == "u" else part for name, part in stored.items()
    }
    return Measurements(header["run"], pd.DataFrame(header["ports"]), header["gates"], arrays)
