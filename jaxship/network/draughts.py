"""The gates that are too shallow for some ships."""

DRAUGHT_LIMITS_M = {
    "corinth": 7.3,  # the canal company
    "oresund": 8.0,  # the Drogden channel (Danish Maritime Authority)
    "kiel": 9.5,  # the canal's traffic regulations
    "torres": 12.5,  # Australian Maritime Safety Authority
    "panama": 15.2,  # the new locks (Panama Canal Authority)
    "alas": 15.2,  # assumed: deep but narrow, and the ore carriers keep to the Lombok Strait
    "sunda": 18.0,  # 20 m over shifting banks, less a tenth to spare under the keel
    "suez": 20.1,  # 66 feet (Suez Canal Authority)
}
"""The deepest ship that passes."""


def too_shallow(draught_m: float) -> tuple[str, ...]:
    return tuple(gate for gate, limit in DRAUGHT_LIMITS_M.items() if draught_m > limit)
