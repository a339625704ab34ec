"""The page's map, projected here so that the page and the figures share one projection."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jaxship.analysis import MapData
from jaxship.analysis.wording import gate_title
from jaxship.network.land import land_rings
from jaxship.network.sphere import great_circle_nm
from jaxship.report.packing import Block, pack, pack_figures
from jaxship.report.projection import arc_segments, gate_marks, outline, project
from jaxship.report.scales import FAINTEST_LANE

# A day's sailing. Many more ships are a few hours out, from waiting for another berth than in the twin.
DIVERTED_NM = 240


def bounds() -> list[float]:
    return [*outline().min(axis=0), *outline().max(axis=0)]


def base_map(ports: pd.DataFrame) -> dict[str, Block]:
    return {
        "outline": pack(outline().T, 2),
        "land": pack(project(np.concatenate(land_rings())).T, 2, smooth=True),
        "ringSizes": pack([len(ring) for ring in land_rings()], 0),
        "ports": pack(project(ports[["lon", "lat"]].to_numpy()).T, 2),
    }


def gate_entry(name: str, line: ArrayLike) -> dict[str, Any]:
    (x, y), segments = gate_marks(np.asarray(line, float))
    return {
        "name": name,
        "title": gate_title(name),
        "x": round(x, 2),
        "y": round(y, 2),
        "segments": segments.round(2).tolist(),
    }


def lane_blocks(data: MapData) -> dict[str, Block]:
    """A column for each straight segment of the lanes whose traffic changed enough to be drawn."""
    change = data.traffic - data.twin_traffic
    shown = np.abs(change) > FAINTEST_LANE * np.abs(change).max(initial=0)
    segments, lane = arc_segments(*data.lanes[shown].astype(float).swapaxes(0, 1))
    return {
        "ends": pack(segments.reshape(-1, 4).T, 2),
        "change": pack(change[shown][lane], 2),
        "traffic": pack_figures(data.traffic[shown][lane], 1),
        "twin": pack_figures(data.twin_traffic[shown][lane], 1),
    }


def ship_blocks(data: MapData) -> dict[str, Block]:
    x, y = project(data.positions).T
    diverted = great_circle_nm(data.positions, data.twin_positions) > DIVERTED_NM
    return {
        "days": pack(data.days, 0),
        "kinds": pack(data.vessel_class, 0),
        "x": pack(x, 1, smooth=True),
        "y": pack(y, 1, smooth=True),
        "diverted": pack(diverted.T, 0),
    }
