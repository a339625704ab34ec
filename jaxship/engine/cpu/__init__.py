"""The CPU engine: one loop, compiled by numba. Each rule is in a file of the same name as in `xla`."""
