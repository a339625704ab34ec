"""Tables of trips between countries or ports."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from jaxship.readers.tabular import TableSource, read_table

CLASS_OF_SOURCE_TYPE = {
    "cargo.container": "cargo",
    "cargo.general": "cargo",
    "cargo.ro_ro": "cargo",
    "cargo.bulk_carrier": "dry_bulk",
    "tanker.chemical_oil": "tanker",
    "tanker.liquefied_gas": "tanker",
}


@dataclass(frozen=True, eq=False)
class Trips:
    """A user's table of origins and destinations."""

    name: str
    by: Literal["iso3", "id"]
    """The column of the ports that `first` and `second` refer to."""
    pairs: pd.DataFrame
    """`vessel_class`, `first`, `second`, and `per_day`. A pair's rows add up to its trips each way."""

    def of_class(self, vessel_class: str) -> pd.DataFrame:
        return self.pairs[self.pairs["vessel_class"] == vessel_class]


def read_emissions(source: TableSource) -> pd.DataFrame:
    """emLab's table of voyages between countries: `first`, `second`, `type`, `year`, `trips`, `co2_tonnes`."""
    texts = {"first": "from_country_iso3", "second": "to_country_iso3", "type": "vessel_class"}
    numbers = {"year": "year", "trips": "n_unique_trips", "co2_tonnes": "emissions_co2_mt"}
    roles = [*texts.values(), *numbers.values()]
    table = read_table(source, {role: [] for role in roles}, what="table of voyages")
    table.require(*roles, remedy="Give emLab's table of trips and emissions by pair of countries.")
    columns = {name: table.text(role) for name, role in texts.items()}
    return pd.DataFrame(columns | {name: table.numbers(role) for name, role in numbers.items()}).dropna()
