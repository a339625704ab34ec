"""A plain simulator to check both engines against. It is thousands of times slower.

It shares their inputs: the random draws, the alias tables from which next ports are drawn, where ships start,
the scenario's shocks as edges and minutes, and each port's neighbours. Those have tests of their own. It
shares none of their rules for berths, queues, routes, news or adapting, and no route table.
"""

from jaxship.engine.reference.adaptive_ships import AdaptiveReference
from jaxship.engine.reference.paper_ships import REPLAN_MINUTES, Reference

__all__ = ["REPLAN_MINUTES", "AdaptiveReference", "Reference"]
