"""Binary heaps of integers, least first, in the first `n` places of an array."""

import numpy as np

from jaxship.engine.cpu.compiling import inlined


@inlined
def push(heap: np.ndarray, n: int, value: int) -> int:
    """Returns the new `n`."""
    place = n
    while place > 0 and heap[(place - 1) >> 1] > value:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = value
    return n + 1


@inlined
def pop(heap: np.ndarray, n: int) -> int:
    """Returns the least value, and leaves `n - 1`."""
    least, value, place = heap[0], heap[n - 1], 0
    while 2 * place + 2 < n:
        child = 2 * place + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = value
    return least  # type: ignore[no-any-return]
