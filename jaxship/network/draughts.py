"""The gates that are too shallow for some ships."""

# The deepest ship that passes, in metres. Øresund: the Drogden channel (Danish Maritime Authority). Torres:
# the Australian Maritime Safety Authority's limit. Panama: the new locks, by the Canal Authority. Sunda is
# 20 m deep over shifting banks, less a tenth to spare under the keel. Suez: the Canal Authority's 66 feet.
DRAUGHT_LIMITS_M = {"oresund": 8.0, "torres": 12.5, "panama": 15.2, "sunda": 18.0, "suez": 20.1}


def too_shallow(draught_m: float) -> tuple[str, ...]:
    return tuple(gate for gate, limit in DRAUGHT_LIMITS_M.items() if draught_m > limit)
