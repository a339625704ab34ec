"""Arrays as small text blocks, which the page unpacks only when it shows them (`page/data.js`)."""

import base64
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_MISSING = -(2**31)
_HEAD_BYTES = 30


class Block(NamedTuple):
    shape: str
    decimals: int
    differences: bool
    text: str


def pack(values: ArrayLike, decimals: int, smooth: bool = False) -> Block:
    """Round to `decimals`. If values are `smooth` along the last axis, their differences pack better."""
    scaled = np.rint(np.asarray(values, float) * 10.0**decimals)
    whole = np.where(np.isfinite(scaled), np.clip(scaled, _MISSING + 1, -_MISSING - 1), _MISSING)
    codes = whole.astype(np.int32).ravel()
    if smooth:
        codes = np.diff(codes, prepend=np.int32(0))
    # With the sign in the lowest bit and like bytes together, the high bytes are long runs of zeros.
    planes = ((codes << 1) ^ (codes >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    used = max((place + 1 for place in range(4) if planes[place].any()), default=1)
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    packed = packer.compress(planes[:used].tobytes()) + packer.flush()
    return Block(",".join(map(str, scaled.shape)), decimals, smooth, base64.b64encode(packed).decode())


def size_bytes(blocks: Iterable[Block]) -> int:
    return sum(len(block.text) + _HEAD_BYTES for block in blocks)


class Blocks:
    """The page's blocks. Equal arrays, such as the twin of many scenarios, are stored once."""

    def __init__(self) -> None:
        self.numbers: dict[Block, int] = {}

    def add(self, packed: dict[str, Any]) -> dict[str, Any]:
        """The same nest of dictionaries, with each block replaced by its number."""
        return {
            key: self.add(value) if isinstance(value, dict) else self._number(value)
            for key, value in packed.items()
        }

    def _number(self, block: Block) -> int:
        return self.numbers.setdefault(block, len(self.numbers))

    def listed(self) -> list[Block]:
        """By number."""
        return list(self.numbers)

    @property
    def size_bytes(self) -> int:
        return size_bytes(self.numbers)
