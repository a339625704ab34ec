"""Larger variants of a world."""

import dataclasses

import numpy as np
import pandas as pd

from jaxship.world import World


def with_large_tables(world: World, legs: int = 7_000_000, rare_legs: int = 650_000) -> World:
    """The same ports and about the same traffic, with order-2 tables as large as those from real AIS records.

    Legs are sampled from the world's flows, with rare ones added between any ports, and each is sailed
    both ways. At every port the legs in are then matched at random with the legs out.
    """
    rng, flows = np.random.default_rng(0), world.expected_legs()
    chance = (flows["per_day"] / flows["per_day"].sum()).to_numpy()
    sample = flows.iloc[np.repeat(np.arange(len(flows)), rng.multinomial(legs, chance))]
    ends = flows.groupby(["vessel_class", "origin"])["per_day"].sum() ** 0.5
    rare = [
        np.column_stack(
            [np.full(rare_legs // 3, kind), rng.choice(w[kind].index, (rare_legs // 3, 2), p=w / w.sum())]
        )
        for kind, w in ends.groupby("vessel_class")
    ]
    kind, a, b = np.concatenate([sample[["vessel_class", "origin", "destination"]], *rare], dtype=np.int16).T
    kind, port, other = np.tile(kind, 2), np.append(a, b), np.append(b, a)
    place = (kind.astype(np.int64) * world.n_ports + port) << 32
    inward, outward = (np.argsort(place + rng.integers(2**32, size=len(place))) for _ in range(2))
    columns = {"vessel_class": kind[inward], "previous": other[inward], "port": port[inward]}
    moves = pd.DataFrame({**columns, "next_port": other[outward], "weight": np.float32(1)})
    large = dataclasses.replace(
        world, history_moves=moves, histories=moves, port_moves=moves, return_chance=np.zeros(3)
    )
    # The rare legs are long. Take their time out of idling, so that ships make as many calls as before.
    moved = large.expected_legs()
    idling = (moved["per_day"] * moved["days"])[moved["origin"] == moved["destination"]].sum()
    excess = world.n_ships * (1 - moved["per_day"].sum() / flows["per_day"].sum())
    return dataclasses.replace(large, idle_days=large.idle_days * max(1 - excess / idling, 0))


def with_more_ships(world: World, factor: int) -> World:
    return dataclasses.replace(world, ships=world.ships * factor, berths=world.berths * factor)
