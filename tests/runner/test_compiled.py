import os
import subprocess
import sys

PROGRAM = """
import jax, numpy
from jaxship.runner.devices import configure_jax
configure_jax()
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
print(jax.jit(lambda value: value * 3)(numpy.int32(2)))
"""


def test_a_compiled_program_that_was_cut_short_is_made_again(tmp_path):
    environment = {**os.environ, "JAXSHIP_CACHE": str(tmp_path)}
    del environment["JAX_COMPILATION_CACHE_DIR"]

    def run():
        command = [sys.executable, "-W", "error::UserWarning", "-c", PROGRAM]
        assert subprocess.check_output(command, env=environment, text=True) == "6\n"

    run()
    (entry,) = tmp_path.glob("compiled/*-cache")
    sound = entry.with_name("sound-cache")
    sound.write_bytes(entry.read_bytes())
    entry.write_bytes(entry.read_bytes()[:100])
    run()
    assert entry.stat().st_size > 100 and sound.exists()
