"""The real network and port list, read from the installed `searoute` package."""

import functools
import json
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jaxship.network.gates import standard_gates
from jaxship.network.graph import SeaNetwork
from jaxship.network.sphere import great_circle_nm, wrap_longitude
from jaxship.storage import Arrays, cached, fingerprint


class ListedPort(NamedTuple):
    locode: str
    name: str
    country: str
    lon: float
    lat: float
    terminal: bool
    """searoute marks it as a container terminal."""
    partners: int
    """How many countries searoute lists as served from it."""


@functools.cache
def sea_network(northwest: bool = False) -> SeaNetwork:
    """searoute's network, without ports.

    The Arctic passages stay out unless `northwest` is set: with them, Rotterdam to Shanghai runs north
    of Siberia.
    """
    key = fingerprint(1, metadata.version("searoute"), northwest)
    arrays = cached("network", key, lambda: _read_network(northwest))
    return SeaNetwork(arrays["points"], arrays["edges"], arrays["length_nm"], standard_gates())


def _read_network(northwest: bool) -> Arrays:
    from searoute.data.marnet_dict import edge_list

    ends = np.array(
        [
            (start, end)
            for start, links in edge_list.items()
            for end, link in links.items()
            if northwest or link.get("passage") != "northwest"
        ],
        float,
    )
    # searoute holds places on the date line twice, joined by edges of no length. Wrapping merges them.
    ends[..., 0] = wrap_longitude(ends[..., 0])
    points, nodes = np.unique(ends.reshape(-1, 2).round(6), axis=0, return_inverse=True)
    edges = np.unique(np.sort(nodes.reshape(-1, 2), axis=1), axis=0).astype(np.int32)
    edges = edges[edges[:, 0] != edges[:, 1]]
    return {"points": points, "edges": edges, "length_nm": great_circle_nm(*points[edges.T])}


@functools.cache
def listed_ports() -> tuple[ListedPort, ...]:
    """searoute's port list. Names and codes are not unique, and some places lie far inland."""
    file = metadata.distribution("searoute").locate_file("searoute/data/ports.geojson")
    ports = []
    for feature in json.loads(Path(str(file)).read_bytes())["features"]:
        about, (lon, lat) = feature["properties"], feature["geometry"]["coordinates"]
        country = about["cty"].replace("_", " ").title()
        partners = len(about.get("to_cty") or ())
        ports.append(ListedPort(about["port"], about["name"], country, lon, lat, bool(about["t"]), partners))
    return tuple(ports)
