"""The sea with a scenario's gates cut out, and the ways between the cuts.

Few edges are ever shocked. Away from them the sea never changes, so any route is a chain of table
look-ups joined by shocked arcs.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Int

from jaxship.engine.arrays import claim_pages, shareable, take
from jaxship.engine.packed_routes import PackedRoutes, RoutePacker
from jaxship.engine.world_arrays import ints
from jaxship.routing import RouteTable, shortest_routes
from jaxship.routing.next_hop import arc_ends, arcs_of, gate_arcs
from jaxship.routing.recipes import for_each_block
from jaxship.units import NEVER
from jaxship.world import World

EDGES_PER_PROGRAM = 4
"""Shocked edges are padded to a multiple of this, so that scenarios share compiled programs."""
_PAD_ARCS = 2 * EDGES_PER_PROGRAM


class ShockedSea(eqx.Module):
    """Targets are the ports, then the starts of the shocked arcs."""

    routes: PackedRoutes
    next_hop: Int[Array, " ways"]
    """Flat (route sets, targets, nodes)."""
    exposed: Bool[Array, " pairs"]
    """Flat (route sets, to port, from port): a shortest route with nothing closed uses a shocked edge."""
    edge: Int[Array, " arcs"]
    tail: Int[Array, " arcs"]
    head: Int[Array, " arcs"]
    minutes: Int[Array, " arcs"]
    """`NEVER` for the padding."""
    gate_arc: Int[Array, " arcs"]
    """Its index among the arcs whose transits are counted, or -1."""
    barred: Bool[Array, "arcs sets"]
    between: Int[Array, "arcs arcs sets"]
    """From the end of one arc to the start of another."""
    usual_onward: Int[Array, "arcs ends"]
    """From the start of each arc, through it, to each route set's ports, with nothing closed."""
    hub: Int[Array, " sets"]
    """A port in the open sea: the part that the cuts leave with the most ports."""
    n_ports: int = eqx.field(static=True)

    def clear_minutes(self, route_set: Array, node: Array, port: Array) -> Array:
        """By a way that passes no shocked arc; `NEVER` if there is none."""
        return self.routes.way(node, self.routes.row(route_set, port))[0]

    def usual_minutes(self, route_set: Array, node: Array, port: Array) -> Array:
        """With nothing closed."""
        arcs = jnp.arange(len(self.tail))[:, None]
        to_arcs = self.routes.way(node[None, :], self.routes.row(route_set[None, :], self.n_ports + arcs))[0]
        ends = (route_set * self.n_ports + port)[None, :]
        onward = take(self.usual_onward.ravel(), arcs * self.usual_onward.shape[1] + ends)
        return jnp.minimum(self.clear_minutes(route_set, node, port), (to_arcs + onward).min(axis=0))

    def in_open_sea(self, route_set: Array, node: Array) -> Array:
        return self.clear_minutes(route_set, node, take(self.hub, route_set)) < NEVER

    def of_set(self, by_set: Array, route_set: Array) -> Array:
        """An array whose last axis is route sets, as one that broadcasts against the slots."""
        return by_set if self.routes.n_sets == 1 else by_set.take(route_set, axis=-1, mode="clip")


def make_shocked_sea(world: World, edges: np.ndarray) -> ShockedSea:
    network = world.network
    cut = np.isin(np.arange(len(network.edges)), edges)
    real = arcs_of(cut)
    padding = -len(real) % _PAD_ARCS if len(real) else _PAD_ARCS
    arcs = np.append(real, np.zeros(padding, int))
    tails, heads = arc_ends(network, arcs)
    minutes = np.append(network.minutes(world.speed_knots)[real // 2], [NEVER] * padding).astype(np.int32)

    barred = world.fleet_routes.barred_edges
    n_ports, usual_tables = world.n_ports, world.fleet_routes.tables
    shape = len(barred), n_ports + len(arcs), network.n_nodes
    packer, next_hop = RoutePacker(network, *shape), shareable(math.prod(shape), np.int16).reshape(shape)
    exposed = shareable(len(barred) * n_ports**2, np.bool_).reshape(len(barred), n_ports, n_ports)
    ports_reached = np.zeros((len(barred), n_ports), int)
    to_ends = [(usual.minutes[:, heads].T.copy(), usual.minutes[:, tails].T.copy()) for usual in usual_tables]

    def put(route_set: int, rows: slice, block: RouteTable) -> None:
        packer.put(route_set, rows, block)
        next_hop[route_set, rows] = block.next_hop

    def put_ports(route_set: int, rows: slice, block: RouteTable) -> None:
        put(route_set, rows, block)
        ports_reached[route_set, rows] = (block.minutes[:, :n_ports] < NEVER).sum(axis=1)
        direct, (to_heads, to_tails) = usual_tables[route_set].minutes[rows, :n_ports], to_ends[route_set]
        uses = np.zeros(direct.shape, bool)
        for arc in np.flatnonzero(~barred[route_set, real // 2]):
            uses |= to_heads[arc, rows, None] + (to_tails[arc] + minutes[arc]) == direct
        exposed[route_set, rows] = uses & (direct < NEVER)

    # The searches hold the interpreter, so the other core meanwhile gets the memory from the system.
    with ThreadPoolExecutor(1) as beside:
        beside.submit(claim_pages, packer.ways, next_hop)
        recipes = world.fleet_routes.recipes_without(cut)
        to_arcs = [shortest_routes(network, tails, cut | own, world.speed_knots) for own in barred]
    for_each_block(recipes, put_ports)
    for route_set, table in enumerate(to_arcs):
        put(route_set, slice(n_ports, None), table)

    onward = [
        np.where(own[arcs // 2], NEVER, np.minimum(usual.minutes[:, heads] + minutes, NEVER))
        for usual, own in zip(usual_tables, barred, strict=True)
    ]
    counted = {arc: index for index, arc in enumerate(gate_arcs(network).tolist())}
    return ShockedSea(
        routes=packer.packed(),
        next_hop=jax.device_put(next_hop.reshape(-1)),
        exposed=jax.device_put(exposed.reshape(-1)),
        edge=ints(np.append(real // 2, [-1] * padding)),
        tail=ints(tails),
        head=ints(heads),
        minutes=ints(minutes),
        gate_arc=ints([counted.get(arc, -1) for arc in arcs.tolist()]),
        barred=jnp.asarray(barred[:, arcs // 2].T),
        between=ints(np.stack([table.minutes[:, heads].T for table in to_arcs], axis=-1)),
        usual_onward=ints(np.concatenate(onward).T),
        hub=ints(ports_reached.argmax(axis=1)),
        n_ports=n_ports,
    )
