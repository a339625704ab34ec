"""Shortest routes: next-hop tables, exact time-aware A*, and single queries."""

from jaxship.routing.next_hop import RouteTable, port_routes, shortest_routes

__all__ = ["RouteTable", "port_routes", "shortest_routes"]
