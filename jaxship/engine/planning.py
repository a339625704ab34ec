"""The exact earliest arrival, for many ships at once, as a search over the shocked arcs alone."""

from collections.abc import Callable
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxship.engine.arrays import take
from jaxship.engine.draws import ONE
from jaxship.engine.loops import repeat
from jaxship.engine.shocked_sea import ShockedSea
from jaxship.engine.world_arrays import chances, ints
from jaxship.routing.astar import Navigator, Window
from jaxship.scenario.resolve import Disruption, Obstacle
from jaxship.units import NEVER
from jaxship.world import CLASSES, World

MAX_SEARCH_EDGES = 128
"""The search costs the square of the number of shocked edges. Beyond this, A* takes over."""

DIRECT = -1


class Obstacles(eqx.Module):
    """Closures, slowdowns or surcharges, sorted by start."""

    on_arc: Bool[Array, "shocks arcs"]
    start: Int[Array, " shocks"]
    end: Int[Array, " shocks"]
    believed_end: Int[Array, " shocks"]
    extra: Int[Array, " shocks"]
    known_from: Int[Array, " shocks"]
    share: Int[Array, "shocks classes"]


class Query(NamedTuple):
    node: Int[Array, " slots"]
    time: Int[Array, " slots"]
    port: Int[Array, " slots"]
    vessel_class: Int[Array, " slots"]
    share_draw: Int[Array, " slots"]
    """A fraction; a shock on a share of ships holds for those below it."""
    route_set: Int[Array, " slots"]


class RoutePlan(NamedTuple):
    """Its times are as the ship reckons them: with surcharges, and the queues that it foresees."""

    arrival: Int[Array, " slots"]
    """`NEVER` if the ship knows of no way."""
    arc: Int[Array, " slots"]
    """The first shocked arc on the way, or `DIRECT`."""
    entry: Int[Array, " slots"]
    exit: Int[Array, " slots"]
    """When the ship means to enter that arc, and to leave it."""


class _Passage(NamedTuple):
    """(arcs, slots): when a ship would enter each arc, and leave it."""

    entry: Array
    exit: Array


class _Search(NamedTuple):
    at_head: Array
    """(arcs, slots): the earliest time found for the end of each arc."""
    first: Array
    """The arc by which that way began."""
    changed: Array


class Planner(eqx.Module):
    sea: ShockedSea
    closures: Obstacles
    slowdowns: Obstacles
    surcharges: Obstacles
    news: Int[Array, " news"]
    """When ships learn something, padded with `NEVER`."""
    on_host: Callable | None = eqx.field(static=True)

    def next_news(self, time: Array) -> Array:
        return jnp.where(self.news[:, None] > time[None, :], self.news[:, None], NEVER).min(axis=0)

    def plan(self, query: Query, wanted: Array, queues: Array | None = None) -> RoutePlan:
        """`queues` holds the (arcs, slots) minutes that ships expect to wait for a slot."""
        if self.on_host is None:
            return self._search(query, wanted, queues)
        shape = jax.ShapeDtypeStruct((len(RoutePlan._fields), len(wanted)), jnp.int32)
        arguments = jnp.stack(query), wanted, queues
        return RoutePlan(*jax.pure_callback(self.on_host, shape, *arguments, vmap_method="sequential"))

    def true_exit(self, query: Query, plan: RoutePlan, queues: Array | None) -> Array:
        """When a ship leaves its plan's first arc, if it enters as planned."""
        leave, cell = plan.exit, plan.arc * len(plan.arc) + jnp.arange(len(plan.arc))
        for holds, start, end, extra in _believed(self.surcharges, query):
            charged = take(holds.ravel(), cell) & (start <= plan.entry) & (plan.entry < end)
            leave -= jnp.where(charged, extra, 0)
        return leave if queues is None else leave - take(queues.ravel(), cell)

    def _search(self, query: Query, wanted: Array, queues: Array | None) -> RoutePlan:
        """Bellman-Ford over (arcs, slots)."""
        sea, routes = self.sea, self.sea.routes
        arcs = jnp.arange(len(sea.tail))[:, None]
        to_port = routes.row(query.route_set, query.port)
        to_arcs = routes.row(query.route_set[None, :], sea.n_ports + arcs)
        between, passage = sea.of_set(sea.between, query.route_set), self._passage(query, queues)
        at_tail = jnp.minimum(query.time[None, :] + routes.way(query.node[None, :], to_arcs)[0], NEVER)
        entry, leave = passage(at_tail)

        # Ways are compared at an arc's start, not its end: of two that both wait there, the earlier wins.
        def relax(search: _Search) -> _Search:
            via, began = _least(search.at_head[:, None, :] + between, search.first[:, None, :])
            sooner, began = passage(jnp.minimum(via, at_tail)).exit, jnp.where(via < at_tail, began, arcs)
            changed = ((sooner != search.at_head) | (began != search.first)) & wanted[None, :]
            return _Search(sooner, began, changed.any())

        start = _Search(leave, jnp.broadcast_to(arcs, leave.shape), jnp.array(True))
        best = repeat("relaxations", lambda search: search.changed, relax, start)
        via, arc = _least(best.at_head + routes.way(sea.head[:, None], to_port[None, :])[0], best.first)
        direct = jnp.minimum(query.time + routes.way(query.node, to_port)[0], NEVER)
        chosen = arc * len(arc) + jnp.arange(len(arc))
        arc = jnp.where(direct <= via, DIRECT, arc)
        return RoutePlan(
            jnp.minimum(direct, via), arc, take(entry.ravel(), chosen), take(leave.ravel(), chosen)
        )

    def _passage(self, query: Query, queues: Array | None) -> Callable[[Array], _Passage]:
        """From when ships reach each arc, to when they best enter and leave it, by what they believe."""
        shut = _believed(self.closures, query)
        slow = _believed(self.slowdowns, query) + _believed(self.surcharges, query)
        minutes = jnp.where(
            self.sea.of_set(self.sea.barred, query.route_set), NEVER, self.sea.minutes[:, None]
        )
        if queues is not None:
            minutes = minutes + queues

        def enter_from(time: Array) -> _Passage:
            for holds, start, end, _ in shut:  # by start, so one pass clears overlapping closures
                time = jnp.where(holds & (start <= time) & (time < end), end, time)
            leave = time + minutes
            for holds, start, end, extra in slow:
                leave += jnp.where(holds & (start <= time) & (time < end), extra, 0)
            return _Passage(time, jnp.minimum(leave, NEVER))

        def passage(ready: Array) -> _Passage:
            def sit_out(best: _Passage, end: Array) -> tuple[_Passage, None]:
                entry, leave = enter_from(jnp.maximum(ready, end))
                better = (leave < best.exit) | ((leave == best.exit) & (entry < best.entry))
                return _Passage(
                    jnp.where(better, entry, best.entry), jnp.where(better, leave, best.exit)
                ), None

            ends = jnp.concatenate([self.slowdowns.believed_end, self.surcharges.believed_end])
            return lax.scan(sit_out, enter_from(ready), ends)[0] if slow else enter_from(ready)

        return passage


