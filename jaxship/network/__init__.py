"""The sea graph, the gates across it, and how ports attach to it."""

from jaxship.network.gates import Gate, find_gate, standard_gates
from jaxship.network.graph import SeaNetwork
from jaxship.network.source import listed_ports, sea_network

__all__ = ["Gate", "SeaNetwork", "find_gate", "listed_ports", "sea_network", "standard_gates"]
