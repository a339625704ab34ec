"""The gates that are too shallow for some ships."""

DRAUGHT_LIMITS_M = {
    "corinth": 7.3,
    "oresund": 8.0,
    "kiel": 9.5,
    "torres": 12.5,
    "panama": 15.2,
    "alas": 15.2,  # assumed: it is deep but narrow, and the ore carriers keep to the Lombok Strait
    "sunda": 18.0,  # 20 m over shifting banks, less a tenth to spare under the keel
    "suez": 20.1,
}
"""The deepest ship that passes. But for the two with a remark, these are the commonly published limits."""


def too_shallow(draught_m: float) -> tuple[str, ...]:
    return tuple(gate for gate, limit in DRAUGHT_LIMITS_M.items() if draught_m > limit)
