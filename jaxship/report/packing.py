"""Arrays as small text blocks, which the page unpacks only when it shows them (`page/kit/data.js`)."""

import base64
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jaxship.analysis.frames import DECIMALS

_LARGEST = 2**50
"""The page's numbers hold twice the difference of two such exactly."""
_HEAD_BYTES = 30


class Block(NamedTuple):
    shape: str
    scale: int
    """The values are whole numbers over this."""
    differences: bool
    missing: int | None
    """The whole number that stands for NaN."""
    text: str


def pack(values: ArrayLike, decimals: int, smooth: bool = False) -> Block:
    """Round to `decimals`. If values are `smooth` along the last axis, their differences pack better."""
    return _block(np.asarray(values, float), 10**decimals, smooth)


def pack_means(counts: ArrayLike, seeds: int) -> Block:
    """Means of counts, exactly, so that the page can add them up."""
    return _block(np.asarray(counts, float), seeds, False)


def pack_figures(values: ArrayLike, decimals: int) -> Block:
    """For figures that the page shows with at most so many decimals."""
    return pack(for_rounding(values, decimals), decimals + 1)


def for_rounding(values: ArrayLike, decimals: int) -> np.ndarray:
    """With one decimal more, such that rounding them gives what rounding the CSV files' figures gives.

    That last digit is 0 or 5 only if the figure is exact. So nothing becomes a tie, or zero, that was none.
    """
    kept = decimals + 1
    scaled = np.round(np.round(np.asarray(values, float), DECIMALS) * 10.0**kept, DECIMALS - kept)
    whole = np.trunc(scaled)
    with np.errstate(invalid="ignore"):
        return np.asarray((whole + np.sign(scaled) * ((whole != scaled) & (whole % 5 == 0))) / 10.0**kept)


def _block(values: np.ndarray, scale: int, smooth: bool) -> Block:
    whole, missing = np.rint(values * scale).ravel(), None
    if not (known := np.isfinite(whole)).all():
        whole[~known] = missing = int(max(whole[known].min(initial=0), -_LARGEST)) - 1
    codes = whole.clip(-_LARGEST - 1, _LARGEST).astype(np.int64)
    if smooth:
        codes = np.diff(codes, prepend=0)
    # With the sign in the lowest bit and like bytes together, the high bytes are long runs of zeros.
    codes = (codes << 1) ^ (codes >> 63)
    used = max((int(codes.max(initial=0)).bit_length() + 7) // 8, 1)
    planes = codes.astype("<i8", copy=False).view(np.uint8).reshape(-1, 8).T[:used]
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    text = base64.b64encode(packer.compress(planes.tobytes()) + packer.flush()).decode()
    return Block(",".join(map(str, values.shape)), scale, smooth, missing, text)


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
