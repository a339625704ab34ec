"""The paper's studies, their sensitivity to what is assumed, and backtests: `python -m jaxship.experiments`."""
