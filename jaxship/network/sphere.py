"""Geometry on the globe. Points are arrays whose last axis is (lon, lat) in degrees."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

EARTH_RADIUS_NM = 3440.065


def wrap_longitude(lon: np.ndarray) -> np.ndarray:
    return (lon + 180.0) % 360.0 - 180.0


def unit_vectors(points: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(points[..., 0]), np.radians(points[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def great_circle_nm(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    chord = np.linalg.norm(unit_vectors(a) - unit_vectors(b), axis=-1)
    return 2 * EARTH_RADIUS_NM * np.arcsin(np.minimum(chord / 2, 1.0))


def along(start: np.ndarray, end: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """(lines, shares, 2): points on the great circles."""
    a, b = unit_vectors(start), unit_vectors(end)
    x, y, z = (a[:, axis, None] + (b - a)[:, axis, None] * shares for axis in range(3))
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


class GreatCircles:
    """Great-circle arcs from `starts` to `ends`, to be tested against many lines."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray) -> None:
        self._a, self._b = unit_vectors(starts), unit_vectors(ends)
        self._normal = np.cross(self._a, self._b)

    def crossing(self, line: ArrayLike) -> np.ndarray:
        """Which of them cross the polyline.

        A point exactly on the line counts as lying on one side of it, so a route through that point
        crosses once.
        """
        hit = np.zeros(self._a.shape[:-1], bool)
        for c, d in itertools.pairwise(unit_vectors(np.array(line))):
            across, beyond = np.cross(c, d), self._normal @ d > 0
            between = np.nonzero((self._normal @ c > 0) != beyond)
            side, other = ((end[between] * across).sum(-1) > 0 for end in (self._a, self._b))
            # Two great circles meet twice; the second test rules out arcs that hold opposite meeting points.
            hit[between] |= (side != other) & (side == beyond[between])
        return hit


def split_at_date_line(points: np.ndarray) -> list[list[list[float]]]:
    """A path as pieces that do not jump across the map."""
    pieces = [[points[0].tolist()]]
    for lon, lat in points[1:].tolist():
        last_lon, last_lat = pieces[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = 180.0 if last_lon > 0 else -180.0
            span = lon + 2 * edge - last_lon
            at = last_lat + (lat - last_lat) * ((edge - last_lon) / span if span else 0.0)
            if last_lon != edge:
                pieces[-1].append([edge, at])
            pieces.append([] if lon == -edge else [[-edge, at]])
        pieces[-1].append([lon, lat])
    return [piece for piece in pieces if len(piece) > 1]
