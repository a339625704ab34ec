import numpy as np

from jaxship.network import SeaNetwork
from jaxship.network.sphere import great_circle_nm
from jaxship.routing.astar import Navigator, Window
from jaxship.units import NEVER

HORIZON = 600


def brute_force(network, origin, time, windows):
    """Minute by minute, from every node reached so far, try every edge."""
    reached, minutes = {origin: time}, network.minutes(10).tolist()
    for now in range(time, HORIZON):
        for edge, ends in enumerate(network.edges.tolist()):
            extra = sum(w.extra for w in windows.get(edge, []) if w.start <= now < w.end)
            for a, b in (ends, ends[::-1]):
                if reached.get(a, NEVER) <= now and extra < NEVER:
                    reached[b] = min(reached.get(b, NEVER), now + minutes[edge] + extra)
    return reached


def test_astar_equals_brute_force():
    waits = unreachable = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        points = rng.uniform(0, 0.05, (7, 2))
        edges = np.transpose(np.triu_indices(7, 1))[rng.choice(21, 9, replace=False)]
        network = SeaNetwork(points, edges, great_circle_nm(*points[edges.T]) * rng.uniform(1, 1.5, 9), ())
        windows = {}
        for edge, start in zip(
            rng.integers(9, size=10).tolist(), rng.integers(60, size=10).tolist(), strict=True
        ):
            end = NEVER if rng.random() < 0.2 else start + int(rng.integers(1, 60))
            extra = NEVER if rng.random() < 0.6 else int(rng.integers(1, 30))
            windows.setdefault(edge, []).append(Window(start, end, extra))
        time = int(rng.integers(40))
        expected = brute_force(network, 0, time, windows)
        for target in range(1, 7):
            hops = Navigator(network, 10).route(0, target, time, windows)
            assert (hops and hops[-1].exit) == expected.get(target)
            unreachable += hops is None
            waits += bool(hops) and hops[0].entry > time
    assert min(waits, unreachable) > 30
