"""The import path that release 0.1.0 gave `jaxship.readers.tabular`."""

from jaxship.readers.tabular import MAX_BYTES, MAX_ROWS, ReadOptions, Table, TableSource, read_table

__all__ = ["MAX_BYTES", "MAX_ROWS", "ReadOptions", "Table", "TableSource", "read_table"]
