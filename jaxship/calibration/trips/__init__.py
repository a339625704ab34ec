"""Observed voyages between countries. `python -m jaxship.calibration.trips` recomputes the factors."""
