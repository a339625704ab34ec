"""The shipped table of how much each pair of countries trades, and in ships of what depth."""

import functools
from importlib import resources

import pandas as pd

# The source counts many stops at Singapore as Malaysia's, and at Hong Kong and Macau as China's.
MERGED = {"SGP": "MYS", "HKG": "CHN", "MAC": "CHN"}


@functools.cache
def shipped_factors(vessel_class: str) -> pd.DataFrame:
    """A row per pair of countries, `first` and `second`. Do not alter the result.

    Trips each way are `factor` times the two countries' calls, over the world's calls. `coastal` and `deep`
    are the percentages of them in those bands of draught, if known.
    """
    with resources.files(__package__).joinpath("factors.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, comment="#")
    return table[table["vessel_class"] == vessel_class]
