"""What a reader made of each column of a table, for a person to confirm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

SHOWN_ROWS = 3


@dataclass(frozen=True, slots=True)
class ColumnUse:
    key: str
    """Its heading, or what ``--column`` calls it where that is blank or repeated."""
    cells: Sequence[str]
    """Those of the first rows."""
    use: str = ""
    """In the user's language; empty for a column that was left over."""
    field: str = ""
    """Its name in ``--columns``, where it has one."""
    unit: str | None = None


@dataclass(frozen=True, slots=True)
class Account:
    title: str
    """The sheet and the kind of table, in the user's language."""
    columns: Sequence[ColumnUse]
    headed: bool = True

    @classmethod
    def of(
        cls,
        title: str,
        headings: Sequence[str],
        rows: Sequence[Sequence[str]],
        uses: Mapping[int, str],
    ) -> "Account":
        """``uses`` says in words what the columns at these places were taken for.

        >>> Account.of("", ["Pt", "PDOP"], [["K1", "1.4"]], {0: "Name"}).left_over
        ['PDOP']
        """
        columns = [
            ColumnUse(heading, first_cells(rows, at), uses.get(at, ""))
            for at, heading in enumerate(headings)
        ]
        return cls(title, columns)

    @property
    def left_over(self) -> list[str]:
        return [column.key for column in self.columns if not column.use]


def first_cells(rows: Sequence[Sequence[str]], at: int) -> list[str]:
    return [str(row[at]).strip() if at < len(row) else "" for row in rows[:SHOWN_ROWS]]
