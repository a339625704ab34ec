"""Figures published by Devetak, Verschuur and Klimek (arXiv 2606.13431).

The paper's world has its idle share fitted to the days lost in `CLOSURE_ENDPOINTS`. Nothing else is fitted.
"""

ENDPOINT_DAYS = 50
SLOPE_DAYS = (30, 40, 50)
EXAMPLE_DAYS = 20
REGIONAL_DAYS = 30
HORMUZ_DAYS = 56

TRIPLE = "Suez, Panama, Malacca"
BESIDE_HORMUZ, EUROPE = "West, Central, and South Asia", "Europe and Mediterranean"

# After 50 days, for the world: the maximum shortfall in percent, and net days lost.
CLOSURE_ENDPOINTS = {
    "Suez": (5.26, 2.18),
    "Panama": (3.36, 1.57),
    "Malacca": (3.30, 1.29),
    "Suez, Panama": (7.87, 3.71),
    "Suez, Malacca": (7.27, 3.27),
    "Panama, Malacca": (5.77, 2.70),
    TRIPLE: (9.73, 4.62),
}
REGIME_ENDPOINTS = {
    "No notice": (9.73, 4.62),
    "Start known": (8.55, 4.43),
    "Reopening known": (9.67, 3.78),
    "Start and reopening known": (8.40, 3.54),
}

# By closure and scope, in percent of a day's arrivals for each further day closed.
SLOPES = {
    ("Suez", "Global"): 3.0,
    ("Panama", "Global"): 2.2,
    ("Malacca", "Global"): 2.1,
    ("Suez, Panama", "Global"): 6.0,
    (TRIPLE, "Global"): 7.7,
    (TRIPLE, "USA"): 13.9,
    (TRIPLE, "West, Central, and South Asia"): 8.4,
}

# The maximum shortfalls under 30-day closures that its text gives, in percent.
REGIONAL_SHORTFALLS = {
    ("Suez", "West, Central, and South Asia"): 14.0,
    ("Panama", "USA"): 21.0,
    ("Malacca", "Oceania and Pacific"): 11.0,
    ("Malacca", "USA"): 9.0,
    (TRIPLE, "USA"): 26.0,
    (TRIPLE, "West, Central, and South Asia"): 16.0,
    (TRIPLE, "Global"): 8.0,
}

_HORMUZ_COLUMNS = [(days, kind) for days in (14, 28, 56) for kind in ("cargo", "dry_bulk", "tanker", "all")]
_HORMUZ_ROWS = {
    "Americas Atlantic": "0.21 -0.39 0.76 0.24  0.29 0.46 1.50 0.71  1.14 1.37 1.77 1.42",
    "Europe and Mediterranean": "-0.71 1.59 1.61 0.20  -0.82 0.74 1.99 0.17  -0.52 2.15 3.06 0.80",
    "Africa and Red Sea": "0.11 0.69 2.57 0.76  1.03 0.89 3.73 1.63  2.76 2.86 6.64 3.69",
    "West, Central, and South Asia": "-0.67 0.42 -0.44 -0.42  0.89 0.64 1.43 0.98  6.79 5.98 9.99 7.44",
    "East and Southeast Asia": "1.08 -0.23 -0.27 0.45  1.61 -0.06 0.22 0.92  3.07 1.22 2.82 2.71",
    "Oceania and Pacific": "0.05 0.43 -0.64 0.12  1.14 0.46 -0.76 0.55  0.85 2.48 0.89 1.65",
    "European Union (with UK)": "-0.68 1.51 1.79 0.26  -0.56 0.80 2.20 0.39  -0.24 2.11 3.31 1.01",
    "USA": "-0.22 -0.17 1.32 0.34  0.51 -0.13 1.73 0.80  1.26 0.75 1.98 1.44",
    "Mainland China (+HK/Macau)": "0.92 0.17 -0.82 0.38  1.67 1.01 0.43 1.25  3.35 2.03 4.47 3.27",
    "Global": "0.24 0.16 0.45 0.29  0.68 0.33 1.07 0.74  2.18 2.06 3.43 2.54",
}
# Net days lost, by days closed, scope and class.
HORMUZ = {
    (days, scope, kind): float(value)
    for scope, row in _HORMUZ_ROWS.items()
    for (days, kind), value in zip(_HORMUZ_COLUMNS, row.split(), strict=True)
}

# Of observed with simulated calls per port: Pearson's r, the same of logs, Spearman's and Kendall's.
CORRELATIONS = {
    "all": (0.9896, 0.9887, 0.9904, 0.9315),
    "cargo": (0.9958, 0.9903, 0.9915, 0.9398),
    "dry_bulk": (0.9710, 0.9825, 0.9873, 0.9328),
    "tanker": (0.9532, 0.9829, 0.9863, 0.9219),
}
