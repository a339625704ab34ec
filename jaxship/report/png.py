"""Writing a picture as PNG.

Pillow tries every filter on every row, which takes most of its time. A chart's flat colours pack as well
with none.
"""

import struct
import zlib

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGBA, _PER_METRE = 8, 6, 1
_METRES_PER_INCH = 0.0254


def png_bytes(pixels: np.ndarray, dpi: float) -> bytes:
    """From (rows, columns, 4) bytes of red, green, blue and opacity."""
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each begins with its filter's number
    dots = round(dpi / _METRES_PER_INCH)
    chunks = (
        b"IHDR" + struct.pack(">IIBB3x", width, height, _BITS, _RGBA),
        b"pHYs" + struct.pack(">IIB", dots, dots, _PER_METRE),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
