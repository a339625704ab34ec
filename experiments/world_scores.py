"""`python -m experiments.world_scores`: an inferred world, simulated, against what was observed."""

import click
import numpy as np
import pandas as pd

from jaxship.calibration.builtin import builtin_world
from jaxship.calibration.trips.factors import MERGED
from jaxship.calibration.trips.summarise import CountryTrips
from jaxship.experiments.steady_year import OBSERVED_CURVE, SteadyYear
from jaxship.readers.portwatch import read_ports
from jaxship.readers.voyages import read_voyages
from jaxship.world import CLASSES, World

TEST_YEAR = 2023


class SimulatedYear(SteadyYear):
    def gate_errors(self) -> pd.DataFrame:
        gates = pd.DataFrame(self.world.source.details["fit"]["gates"]).T
        observed = gates["observed"].map(sum)
        return gates[["role"]].assign(observed=observed, error=self.transits / observed - 1)

    def overlap(self, observed: CountryTrips, kind: int) -> float:
        """The sum over pairs of countries of the smaller share of international trips."""
        later = self.calls_after(1, self.kind == kind)
        country = self.world.ports["iso3"].replace(MERGED).to_numpy()
        legs = pd.DataFrame({"first": country[self.port[later - 1]], "second": country[self.port[later]]})
        ours = observed.zones.matrix(legs, pd.Series(np.ones(len(legs))))
        theirs = observed.per_day(CLASSES[kind], (TEST_YEAR,))
        return float(np.minimum(ours / ours.sum(), theirs / theirs.sum()).sum())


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
