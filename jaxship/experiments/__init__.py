"""The paper's studies, their sensitivity to assumptions, and backtests: `python -m jaxship.experiments`."""
