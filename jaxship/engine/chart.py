"""The sea with a scenario's gates cut out, and the ways between the cuts.

Few edges are ever shocked. Away from them the sea never changes, so any route is a chain of table
look-ups joined by shocked arcs.
"""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Int

from jaxship.engine.lanes import Lanes, pack_lanes
from jaxship.engine.tables import ints
from jaxship.routing import port_routes, shortest_routes
from jaxship.routing.next_hop import arc_ends, arcs_of, gate_arcs
from jaxship.units import NEVER
from jaxship.world import World

# Scenarios of up to four shocked edges share one compiled program.
_PAD_ARCS = 8


class Chart(eqx.Module):
    """Targets are the ports, then the starts of the shocked arcs."""

    lanes: Lanes
    next_hop: Int[Array, " ways"]
    """Flat (targets, nodes)."""
    exposed: Bool[Array, " pairs"]
    """Flat (to port, from port): a shortest route in the open sea uses a shocked edge."""
    edge: Int[Array, " arcs"]
    tail: Int[Array, " arcs"]
    head: Int[Array, " arcs"]
    minutes: Int[Array, " arcs"]
    """`NEVER` for the padding."""
    gate_arc: Int[Array, " arcs"]
    """Its index among the arcs whose transits are counted, or -1."""
    between: Int[Array, "arcs arcs"]
    """From the end of one arc to the start of another."""
    n_ports: int = eqx.field(static=True)


def make_chart(world: World, edges: np.ndarray) -> Chart:
    network = world.network
    cut = np.isin(np.arange(len(network.edges)), edges)
    real = arcs_of(cut)
    padding = -len(real) % _PAD_ARCS if len(real) else _PAD_ARCS
    arcs = np.append(real, np.zeros(padding, int))
    tails, heads = arc_ends(network, arcs)
    minutes = np.append(network.minutes(world.speed_knots)[real // 2], [NEVER] * padding).astype(np.int32)

    to_ports = port_routes(network, cut, world.speed_knots) if cut.any() else world.routes
    to_arcs = shortest_routes(network, tails, cut, world.speed_knots)

    open_sea, direct = world.routes.minutes, world.routes.port_minutes()
    exposed = np.zeros(direct.shape, bool)
    for tail, head, length in zip(tails[: len(real) : 2], heads[::2], minutes[::2], strict=False):
        exposed |= open_sea[:, head, None] + (open_sea[:, tail] + length)[None, :] == direct
    counted = {arc: index for index, arc in enumerate(gate_arcs(network).tolist())}
    return Chart(
        lanes=pack_lanes([to_ports, to_arcs], network.n_nodes),
        next_hop=jnp.asarray(np.concatenate([to_ports.next_hop, to_arcs.next_hop], axis=None)),
        exposed=jnp.asarray(((exposed | exposed.T) & (direct < NEVER)).ravel()),
        edge=ints(np.append(real // 2, [-1] * padding)),
        tail=ints(tails),
        head=ints(heads),
        minutes=ints(minutes),
        gate_arc=ints([counted.get(arc, -1) for arc in arcs.tolist()]),
        between=ints(to_arcs.minutes[:, heads].T),
        n_ports=world.n_ports,
    )
