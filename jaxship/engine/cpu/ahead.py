"""Compiling the CPU engine in another process, while this one builds its world and its tables.

A thread would not do: numba holds the interpreter as it compiles. This module does not import it.
"""

import atexit
import os
import subprocess
from importlib import metadata

from jaxship.engine.programs import keep_program, program_key, recall_program
from jaxship.machine import start_helper
from jaxship.storage.cache import has_room

COMPILER = metadata.version("numba"), sorted(pair for pair in os.environ.items() if pair[0][:6] == "NUMBA_")

_PROGRAMS_BYTES = 1 << 28
"""In a smaller cache they might be pushed out before they are read."""

loaded: set[bool] = set()
"""Whether this process has the program for the paper's ships (False), and that for adaptive ones (True)."""
_helpers: dict[bool, subprocess.Popen[bytes]] = {}


def compile_ahead(adaptive: bool) -> None:
    """Begin, unless the programs are at hand. The paper's ships come first, as every run has some."""
    if adaptive in _helpers or _at_hand(adaptive) or not has_room(_PROGRAMS_BYTES):
        return
    if helper := start_helper("jaxship.engine.cpu.engine", *["adaptive"] * adaptive):
        atexit.register(helper.kill)
        _helpers.update({False: helper} | _helpers | {adaptive: helper})


def is_compiling(adaptive: bool) -> bool:
    return adaptive in _helpers and _helpers[adaptive].poll() is None and not _at_hand(adaptive)


def note_compiled(adaptive: bool) -> None:
    keep_program(_done(adaptive), b"done")


def _at_hand(adaptive: bool) -> bool:
    return adaptive in loaded or recall_program(_done(adaptive)) is not None


def _done(adaptive: bool) -> str:
    return program_key({"adaptive": adaptive}, COMPILER)
