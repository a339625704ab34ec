"""Where a normal day's time goes, from XLA's own trace."""

import collections
import re
import tempfile
from pathlib import Path

import jax
import numpy as np

from jaxship.engine import Simulator, programs
from jaxship.engine.block import BLOCK_DAYS, scan_block
from jaxship.engine.effects import Effects

# The step's named scopes. An operation belongs to the first that it lies in.
PHASES = ("later turns", "berths", "legs", "next port", "finding ships")
REST = "stays and state"


def time_phases(simulator: Simulator) -> None:
    state, _ = simulator.advance(simulator.start([0]), 200)
    arguments = (simulator.arrays, Effects(), state.ships, np.int32(200), np.int32(200 + BLOCK_DAYS))
    program = programs.ready(
        scan_block, *arguments, hot=True, sizes=simulator.sizes[0], trips=None, logged=True
    )
    arguments = jax.tree.leaves(arguments)
    jax.block_until_ready(program(*arguments))

    phase_of = {}
    for name, line in re.findall(r"%([\w.\-]+) = (.*)", program.as_text()):
        if not re.search(r" (while|conditional)\(", line):
            phase_of[name] = next((phase for phase in PHASES if f"/{phase}/" in line), REST)
    times = collections.defaultdict(list)
    options = jax.profiler.ProfileOptions()
    options.python_tracer_level = 0
    with tempfile.TemporaryDirectory() as folder:
        with jax.profiler.trace(folder, profiler_options=options):
            jax.block_until_ready(program(*arguments))
        trace = jax.profiler.ProfileData.from_file(str(next(Path(folder).rglob("*.xplane.pb"))))
    for event in (event for plane in trace.planes for line in plane.lines for event in line.events):
        if event.name in phase_of:
            times[event.name].append(event.duration_ns)

    # Tracing adds to every operation. The cheapest ones do next to nothing else, so they show how much.
    overhead = np.percentile([np.median(each) for each in times.values()], 10)
    spent = collections.Counter()
    for name, each in times.items():
        spent[phase_of[name]] += max(np.median(each) - overhead, 0) * len(each)
    shares = (f"{phase} {value / spent.total():.0%}" for phase, value in spent.most_common())
    print(f"  {sum(map(len, times.values())) / BLOCK_DAYS:.0f} operations a day: {', '.join(shares)}")
