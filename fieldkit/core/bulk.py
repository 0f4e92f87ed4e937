"""Items made a column at a time, several times quicker than one by one."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import fields
from itertools import repeat
from typing import Any, TypeVar

from fieldkit.core.items import Item

T = TypeVar("T", bound=Item)

_BATCH = 500
"""So many items stay in the processor's cache while their fields are filled."""


def from_columns(kind: type[T], count: int, columns: Sequence[Iterable[Any]]) -> list[T]:
    """``map(kind, *columns)``, for a kind with no ``__post_init__`` and a column for each field.

    A frozen dataclass looks up every slot by name for every item; here each is looked up once.

    >>> from fieldkit.core.items import Exclusion
    >>> from_columns(Exclusion, 2, ["AB", repeat("wet")])[1]
    Exclusion(section='B', reason='wet')
    """
    setters = [getattr(kind, field.name).__set__ for field in fields(kind)]
    fillings = list(zip(setters, map(iter, columns), strict=True))
    items: list[T] = []
    for start in range(0, count, _BATCH):
        batch = list(map(object.__new__, repeat(kind, min(_BATCH, count - start))))
        for setter, values in fillings:
            deque(map(setter, batch, values), maxlen=0)
        items += batch
    return items
