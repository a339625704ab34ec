"""Building a `World` from what the readers return, or from the shipped figures."""
