"""The colours of figures and pages."""

INK, MUTED, RULE = "#1d2733", "#5f6b78", "#dfe3e6"
SEA, LAND = "#f3f7f9", "#dddcd5"
LOSS, GAIN = "#b2182b", "#2166ac"
LANE_LOST, LANE_GAINED = "#e9a23b", "#3aa6a0"

# Okabe and Ito's colours (brown for their yellow), and Brewer's red-blue scale: readers with colour
# blindness can tell them apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C510A")
LOSS_STOPS = (GAIN, "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582", "#d6604d", LOSS)
