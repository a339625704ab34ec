"""Refusing the arrays and tables that cannot make a world, and tidying the rest."""

import contextlib
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jaxship.errors import InputError, located


@contextlib.contextmanager
def checking_world() -> Iterator[None]:
    with located("This world cannot be simulated"):
        yield


def require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise InputError(f"{fault}.")


def checked_array(
    name: str, given: ArrayLike | None, dtype: type, shape: tuple[int, ...], low: float, high: float
) -> np.ndarray:
    require(given is not None, f"{name} is missing")
    values = np.asarray(given)
    require(values.shape == shape, f"{name} has shape {values.shape}, not {shape}")
    require(values.dtype.kind not in "SU", f"{name} holds text, not numbers")
    require(((values >= low) & (values <= high)).all(), f"{name} is not within {low} to {high:,}")
    return values.astype(dtype)


def checked_column(name: str, table: pd.DataFrame, key: str, size: int) -> np.ndarray:
    """A column of numbers from 0 to `size - 1`."""
    require(key in table, f"{name} has no column {key}")
    try:
        column = table[key].to_numpy(np.int64)
    except (TypeError, ValueError):
        raise InputError(f"{name} has a {key} that is not a row number, counted from 0.") from None
    require(((column >= 0) & (column < size)).all(), f"{name} has a {key} out of range")
    return column


def tidy_table(name: str, table: pd.DataFrame, keys: list[str], n_ports: int) -> pd.DataFrame:
    """The table sorted by its keys, with repeats summed and zero weights left out."""
    require("weight" in table, f"{name} has no column weight")
    weight = table["weight"].to_numpy(float)
    require((np.isfinite(weight) & (weight >= 0)).all(), f"{name} has a negative or missing weight")
    sizes = [n_ports] * len(keys)
    code = np.ravel_multi_index(tuple(checked_column(name, table, key, n_ports) for key in keys), sizes)
    if (np.diff(code) <= 0).any():
        code, inverse = np.unique(code, return_inverse=True)
        weight = np.bincount(inverse, weight)
    weight = weight.astype(np.float32)
    kept = np.unravel_index(code[weight > 0], sizes)
    tidy = {key: column.astype(np.int16) for key, column in zip(keys, kept, strict=True)}
    return pd.DataFrame({**tidy, "weight": weight[weight > 0]})
