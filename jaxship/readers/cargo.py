"""The tables from which tonnes and dollars are worked out."""

import functools

import pandas as pd

from jaxship.network.counted_gates import counted_gate, counted_gates, world_gates
from jaxship.network.gates import find_gate
from jaxship.readers.portwatch.counts import count_roles, sum_types, type_counts
from jaxship.readers.portwatch.transits import GATE_COLUMNS, USUAL_FROM, USUAL_UNTIL
from jaxship.readers.tabular import TableSource, read_table

_MOST_TONNES_A_DAY = 10**9


def read_country_tonnes(source: TableSource) -> pd.DataFrame:
    """PortWatch's monthly table, summed over 2019 to 2023: `calls`, `tonnes` and `imports` by ISO3 code."""
    roles: dict[str, list[str]] = {name: [] for name in ("month", "iso3", "portcalls", "import", "export")}
    table = read_table(source, roles, what="table of countries")
    table.require(*roles, remedy="Give PortWatch's monthly totals by country.")
    tonnes = table.numbers("import") + table.numbers("export")
    rows = pd.DataFrame({"iso3": table.text("iso3"), "calls": table.numbers("portcalls"), "tonnes": tonnes})
    rows["imports"] = table.numbers("import")
    return rows[pd.Series(table.times("month")).between(USUAL_FROM, USUAL_UNTIL)].groupby("iso3").sum()


def read_gate_tonnes(source: TableSource, containers: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ships and tonnes a day in 2019 to 2023, from PortWatch's daily table: each by gate and class."""
    roles = {"date": [], "portid": [], **count_roles("n_"), **count_roles("capacity_")}
    table = read_table(source, roles, what="transits table", judge=GATE_COLUMNS)
    table.require(*roles, remedy="Give PortWatch's daily chokepoint table.")
    usual = pd.Series(table.times("date")).between(USUAL_FROM, USUAL_UNTIL)
    gates = pd.Series(table.text("portid")).map(functools.cache(counted_gate))
    ships, tonnes = (
        sum_types(type_counts(table, prefix, _MOST_TONNES_A_DAY), containers)[usual].groupby(gates).mean()
        for prefix in ("n_", "capacity_")
    )
    return ships, tonnes


def read_gate_values(source: TableSource) -> pd.Series:
    """Dollars a year by gate, from Verschuur and Hall's table."""
    roles: dict[str, list[str]] = {"location": [], "trade_value_bn_usd": []}
    table = read_table(source, roles, what="table of trade")
    table.require(*roles, remedy="Give the value of trade through each chokepoint.")
    ids = [find_gate(name, world_gates()).portwatch_id for name in table.text("location")]
    return pd.Series(1e9 * table.numbers("trade_value_bn_usd"), [counted_gates()[id] for id in ids])
