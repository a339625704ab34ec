"""The model as pure functions, for your own `jax.jit`, `jax.vmap` and `lax.scan`.

    model = sim.make(world, scenario)
    state = sim.init(model, seed)
    state, calls = sim.step(model, state)

They give the same calls as `jaxship.run`.
"""

from jaxship.sim.model import Model, make
from jaxship.sim.stepping import PortChoice, SimState, fork, init, step

__all__ = ["Model", "PortChoice", "SimState", "fork", "init", "make", "step"]
