"""Port-to-port distances by jaxship's tables, searoute and networkx."""

import networkx as nx
import numpy as np
import searoute

from experiments.benchmark.measure import timed
from jaxship import World
from jaxship.network.sphere import great_circle_nm
from jaxship.routing import shortest_routes
from jaxship.routing.astar import Navigator


def compare_routers(world: World, n_pairs: int = 200) -> None:
    network, minutes = world.network, world.network.minutes(world.speed_knots)
    rng = np.random.default_rng(0)
    pairs = [rng.choice(world.n_ports, 2, replace=False).tolist() for _ in range(n_pairs)]
    building, table = timed(lambda: shortest_routes(network, np.arange(world.n_ports)))
    expected = np.array([table.minutes[b, a] for a, b in pairs])
    print(f"  jaxship's table {1e6 * building / world.n_ports**2:10.2f} us a pair, all in {building:.1f} s")

    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*network.edges.T.tolist(), minutes.tolist(), strict=True))
    navigator, per_nm = Navigator(network, world.speed_knots), 60 / world.speed_knots

    def by_networkx(a: int, b: int) -> float:
        bound = (great_circle_nm(network.points, network.points[b]) * per_nm).tolist()
        return nx.astar_path_length(graph, a, b, lambda node, _: bound[node])

    def by_searoute(a: int, b: int) -> float:
        ends = network.points[[a, b]].tolist()
        return searoute.searoute(*ends, units="naut", append_orig_dest=True).properties["length"] * per_nm

    by_searoute(*pairs[0])  # loads its graph
    for name, router, tolerance in (
        ("jaxship's A*", lambda a, b: navigator.route(a, b, 0, {})[-1].exit, 0),
        ("networkx A*", by_networkx, 0),
        ("searoute", by_searoute, 0.02),
    ):
        seconds, found = timed(lambda router=router: [router(*pair) for pair in pairs])
        error = np.abs(np.array(found) / expected - 1)
        print(f"  {name:15} {1e6 * seconds / n_pairs:10.0f} us a pair, median gap {np.median(error):.2%}")
        if (np.median(error) if tolerance else error.max()) > tolerance:
            raise SystemExit(f"{name} disagrees with jaxship's table.")
