"""Parquet files. One long text can stand for millions of cells, so sizes are checked first."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from jaxship.readers.tabular.header import JUDGED_ROWS, Cells, Wanted
from jaxship.readers.tabular.options import check_growth, check_rows, most_unpacked

_BATCH_BYTES = 32 << 20
_VALUE_BYTES = 8
# Texts that each repeat the start of the one before declare no length. This is taken for the longest.
_ASSUMED_LONGEST = 1 << 18


def read_parquet(path: Path, wanted: Wanted) -> Cells:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        check_rows(str(path), file.metadata.num_rows)
        header = file.schema_arrow.names

        def first_rows() -> list[tuple[Any, ...]]:
            _check_size(path, file, header, JUDGED_ROWS)
            batches = itertools.islice(file.iter_batches(JUDGED_ROWS), 1)
            return [
                row for batch in batches for row in zip(*(c.to_pylist() for c in batch.columns), strict=True)
            ]

        positions, notes = wanted.positions(str(path), header, first_rows)
        names = [header[place] for place in set(positions.values())]
        _check_size(path, file, names, file.metadata.num_rows)
        table = file.read(names)
    columns = {place: table[header[place]] for place in positions.values()}
    return Cells(header, positions, columns, np.arange(1, len(table) + 1, dtype=np.int32), notes=notes)


def _check_size(path: Path, file: Any, names: list[str], rows: int) -> None:
    """Refuse the file if the first `rows` of these columns unpack to too much."""
    packed, chunks = path.stat().st_size, list(_chunks(file, names, rows))
    declared = sum(
        max(chunk.total_uncompressed_size, values * _width(file, leaf)) for _, leaf, chunk, values in chunks
    )
    check_growth(str(path), declared, packed)

    longest, bound = dict.fromkeys(range(len(file.schema)), 0), declared
    for group, leaf, chunk, values in chunks:
        length = _longest_repeated(path, file, group, chunk)
        longest[leaf], bound = max(longest[leaf], length), bound + length * values
    if bound <= most_unpacked(packed):
        return
    # One long remark among short ones is no fault, so measure, a little at a time.
    size = 0
    for batch in file.iter_batches(min(max(_BATCH_BYTES // sum(longest.values()), 1), rows), columns=names):
        plain = (
            part.dictionary_decode() if pa.types.is_dictionary(part.type) else part for part in batch.columns
        )
        size, rows = size + sum(part.nbytes for part in plain), rows - len(batch)
        check_growth(str(path), size, packed)
        if rows <= 0:
            return


def _chunks(file: Any, names: list[str], rows: int) -> Iterator[tuple[int, int, Any, int]]:
    """Those that must be read: row group, column, description, and about how many of its values."""
    for group in range(file.num_row_groups):
        about = file.metadata.row_group(group)
        for leaf in range(about.num_columns if rows > 0 else 0):
            chunk = about.column(leaf)
            if any(f"{chunk.path_in_schema}.".startswith(f"{name}.") for name in names):
                yield group, leaf, chunk, chunk.num_values - max(about.num_rows - rows, 0)
        rows -= about.num_rows


def _width(file: Any, leaf: int) -> int:
    return max(file.schema.column(leaf).length, _VALUE_BYTES)


def _longest_repeated(path: Path, file: Any, group: int, chunk: Any) -> int:
    """The longest text that the chunk stores once and may use often."""
    from pyarrow import parquet

    if chunk.physical_type != "BYTE_ARRAY" or not chunk.num_values:
        return 0
    if "DELTA_BYTE_ARRAY" in chunk.encodings:
        return min(chunk.total_uncompressed_size, _ASSUMED_LONGEST)
    if not any("DICTIONARY" in encoding for encoding in chunk.encodings):
        return 0
    column = [chunk.path_in_schema]
    with parquet.ParquetFile(path, metadata=file.metadata, read_dictionary=column) as coded:
        for batch in itertools.islice(coded.iter_batches(1, [group], column), 1):
            if (
                batch.num_columns
                and pa.types.is_dictionary(batch.column(0).type)
                and len(batch.column(0).dictionary)
            ):
                return int(pc.max(pc.binary_length(batch.column(0).dictionary)).as_py())
    return min(chunk.total_uncompressed_size, _BATCH_BYTES)
