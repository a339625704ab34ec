"""Running scenarios: a shared warm-up, batches of seeds, devices, clusters and checkpoints."""

from jaxship.runner.calls import ship_calls
from jaxship.runner.study import Progress, run

__all__ = ["Progress", "run", "ship_calls"]
