"""What is measured, and where. Each pair of a place and a class of ship is one column of a daily series."""

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.world import CLASSES, REGIONS, TYPES

METRICS = ("max_shortfall", "net_days_lost", "paired_max_shortfall", "paired_days_lost")
MEASURES = (*METRICS, "missed_calls")
SHORTFALLS = ("max_shortfall", "paired_max_shortfall", "shortfall_during")
"""Shares of a place's calls, so never above 1."""
VESSEL_CLASSES = ("all", *CLASSES)
SHIP_TYPES = ("all", *TYPES)
BY_TYPE = "types."
"""Begins the names of a run's arrays that have `SHIP_TYPES` in place of `VESSEL_CLASSES`."""


class PlaceColumns:
    """The columns run from coarse to fine, so that keeping less detail is keeping the first columns.

    Regions by class come first, then countries by class, ports for all ships, and ports by class.
    """

    def __init__(self, ports: pd.DataFrame, kinds: tuple[str, ...] = VESSEL_CLASSES) -> None:
        self.kinds = kinds
        countries = sorted(set(ports["iso3"]) - {""})
        self.names = {"region": ["Global", *REGIONS], "country": countries, "port": ports["id"].tolist()}
        codes = [*countries, ""]
        self.country = pd.Index(codes).get_indexer(ports["iso3"]).astype(np.int32)
        """(ports,). Ports of no known country share a last one, which counts only towards `Global`."""
        self.membership = np.array(
            [[True, *(code in members for members in REGIONS.values())] for code in codes], np.int32
        )
        """(countries + 1, regions)."""
        self.regional = len(self.kinds) * len(self.names["region"])
        self.national = self.regional + len(self.kinds) * len(countries)
        self.brief = self.national + len(ports)
        """How many columns there are without those of ports by class."""

    def columns(self, level: str) -> np.ndarray:
        """(places, kinds) column numbers."""
        if level not in self.names:
            raise InputError(f"There is no level {level!r}. Choose region, country or port.")
        first = {"region": 0, "country": self.regional, "port": self.national}[level]
        shape = len(self.kinds), len(self.names[level])
        return first + np.arange(np.prod(shape)).reshape(shape).T

    def members(self, level: str) -> tuple[np.ndarray, ...]:
        """Each pair of a place and one of its ports, as two arrays."""
        if level == "port":
            return (np.arange(len(self.country)),) * 2
        inside = self.membership if level == "region" else np.eye(len(self.membership), dtype=bool)[:, :-1]
        return np.nonzero(inside[self.country].T)

    def totals(self, by_port: np.ndarray, level: str) -> np.ndarray:
        """From (..., classes, ports) to (..., places, kinds)."""
        places = len(self.columns(level))
        if level == "port":
            values = np.moveaxis(by_port, -1, 0).astype(float)
        else:
            rows = by_port.size // len(self.country)
            cells = rows * self.country + np.arange(rows)[:, None]
            nations = np.bincount(cells.ravel(), by_port.ravel(), rows * len(self.membership))
            nations = nations.reshape(len(self.membership), *by_port.shape[:-1])
            values = np.tensordot(self.membership.T, nations, 1) if level == "region" else nations[:places]
        return np.moveaxis(np.concatenate([values.sum(axis=-1, keepdims=True), values], axis=-1), 0, -2)
