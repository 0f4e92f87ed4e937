"""The one table reader: delimited text and workbooks, as people save them."""

from fieldkit.formats.table.reader import read

__all__ = ["read"]
