"""CSV and its kin. Arrow reads regular files; Python's slower reader takes the ragged ones."""

import codecs
import csv
import io
import itertools
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from jaxship.errors import InputError
from jaxship.readers.tabular.encoding import Opener, Scan, UndecodableError, scan
from jaxship.readers.tabular.header import JUDGED_ROWS, Cells, Column, Wanted
from jaxship.readers.tabular.options import HEADER_ROWS, ReadOptions

_DELIMITERS = ",;\t|"
_SAMPLE_CHARACTERS = 1 << 19
_SAMPLE_ROWS = 200
_ROWS_PER_CHUNK = 100_000


def read_delimited(name: str, opener: Opener, packed: int, wanted: Wanted, options: ReadOptions) -> Cells:
    """`packed` is the size of the file on the disk."""
    try:
        found = scan(name, opener, packed, options.encoding, wanted.knows)
    except UndecodableError as error:
        likeliest = f", as in --encoding {error.likeliest}" if error.likeliest else " with --encoding"
        raise InputError(
            f"{name}, line {error.line:,}: this is not {options.encoding or 'UTF-8'} text. Save it as UTF-8, "
            f"or name its encoding{likeliest}."
        ) from None
    with found.open(opener) as file:
        sample = file.read(_SAMPLE_CHARACTERS).lstrip("\ufeff")
    if sample.lstrip()[:2] in ('{"', "[{", "{\n", "[\n", "<!", "<?", "<h"):
        raise InputError(f"{name} is JSON or a web page, not a table. Export the data as CSV.")
    first_rows = {mark: _first_rows(sample, mark, _SAMPLE_ROWS) for mark in _DELIMITERS}
    headers = {mark: wanted.header_row(rows[:HEADER_ROWS]) for mark, rows in first_rows.items()}
    delimiter = max(_DELIMITERS, key=lambda mark: headers[mark][0])
    (_, filled), at = headers[delimiter]
    if not filled:
        raise InputError(f"{name} is empty. It needs a header row and data below it.")
    header, at = wanted.header(name, first_rows[delimiter], at)
    positions, judged = wanted.positions(
        name, header, lambda: _first_rows(sample, delimiter, at + JUDGED_ROWS)[at + 1 :]
    )
    places = sorted(set(positions.values()))
    cells = [cell for row in first_rows[delimiter][at + 1 :] for cell in row]
    if not places:
        return Cells(header, positions, {}, np.zeros(0, int))

    columns = None
    # Arrow lets an unclosed quotation mark swallow rows, and takes one after a space for plain text.
    if not found.odd_quotes and found.errors == "strict" and f'{delimiter} "' not in sample:
        columns = _read_regular(opener, found, delimiter, at, len(header), places)
    if columns is None:
        columns, rows, notes = _read_ragged(name, opener, found, delimiter, at, len(header), places)
    else:
        rows, notes = np.arange(len(columns[places[0]]), dtype=np.int32) + at + 2, []
    return Cells(header, positions, columns, rows, delimiter, cells, found.notes + judged + notes)


def _first_rows(sample: str, delimiter: str, most: int) -> list[list[str]]:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for row in itertools.islice(reader, most):
            rows.append([cell.strip() for cell in row])
    except csv.Error:
        pass  # With the right delimiter, reading the whole file names the fault.
    return rows


def _read_regular(
    opener: Opener, found: Scan, delimiter: str, header_row: int, width: int, places: list[int]
) -> dict[int, Column] | None:
    names = [str(place) for place in places]
    utf8 = codecs.lookup(found.encoding).name == "utf-8"
    try:
        with opener() as file:
            table = arrow_csv.read_csv(
                file,
                arrow_csv.ReadOptions(
                    column_names=[str(place) for place in range(width)],
                    skip_rows_after_names=header_row + 1,
                    encoding="utf8" if utf8 else found.encoding,
                    block_size=1 << 23,
                    use_threads=False,
                ),
                arrow_csv.ParseOptions(
                    delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            )
    except pa.ArrowInvalid:
        return None
    return dict(zip(places, table.columns, strict=True))


def _read_ragged(
    name: str, opener: Opener, found: Scan, delimiter: str, header_row: int, width: int, places: list[int]
) -> tuple[dict[int, Column], np.ndarray, list[str]]:
    remarks: list[int] = []

    def full_rows(reader: Iterator[list[str]]) -> Iterator[tuple[int, list[str]]]:
        for number, row in enumerate(itertools.islice(reader, header_row + 1, None), header_row + 2):
            if found.odd_quotes and any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in row):
                raise InputError(f"{name}, row {number:,}: a quotation mark is never closed. Close it.")
            if len(row) > width and "".join(row[width:]).strip():
                raise InputError(
                    f"{name}, row {number:,} has {len(row)} cells, but the header has {width}. "
                    f"Put quotation marks round any cell that holds {delimiter!r}."
                )
            if len(row) == 1 and width > 1 and row[0].strip(" \t\x1a"):
                remarks.append(number)
            elif len(row) > 1 or width == 1:
                yield number, [row[place] if place < len(row) else "" for place in places]

    chunks: list[list[pa.Array]] = [[] for _ in places]
    numbers = [np.zeros(0, np.int32)]
    with found.open(opener) as file:
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
        rows = full_rows(reader)
        try:
            while batch := list(itertools.islice(rows, _ROWS_PER_CHUNK)):
                numbers.append(np.array([number for number, _ in batch], np.int32))
                for position, column in enumerate(chunks):
                    column.append(pa.array([row[position] for _, row in batch], pa.string()))
        except csv.Error as error:
            raise InputError(
                f"{name}, line {reader.line_num:,}: {error}. Look above it for an unclosed quotation mark."
            ) from error
    notes = [f"{name}: skipped {len(remarks):,} rows of one cell, first row {n:,}." for n in remarks[:1]]
    columns = [pa.chunked_array(column, pa.string()) for column in chunks]
    return dict(zip(places, columns, strict=True)), np.concatenate(numbers), notes
