"""The JAX engine: fixed shapes, `lax.scan` over days, and `vmap` over seeds."""
