"""Time is whole minutes since the start of a run."""

MINUTES_PER_DAY = 1440
DAYS_PER_YEAR = 365.25

# Later than any run ends, and small enough that three of them add up within int32.
NEVER = 1 << 29

SPEED_KNOTS = 10.0
