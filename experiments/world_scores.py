"""`python -m experiments.world_scores`: an inferred world, simulated, against what was observed."""

import click
import numpy as np
import pandas as pd

from jaxship.calibration.builtin import builtin_world
from jaxship.calibration.trips.factors import MERGED
from jaxship.calibration.trips.summarise import CountryTrips
from jaxship.engine import Simulator
from jaxship.network.sphere import great_circle_nm
from jaxship.readers.portwatch import read_ports
from jaxship.readers.voyages import read_voyages
from jaxship.world import CLASSES, World

WARM_UP_DAYS, DAYS = 800, 365
TEST_YEAR = 2023
# Of 966 deep-sea ships in 2022, mostly container ships (Sinay), by k.
OBSERVED_CURVE = {1: 0.56, 2: 0.38, 5: 0.36, 10: 0.41, 20: 0.38, 30: 0.39}


class SimulatedYear:
    """A year in the steady state. Ships of different seeds count as different ships."""

    def __init__(self, world: World, seeds: int = 1) -> None:
        self.world = world
        simulator = Simulator(world, WARM_UP_DAYS + DAYS, transits_from=WARM_UP_DAYS)
        logs, transits = [], []
        for seed in range(seeds):
            state, _ = simulator.advance(simulator.start([seed]), WARM_UP_DAYS)
            state, recording = simulator.advance(state, WARM_UP_DAYS + DAYS, log=True)
            calls = simulator.calls(recording.events[0])[["ship", "port", "vessel_class"]]
            logs.append(calls.assign(ship=calls["ship"] + seed * world.n_ships))
            transits.append(simulator.transits(state)[0].mean(axis=0).sum(axis=1))
        self._ship, self._port, self._kind = pd.concat(logs).to_numpy().T
        self.transits = pd.Series(np.mean(transits, axis=0), [gate.name for gate in world.network.gates])
        self.calls = np.zeros((len(CLASSES), world.n_ports))
        np.add.at(self.calls, (self._kind, self._port), 1 / (seeds * DAYS))

    def gate_errors(self) -> pd.DataFrame:
        gates = pd.DataFrame(self.world.source.details["fit"]["gates"]).T
        observed = gates["observed"].map(sum)
        return gates[["role"]].assign(observed=observed, error=self.transits / observed - 1)

    def overlap(self, observed: CountryTrips, kind: int) -> float:
        """The sum over pairs of countries of the smaller share of international trips."""
        later = self._calls_after(1, self._kind == kind)
        country = self.world.ports["iso3"].replace(MERGED).to_numpy()
        legs = pd.DataFrame({"first": country[self._port[later - 1]], "second": country[self._port[later]]})
        ours = observed.zones.matrix(legs, pd.Series(np.ones(len(legs))))
        theirs = observed.per_day(CLASSES[kind], (TEST_YEAR,))
        return float(np.minimum(ours / ours.sum(), theirs / theirs.sum()).sum())

    def home_waters_curve(self) -> dict[int, float]:
        """Calls within 1,000 nm of the k-th before, of cargo ships with a tenth of legs over 2,000 nm."""
        later = self._calls_after(1, self._kind == 0)
        long = pd.Series(self._miles(later, 1) > 2000).groupby(self._ship[later]).mean()
        deep_sea = np.isin(self._ship, long.index[long >= 0.1])
        return {
            k: float((self._miles(self._calls_after(k, deep_sea), k) < 1000).mean()) for k in OBSERVED_CURVE
        }

    def _calls_after(self, k: int, chosen: np.ndarray) -> np.ndarray:
        return k + np.flatnonzero((self._ship[k:] == self._ship[:-k]) & chosen[k:])

    def _miles(self, later: np.ndarray, k: int) -> np.ndarray:
        points = self.world.network.points
        return great_circle_nm(points[self._port[later]], points[self._port[later - k]])


@click.command(help=__doc__)
@click.argument("voyages", metavar="VOYAGES.csv")
@click.argument("ports", metavar="PORTS.csv")
@click.option("--world", "path", type=click.Path(exists=True), help="[default: built-in]")
@click.option("--seeds", default=4, show_default=True)
def main(voyages: str, ports: str, path: str | None, seeds: int) -> None:
    year = SimulatedYear(World.load(path) if path else builtin_world(), seeds)
    observed, gates = CountryTrips(read_voyages(voyages), read_ports(ports)), year.gate_errors()
    print(gates.round(3).to_string())
    print(gates["error"].abs().groupby(gates["role"]).agg(["median", "max"]).round(3))
    left_out = gates[gates["role"] == "left out"]
    print(f"Left out, by traffic: {np.average(left_out['error'].abs(), weights=left_out['observed']):.3f}")
    print("Not counted:", year.transits.drop(gates.index).round().to_dict())
    for kind, name in enumerate(CLASSES):
        r = np.corrcoef(year.calls[kind], year.world.observed_calls[kind])[0, 1]
        print(f"{name}: r by port {r:.4f}, overlap with {TEST_YEAR} {year.overlap(observed, kind):.3f}")
    print(pd.DataFrame({"observed": OBSERVED_CURVE, "simulated": year.home_waters_curve()}).T.round(3))


if __name__ == "__main__":
    main()
