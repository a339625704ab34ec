"""What a compiled program asks of a GPU, read from its text."""

import re
from typing import NamedTuple

_KERNELS = ("fusion", "custom-call", "sort", "scatter", "copy")


class Work(NamedTuple):
    kernels: int
    waits: int
    """For the host: one for each branch, and at least one for each loop of unknown length."""


def count_work(text: str) -> Work:
    """For one call. A loop of unknown length counts as one trip, and a branch as its larger side."""
    bodies = dict(re.findall(r"^(?:ENTRY )?%([\w.\-]+) .*\{\n((?:.+\n)*?)\}", text, re.MULTILINE))

    def work(name: str) -> Work:
        kernels = waits = 0
        for line in bodies[name].splitlines():
            operation = re.search(r" ([a-z][\w\-]*)\(", line.partition(" = ")[2])
            kind, times, inner = operation[1] if operation else "", 1, []
            if kind == "while":
                known = re.search(r'"known_trip_count":\{"n":"(\d+)"', line)
                inner, times = re.findall(r"body=%([\w.\-]+)", line), int(known[1]) if known else 1
                waits += not known
            elif kind == "conditional":
                sides = re.findall(r"branch_computations=\{(.*?)\}|_computation=(%[\w.\-]+)", line)
                inner, waits = re.findall(r"%([\w.\-]+)", str(sides)), waits + 1
            elif kind in ("call", "async-start"):
                inner = re.findall(r"(?:to_apply|calls)=%([\w.\-]+)", line)
            kernels += kind in _KERNELS
            most = max(map(work, inner), default=Work(0, 0))
            kernels, waits = kernels + times * most.kernels, waits + times * most.waits
        return Work(kernels, waits)

    return work(re.findall(r"^ENTRY %([\w.\-]+)", text, re.MULTILINE)[0])
