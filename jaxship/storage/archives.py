"""Archives of plain arrays: `.npz` files that state their kind and format version."""

import io
import json
import math
import struct
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from jaxship.errors import InputError
from jaxship.machine import mapped
from jaxship.storage.files import MAX_JSON_BYTES, atomic_path

Arrays = dict[str, np.ndarray]

UNPACKED_BYTES = {"world": (512 << 20, 20)}
"""By kind: an archive may unpack to so many bytes, or to so many times its size if that is more."""
_STORED_UNPACKED = (32 << 20, 1)
"""For the other kinds, which are never compressed."""

_NPY_HEADER_BYTES = 1024

_ALIGNED_BYTES = 64
_ZIP_HEADER_BYTES, _ZIP64_BYTES = 30, 20
_PADDING_FIELD = 0xD935
"""The field of a zip header in which other programs also put their padding."""

# What numpy and zipfile raise on a file that is cut short, altered or something else altogether.
_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    OverflowError,
    EOFError,
    OSError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


class NewerFormat(InputError):
    """A sound file from a later release, which must not be taken for a damaged one."""


def save_archive(
    path: Path, kind: str, version: int, meta: Mapping[str, Any], arrays: Arrays, compress: bool = True
) -> None:
    """Write arrays and JSON-able `meta` as one file."""
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        _write(file, kind, version, meta, arrays, compress)


def narrowed(values: np.ndarray) -> np.ndarray:
    """Most counts fit a byte or two, and this is far quicker than compressing them."""
    if values.dtype.kind != "i" or values.min(initial=0) < 0:
        return values
    return values.astype(np.min_scalar_type(values.max(initial=0)))


def widened(values: np.ndarray) -> np.ndarray:
    """Undoes `narrowed`, so that differences do not wrap."""
    return values.astype(np.int64) if values.dtype.kind == "u" else values


def archive_bytes(kind: str, version: int, meta: Mapping[str, Any], arrays: Arrays) -> bytes:
    """For `parse_archive`, in a process that may have another NumPy."""
    _write(file := io.BytesIO(), kind, version, meta, arrays, compress=False)
    return file.getvalue()


def _write(
    file: IO[bytes], kind: str, version: int, meta: Mapping[str, Any], arrays: Arrays, compress: bool
) -> None:
    header = json.dumps({"kind": kind, "version": version, "meta": meta, "arrays": list(arrays)}).encode()
    if len(header) > MAX_JSON_BYTES:
        raise InputError(
            f"Cannot save the {kind}: its description is over {MAX_JSON_BYTES >> 20} MiB, the limit. "
            "Shorten its names and details, or run fewer scenarios at once."
        )
    # `np.savez` does the same, but in NumPy 2.0 it leaves the archive open when the disk is full.
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED) as archive:
        for name, values in {"_header": np.frombuffer(header, np.uint8), **arrays}.items():
            entry = f"{name}.npy" if compress else _aligned(f"{name}.npy", file.tell())
            with archive.open(entry, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(values), allow_pickle=False)
    if compress and _unpacked(archive) > _most_unpacked(file, kind):
        # It packs so well that it would be refused.
        file.seek(0)
        file.truncate()
        _write(file, kind, version, meta, arrays, compress=False)


def _aligned(name: str, position: int) -> zipfile.ZipInfo:
    """A member whose array can be mapped. NumPy pads its own header likewise."""
    entry = zipfile.ZipInfo(name)
    padding = 2 + -(position + _ZIP_HEADER_BYTES + len(name.encode()) + _ZIP64_BYTES + 6) % _ALIGNED_BYTES
    entry.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
    return entry


def map_archive(path: Path) -> tuple[dict[str, Any], Arrays]:
    """Arrays that are read from the file as they are used. It must be sound and uncompressed."""
    arrays = {}
    with path.open("rb") as file, zipfile.ZipFile(file) as archive:
        content, header = mapped(file), json.loads(_member(archive, "_header", MAX_JSON_BYTES).tobytes())
        for entry in archive.infolist()[1:]:
            file.seek(entry.header_offset + _ZIP_HEADER_BYTES - 4)
            file.seek(sum(struct.unpack("<HH", file.read(4))), io.SEEK_CUR)
            np.lib.format.read_magic(file)
            shape, by_column, dtype = np.lib.format.read_array_header_1_0(file)
            values = np.frombuffer(content, dtype, math.prod(shape), file.tell())
            arrays[entry.filename.removesuffix(".npy")] = values.reshape(
                shape, order="F" if by_column else "C"
            )
    return dict(header["meta"]), arrays


def load_archive(path: Path, kind: str, version: int) -> tuple[dict[str, Any], Arrays]:
    """Read what `save_archive` wrote. Zip's checksums catch damage, and nothing is ever unpickled."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read the {kind} {path}: {error.strerror}. Check the path.") from error
    with file:
        return _read(file, str(path), kind, version)


def parse_archive(content: bytes, kind: str, version: int) -> tuple[dict[str, Any], Arrays]:
    return _read(io.BytesIO(content), "What was received", kind, version)


def _read(file: IO[bytes], name: str, kind: str, version: int) -> tuple[dict[str, Any], Arrays]:
    try:
        with zipfile.ZipFile(file) as archive:
            if (size := _unpacked(archive)) > (most := _most_unpacked(file, kind)):
                raise InputError(
                    f"{name} would unpack to {size / 2**20:,.0f} MiB, and the limit for a {kind} file of its "
                    f"size is {most >> 20:,} MiB. It is damaged, or not jaxship's. Make it again."
                )
            header = json.loads(_member(archive, "_header", MAX_JSON_BYTES).tobytes())
            if header["kind"] != kind:
                raise KeyError(kind)
            if header["version"] > version:
                raise NewerFormat(
                    f"{name} has {kind} format {header['version']}; this release reads up to {version}. "
                    "Upgrade jaxship."
                )
            # By the header's list, as zip's own has no checksum.
            arrays = {part: _member(archive, part, most) for part in dict.fromkeys(header["arrays"])}
            return dict(header["meta"]), arrays
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name} is not a jaxship {kind} file, or it is damaged. Make it again.") from error


def _unpacked(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _most_unpacked(file: IO[bytes], kind: str) -> int:
    least, times = UNPACKED_BYTES.get(kind, _STORED_UNPACKED)
    return max(least, times * file.seek(0, io.SEEK_END))


def _member(archive: zipfile.ZipFile, name: str, most_bytes: int) -> np.ndarray:
    """Numpy makes room for any shape that it is told, and zip checks a member only on reaching its end."""
    entry = archive.getinfo(f"{name}.npy")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("the other methods unpack without bound")
    with archive.open(entry) as member:
        start = io.BytesIO(member.read(_NPY_HEADER_BYTES))
        np.lib.format.read_magic(start)
        try:
            shape, _, dtype = np.lib.format.read_array_header_1_0(start)
        except Exception as error:  # Python's tokeniser and parser have their own kinds
            raise ValueError("no array begins here") from error
        size = math.prod(shape) * dtype.itemsize
        if size != entry.file_size - start.tell() or size > most_bytes or not dtype.itemsize:
            raise ValueError("the shape does not match the size")
        member.seek(0)
        return np.lib.format.read_array(member, allow_pickle=False)
