"""Steps of a computation that run when first asked for, and only once."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from fieldkit.core.errors import FieldkitError

T = TypeVar("T")


class step(Generic[T]):
    """A cached property that also keeps a refusal, and that threads wait for one step at a time.

    ``functools.cached_property`` has one lock for all instances in Python 3.11, and none later.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return cast("T", self)
        held = vars(instance)
        with held.setdefault(f"_{self._name}_lock", threading.RLock()):
            if refusal := held.get(f"_{self._name}_refusal"):
                raise refusal
            if self._name not in held:
                try:
                    held[self._name] = self._compute(instance)
                except FieldkitError as error:
                    held[f"_{self._name}_refusal"] = error
                    raise
        return cast("T", held[self._name])
