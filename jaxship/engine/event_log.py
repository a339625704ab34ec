"""The record of every turn, from which maps and lists of calls are made."""

import jax.numpy as jnp
from jax import lax

from jaxship.engine.arrivals import Arrivals
from jaxship.engine.berths import Visits
from jaxship.engine.day import LOG_COLUMNS, Today
from jaxship.engine.sailing import Departures


def log_turn(today: Today, arrivals: Arrivals, visits: Visits, departures: Departures) -> Today:
    if today.log is None:
        return today
    columns = {
        "ship": jnp.where(departures.goes, departures.ship, -1),
        "event": arrivals.leg.event,
        "port": departures.leg.previous,
        "next_port": departures.leg.port,
        "arrival": arrivals.time,
        "berthing": visits.berthing,
        "departure": departures.time,
    }
    rows = jnp.stack([columns[name] for name in LOG_COLUMNS], axis=1)
    return today._replace(log=lax.dynamic_update_slice(today.log, rows, (arrivals.buffer.first_row, 0)))
