"""What 64 fleets cost against three, on one core."""

import dataclasses
import functools

import numpy as np
import pandas as pd

from experiments.benchmark.measure import TRIPLE, median_seconds, one_seed, print_ratios
from jaxship import Fleet, Scenario, World
from jaxship.engine import Simulator
from jaxship.world import MAX_FLEETS

# Shallow passages that have a way round.
BARS = [(), ("oresund",), ("oresund", "torres"), ("oresund", "torres", "sunda")]


def compare_fleets(world: World, repeats: int) -> None:
    local = by_home_waters(world)
    barred = [dataclasses.replace(own, barred_gates=BARS[n % len(BARS)]) for n, own in enumerate(local)]
    variants = {
        "three fleets": world.fleets,
        "64, alike": alike(world),
        "64, by home waters": local,
        "the same, with bars": barred,
        "64, all ports each": [with_own_weights(own, n) for n, own in enumerate(alike(world))],
    }
    works = {}
    for name, fleets in variants.items():
        simulator = Simulator(dataclasses.replace(world, fleets=fleets), 1500, 1200)
        works[name] = functools.partial(one_seed, simulator, simulator.prepare(Scenario.closing(TRIPLE, 50)))
        print(f"  {name:20}{len(simulator.rows.weight):11,} entries {works[name]().sum():11,} calls")
    print_ratios(median_seconds(works, repeats))


def alike(world: World) -> list[Fleet]:
    """Each fleet cut into equal parts with the same habits."""
    return [
        dataclasses.replace(fleet, name=f"{fleet.name} {n}", ships=len(ships))
        for fleet, parts in zip(world.fleets, _parts(world), strict=True)
        for n, ships in enumerate(np.array_split(np.arange(fleet.ships), parts))
    ]


def with_own_weights(fleet: Fleet, seed: int) -> Fleet:
    """A table that no other fleet shares, however little it differs."""
    noise = np.random.default_rng(seed).uniform(0.99, 1.01, len(fleet.port_moves))
    return dataclasses.replace(
        fleet, port_moves=fleet.port_moves.assign(weight=fleet.port_moves["weight"] * noise)
    )


def by_home_waters(world: World) -> list[Fleet]:
    """Each fleet's legs shared out by the longitude of their western end. The flows stay the same."""
    legs, lon, fleets = world.fleet_legs(), world.ports["lon"].to_numpy(), []
    for number, (fleet, parts) in enumerate(zip(world.fleets, _parts(world), strict=True)):
        own = legs[legs["fleet"] == number]
        band = pd.qcut(np.minimum(lon[own["origin"]], lon[own["destination"]]), parts, labels=False)
        for n, part in own.groupby(band):
            flows = part[["origin", "destination", "per_day"]]
            fleets.append(
                dataclasses.replace(
                    fleet,
                    name=f"{fleet.name} {n}",
                    ships=round((part["per_day"] * part["days"]).sum()),
                    histories=flows.set_axis(["previous", "port", "weight"], axis=1),
                    port_moves=flows.set_axis(["port", "next_port", "weight"], axis=1),
                )
            )
    return fleets


def _parts(world: World) -> list[int]:
    return [len(part) for part in np.array_split(np.arange(MAX_FLEETS), len(world.fleets))]
