"""The gates at which an inferred world is compared with PortWatch's counts."""

from jaxship.errors import fold
from jaxship.network.gate_names import usual_gate_name
from jaxship.network.gates import Gate, standard_gates

# `malacca` lies north of Port Klang. PortWatch counts south of it, where Klang's trade with Singapore and
# the east passes too, so its count belongs to a line of its own.
MALACCA_SOUTH = Gate("malacca-south", ((102.2, 1.0), (103.0, 2.0)), "chokepoint5")

# PortWatch's first eight: the canals, and the main ways between oceans and enclosed seas. Most others have
# a parallel passage, and there the count says more about the route that ships pick than about the ports
# they sail between.
MAIN_GATES = (
    "suez",
    "panama",
    "bosporus",
    "bab-el-mandeb",
    "malacca-south",
    "hormuz",
    "good-hope",
    "gibraltar",
)


def world_gates() -> tuple[Gate, ...]:
    return (*standard_gates(), MALACCA_SOUTH)


def counted_gates() -> dict[str, str]:
    """For each PortWatch chokepoint id, the name of the gate that lies where PortWatch counts."""
    return {gate.portwatch_id: gate.name for gate in world_gates()}


def counted_gate(label: str) -> str | None:
    """The gate of `counted_gates` that a table of transits means by a chokepoint's id or name."""
    counted = counted_gates()
    named = {gate.name: gate.portwatch_id for gate in world_gates()}.get(usual_gate_name(label))
    return counted.get(named or fold(label))
