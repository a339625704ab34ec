"""The sea with a scenario's gates cut out, and the ways between the cuts.

Few edges are ever shocked. Away from them the sea never changes, so any route is a chain of table
look-ups joined by shocked arcs.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Int32, UInt32

from jaxship.engine.tables.world import ints, world_tables
from jaxship.network import SeaNetwork
from jaxship.routing.next_hop import arc_ends, arcs_of, gate_arcs, shortest_ways
from jaxship.routing.overlay import GateFreeTable, overlay_minutes, way_minutes
from jaxship.units import NEVER
from jaxship.world import World

OPEN_SEA = 0


class ShockedSea(NamedTuple):
    table: GateFreeTable
    drawn: Bool[Any, ""]
    """Whether a line cuts edges that none of the world's gates does. If not, the table is the world's own."""
    overlay: UInt32[Any, "sets targets ends"]
    part: Int32[Any, "sets nodes"]
    """Of the parts that the cuts leave, each node's. That with the most ports is the `OPEN_SEA`."""
    edge: Int32[Any, " arcs"]
    tail: Int32[Any, " arcs"]
    tail_row: Int32[Any, " arcs"]
    """Its start, as a target of the table."""
    head: Int32[Any, " arcs"]
    gate_arc: Int32[Any, " arcs"]
    """Its index among the arcs whose transits are counted, or -1."""
    minutes: Int32[Any, "sets arcs"]
    """`NEVER` for a route set that is barred from it."""
    between: Int32[Any, "sets arcs arcs"]
    """From the end of one arc to the start of another."""
    usual_to_arc: Int32[Any, "sets ports arcs"]
    usual_onward: Int32[Any, "sets ports arcs"]
    """With nothing closed: from each port to each arc's start; and from there, through it, to each port."""


def make_shocked_sea(world: World, edges: np.ndarray) -> ShockedSea:
    network, routes = world.network, world.fleet_routes
    cut = np.isin(np.arange(len(network.edges)), edges)
    arcs, (table, overlays) = arcs_of(cut), routes.overlays(cut)
    tails, heads = arc_ends(network, arcs)
    row_of = {node: row for row, node in enumerate(table.target.tolist())}
    tail_rows = ints([row_of[node] for node in tails.tolist()])
    minutes = np.where(
        routes.barred_edges[:, arcs // 2], NEVER, network.minutes(world.speed_knots)[arcs // 2]
    )
    pairs = np.repeat(heads, len(arcs)), np.tile(tail_rows, len(arcs))
    counted = {arc: index for index, arc in enumerate(gate_arcs(network).tolist())}
    to_tails, to_heads = _usual_minutes(world, tails), _usual_minutes(world, heads)
    return ShockedSea(
        table,
        np.array(routes.is_drawn(cut)),
        overlays,
        part=ints([_parts(network, cut | barred) for barred in routes.barred_edges]),
        edge=ints(arcs // 2),
        tail=ints(tails),
        tail_row=tail_rows,
        head=ints(heads),
        gate_arc=ints([counted.get(arc, -1) for arc in arcs.tolist()]),
        minutes=ints(minutes),
        between=ints([overlay_minutes(table, own, *pairs).reshape(len(arcs), -1) for own in overlays]),
        usual_to_arc=ints(to_tails),
        usual_onward=ints(np.minimum(to_heads + minutes[:, None], NEVER)),
    )


def _usual_minutes(world: World, nodes: np.ndarray) -> np.ndarray:
    """(sets, ports, nodes). Those from a gate's ends are at hand; others are searched for."""
    at_gates = {node: arc for arc, node in enumerate(arc_ends(world.network, gate_arcs(world.network))[0])}
    if all(node in at_gates for node in nodes):
        return way_minutes(world_tables(world).onward[:, :, [at_gates[node] for node in nodes]])
    seas = world.fleet_routes.barred_edges
    found = [shortest_ways(world.network, nodes, barred, world.speed_knots)[0] for barred in seas]
    return np.array([minutes[:, : world.n_ports].T for minutes in found])


def _parts(network: SeaNetwork, closed: np.ndarray) -> np.ndarray:
    part = network.basins(closed)
    of_ports = part[: network.n_ports]
    return np.where(part == of_ports[np.bincount(of_ports)[of_ports].argmax()], OPEN_SEA, part + 1)
