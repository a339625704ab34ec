"""One reader for all users' tables, however they were saved."""

from jaxship.readers.tabular.options import MAX_BYTES, MAX_ROWS, ReadOptions
from jaxship.readers.tabular.table import Table, TableSource, read_table

__all__ = ["MAX_BYTES", "MAX_ROWS", "ReadOptions", "Table", "TableSource", "read_table"]
