"""Remake `land.json` from Natural Earth's 1:50m land, as the npm package world-atlas 2.0.2 holds it.

npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
python -m jaxship.network.land package/land-50m.json > jaxship/network/land/land.json
"""

import itertools
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from jaxship.network.land import STEPS_PER_DEGREE

TOLERANCE_DEGREES = 0.05
ANTARCTICA_LAT = -60


def topojson_rings(topology: dict[str, Any]) -> Iterator[np.ndarray]:
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for ring in polygon:
            yield np.concatenate([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring])


def simplified(line: np.ndarray) -> np.ndarray:
    """By Douglas and Peucker's rule."""
    chord, offsets = line[-1] - line[0], line - line[0]
    along = np.clip(offsets @ chord / max(chord @ chord, 1e-12), 0, 1)
    distance = np.linalg.norm(offsets - along[:, None] * chord, axis=1)
    far = int(distance.argmax())
    if distance[far] <= TOLERANCE_DEGREES:
        return line[[0, -1]]
    return np.concatenate([simplified(line[: far + 1])[:-1], simplified(line[far:])])


def clipped(ring: np.ndarray, edge: float) -> np.ndarray:
    """The part of a ring on Greenwich's side of the meridian `edge`."""
    kept = []
    for a, b in itertools.pairwise(ring):
        if a[0] / edge <= 1:
            kept.append(a)
        if (a[0] / edge <= 1) != (b[0] / edge <= 1):
            kept.append(a + (b - a) * (edge - a[0]) / (b[0] - a[0]))
    return np.reshape(kept + kept[:1], (-1, 2))


def compact_rings(topology: dict[str, Any]) -> Iterator[list[int]]:
    """Each ring as its first point and then the steps to the others, in whole grid units."""
    for ring in topojson_rings(topology):
        if ring[:, 1].max() < ANTARCTICA_LAT:
            continue
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        ring = simplified(ring)
        for turn in (-360, 0, 360):
            piece = clipped(clipped(ring + np.array([turn, 0]), 180), -180)
            if len(piece) > 3 and np.ptp(piece[:, 0]) > TOLERANCE_DEGREES:
                grid = np.rint(piece * STEPS_PER_DEGREE).astype(int)
                yield np.diff(grid, axis=0, prepend=0).ravel().tolist()


if __name__ == "__main__":
    print(json.dumps(list(compact_rings(json.loads(Path(sys.argv[1]).read_text()))), separators=(",", ":")))
