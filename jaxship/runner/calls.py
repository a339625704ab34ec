"""Every ship's port calls, as a table that `jaxship calibrate calls` reads."""

import datetime as dt
import os

import numpy as np
import pandas as pd

from jaxship.calibration.builtin import as_world
from jaxship.engine import Simulator
from jaxship.engine.state import ARRIVES, WAKES
from jaxship.runner.plan import make_plan
from jaxship.scenario import Scenario
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES, World

UNDATED_START = dt.datetime(2000, 1, 1)


def ship_calls(
    scenario: Scenario,
    world: World | str | os.PathLike[str] | None = None,
    seed: int = 0,
    engine: str = "auto",
) -> pd.DataFrame:
    """One replicate's calls over the whole run, ship by ship. A spell of idling has a row too.

    Times are timestamps: a dated scenario's own, or else counted from 1 January 2000. `day` is when the
    call ended, in days after the scenario's day 0.
    """
    world, timeline = make_plan(scenario, as_world(world)).world, scenario.timeline
    simulator = Simulator(world, timeline.end_day, transits_from=timeline.end_day, engine=engine)
    prepared = simulator.prepare(scenario)
    state, before = simulator.advance(simulator.start([seed]), prepared.first_day, log=True)
    _, after = simulator.advance(simulator.fork(state, prepared), timeline.end_day, prepared, log=True)
    assert before.events is not None and after.events is not None
    spells = _spells(pd.concat([before.events[0], after.events[0]], ignore_index=True))

    day_zero, shock = scenario.day_zero, dt.timedelta(days=timeline.shock_day)
    start = np.datetime64(UNDATED_START if day_zero is None else day_zero - shock, "s")
    ship, port = spells["ship"].to_numpy(), spells["port"].to_numpy()
    times = {"arrival": "arrival", "berthed": "berthing", "departure": "departure"}
    return pd.DataFrame(
        {
            "ship": ship,
            "vessel_class": pd.Categorical.from_codes(world.ship_class[ship], CLASSES),
            "port": pd.Categorical.from_codes(port, world.ports["id"]),
            "lon": world.ports["lon"].to_numpy()[port],
            "lat": world.ports["lat"].to_numpy()[port],
            **{name: start + spells[source].to_numpy().astype("m8[m]") for name, source in times.items()},
            "day": spells["departure"].to_numpy() / MINUTES_PER_DAY - timeline.shock_day,
            "idle": spells["idle"].to_numpy(),
        }
    )


def _spells(events: pd.DataFrame) -> pd.DataFrame:
    """Calls and spells of idling, by ship and in order. Idling lasts from one turn in a port to the next."""
    turns = events[events["event"].isin([ARRIVES, WAKES])].sort_values("ship", kind="stable")
    idle = turns["event"] == WAKES
    began = turns["departure"].shift(fill_value=0)
    spells = turns.assign(
        arrival=turns["arrival"].mask(idle, began), berthing=turns["berthing"].mask(idle, began), idle=idle
    )
    return spells[idle | (turns["event"] == ARRIVES)]
