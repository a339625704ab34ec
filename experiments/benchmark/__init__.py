"""jaxship beside what a researcher would otherwise write. Run `python -m experiments.benchmark --help`."""