def _believed(obstacles: Obstacles, query: Query) -> list[tuple[Array, Array, Array, Array]]:
    """Per shock: the (arcs, slots) for which ships take it to hold, its start, its end and its cost."""
    beliefs = []
    for i in range(len(obstacles.start)):
        known = (obstacles.known_from[i] <= query.time) & (query.time < obstacles.end[i])
        known &= query.share_draw < take(obstacles.share[i], query.vessel_class)
        holds = obstacles.on_arc[i][:, None] & known[None, :]
        beliefs.append((holds, obstacles.start[i], obstacles.believed_end[i], obstacles.extra[i]))
    return beliefs


def _least(times: Array, labels: Array) -> tuple[Array, Array]:
    """The least time along the first axis, at most `NEVER`, and the label that goes with it."""
    least = times.min(axis=0)
    return jnp.minimum(least, NEVER), jnp.where(times == least[None], labels, 0).max(axis=0)


def make_planner(world: World, sea: ShockedSea, disruption: Disruption) -> Planner:
    edges = np.asarray(sea.edge)
    closures = [obstacle for obstacle in disruption.obstacles if obstacle.window.extra == NEVER]
    longer = [obstacle for obstacle in disruption.obstacles if obstacle.window.extra < NEVER]
    news = disruption.news()
    fits = (edges >= 0).sum() // 2 <= MAX_SEARCH_EDGES
    # Padding lets all of the paper's scenarios share one compiled program.
    return Planner(
        sea,
        _obstacle_arrays(closures, edges, -len(closures) % 3),
        _obstacle_arrays([obstacle for obstacle in longer if obstacle.real], edges, 0),
        _obstacle_arrays([obstacle for obstacle in longer if not obstacle.real], edges, 0),
        ints(news + [NEVER] * (8 - len(news) % 8)),
        None if fits else _astar_planner(world, sea, disruption),
    )


def _obstacle_arrays(obstacles: list[Obstacle], arc_edges: np.ndarray, padding: int) -> Obstacles:
    obstacles = sorted(obstacles, key=lambda obstacle: obstacle.window.start)
    on_arc = np.zeros((len(obstacles) + padding, len(arc_edges)), bool)
    share = np.zeros((len(on_arc), len(CLASSES)))
    times = np.zeros((5, len(on_arc)), int)
    for i, obstacle in enumerate(obstacles):
        start, end, extra = obstacle.window
        on_arc[i] = np.isin(arc_edges, obstacle.edges)
        share[i, list(obstacle.classes)] = obstacle.share
        times[:, i] = start, end, end if obstacle.dated else NEVER, extra, obstacle.known_from
    return Obstacles(jnp.asarray(on_arc), *map(ints, [*times, chances(share)]))


def _astar_planner(world: World, sea: ShockedSea, disruption: Disruption) -> Callable:
    navigators = [Navigator(world.network, world.speed_knots, own) for own in world.fleet_routes.barred_edges]
    edges = np.asarray(sea.edge).tolist()
    ends = zip(edges, np.asarray(sea.head).tolist(), strict=True)
    arc_of = {end: arc for arc, end in enumerate(ends)}

    def plan(queries: Array, wanted: Array, queues: Array | None) -> np.ndarray:
        columns, plans = np.asarray(queries), np.zeros((len(RoutePlan._fields), len(wanted)), np.int32)
        for slot in np.flatnonzero(np.asarray(wanted)):
            node, time, port, vessel_class, share_draw, route_set = columns[:, slot].tolist()
            beliefs = disruption.beliefs(time, vessel_class, share_draw / ONE)
            if queues is not None:
                for edge, minutes in dict(
                    zip(edges, np.asarray(queues)[:, slot].tolist(), strict=True)
                ).items():
                    beliefs.setdefault(edge, []).append(Window(0, NEVER, minutes))
            hops = navigators[route_set].route(node, port, time, beliefs)
            arrival = NEVER if hops is None else hops[-1].exit if hops else time
            shocked = [(arc_of[hop[:2]], hop.entry, hop.exit) for hop in hops or () if hop[:2] in arc_of]
            plans[:, slot] = (arrival, *(shocked[0] if shocked else (DIRECT, 0, 0)))
        return plans

    return plan
