"""Files by what they hold, whatever they are called: text, packed text, Parquet or Excel. And DataFrames."""

import bz2
import gzip
import lzma
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd
import pyarrow as pa

from jaxship.errors import InputError
from jaxship.readers.tabular.delimited import read_delimited
from jaxship.readers.tabular.header import JUDGED_ROWS, Cells, Wanted, listing
from jaxship.readers.tabular.mixed_cells import as_text
from jaxship.readers.tabular.options import (
    MAX_WORKBOOK_BYTES,
    ReadOptions,
    check_bytes,
    check_growth,
    check_rows,
)
from jaxship.readers.tabular.parquet import read_parquet
from jaxship.readers.tabular.workbook import read_workbook

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, pa.ArrowException, ParseError)


def read_file(path: Path, wanted: Wanted, options: ReadOptions) -> Cells:
    name = str(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{name} is a folder or a stream, not a file. Give the path of one table.")
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    try:
        if start.startswith(b"PAR1"):
            return read_parquet(path, wanted)
        if start.startswith(b"PK\x03\x04"):
            return _read_zip(path, wanted, options)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{name} is an old or password-protected workbook. Save it as .xlsx or CSV.")
        check_bytes(name, path.stat().st_size)
        unpack = next((unpack for mark, unpack in _PACKED.items() if start.startswith(mark)), open)
        return read_delimited(name, lambda: unpack(path, "rb"), path.stat().st_size, wanted, options)
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Copy or export it again.") from error


def read_frame(name: str, frame: pd.DataFrame, wanted: Wanted) -> Cells:
    check_rows(name, len(frame))
    if levels := [level for level in frame.index.names if level is not None and level not in frame]:
        frame = frame.reset_index(levels)
    header = [str(heading) for heading in frame.columns]
    positions, notes = wanted.positions(name, header, lambda: frame[:JUDGED_ROWS].to_numpy(object).tolist())
    columns = {}
    for place in positions.values():
        series = frame.iloc[:, place]
        if series.dtype == object:
            columns[place] = as_text(series.where(series.notna(), None))
        else:
            columns[place] = pa.Table.from_pandas(series.to_frame("cells"), preserve_index=False)[0]
    return Cells(header, positions, columns, np.arange(1, len(frame) + 1, dtype=np.int32), notes=notes)


def _read_zip(path: Path, wanted: Wanted, options: ReadOptions) -> Cells:
    with zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        size = sum(member.file_size for member in members)
        if "xl/workbook.xml" in archive.namelist():
            if size > MAX_WORKBOOK_BYTES:
                raise InputError(
                    f"{path} unpacks to over {MAX_WORKBOOK_BYTES >> 30} GiB, the limit for a workbook. "
                    "Save it as CSV."
                )
            check_growth(str(path), size, path.stat().st_size)
            with path.open("rb") as file, warnings.catch_warnings():
                warnings.simplefilter("ignore")  # openpyxl remarks on styles, which do not matter here.
                return read_workbook(str(path), file, path.stat().st_size, wanted, options.sheet)
        if len(members) != 1 or members[0].flag_bits & 1:
            raise InputError(
                f"{path} is an archive of {listing((m.filename for m in members), 5)}. "
                "Unpack it, or save the table as CSV or .xlsx."
            )
        check_growth(str(path), size, packed := path.stat().st_size)
        return read_delimited(str(path), lambda: archive.open(members[0]), packed, wanted, options)
