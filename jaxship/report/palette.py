"""The colours of figures and pages."""

INK, MUTED, RULE = "#1d2733", "#5f6b78", "#dfe3e6"
SEA, LAND = "#f3f7f9", "#dddcd5"
LOSS, GAIN = "#b2182b", "#2166ac"
LANE_LOST, LANE_GAINED = "#e9a23b", "#3aa6a0"

# Okabe and Ito's colours (brown for their yellow), and Brewer's red-blue scale: readers with colour
# blindness can tell them apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C510A")
LOSS_STOPS = (GAIN, "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", LOSS)

PAGE_COLOURS = {
    "ink": (INK, "#e4e8ec"),
    "muted": (MUTED, "#9ba6b2"),
    "rule": (RULE, "#333c46"),
    "edge": ("#c9cfd5", "#4b5662"),
    "paper": ("#fcfbf8", "#14191f"),
    "card": ("#ffffff", "#1b222a"),
    "hover": ("#f1f0ea", "#262f39"),
    "chip": ("#ebe9e1", "#2e3843"),
    "warning": ("#fbeceb", "#3d2226"),
    "loss": (LOSS, "#ff8878"),
    "gain": (GAIN, "#7cb9f2"),
    "loss-bar": (LOSS_STOPS[-2], LOSS_STOPS[-2]),
    "gain-bar": (LOSS_STOPS[1], LOSS_STOPS[1]),
    "sea": (SEA, "#121a22"),
    "land": (LAND, "#333a41"),
    "rim": ("#3b4652", "#77828e"),
    "faint-rim": ("#8a949e", "#59646f"),
    "lane-lost": (LANE_LOST, LANE_LOST),
    "lane-gained": (LANE_GAINED, LANE_GAINED),
    "diverted": (COLOURS[1], "#ff9440"),
    "scale": (
        ",".join(LOSS_STOPS),
        "#6db6ff,#4f94d6,#3f70a0,#3a5370,#3b434c,#70494a,#a3534c,#d65f52,#ff705f",
    ),
    **{
        f"series-{number}": (
            colour,
            {"#0072B2": "#4d9fdb", "#000000": "#e4e8ec", "#8C510A": "#bf8a4a"}.get(colour, colour),
        )
        for number, colour in enumerate(COLOURS)
    },
}
"""The pages' CSS variables, in the light theme and in the dark."""
