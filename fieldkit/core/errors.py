"""The one error that front ends present to people."""

from os import PathLike

from fieldkit.core.i18n import _

_LONGEST_VALUE = 60


class FieldkitError(Exception):
    """Input that cannot be used: what is wrong, where, and what to do about it."""

    def __init__(
        self,
        problem: str,
        *,
        file: str | PathLike[str] | None = None,
        line: int | None = None,
        value: object = None,
        remedy: str = "",
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.file = None if file is None else str(file)
        self.line = line
        self.value = value
        self.remedy = remedy

    def at(self, file: str | PathLike[str], line: int | None = None) -> "FieldkitError":
        """Fill in the place, for an error raised by code that saw only the value."""
        self.file = self.file or str(file)
        self.line = self.line or line
        return self

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(_("line {number}").format(number=self.line))
        text = self.problem.rstrip(".")
        if self.value is not None:
            shown = str(self.value)
            if len(shown) > _LONGEST_VALUE:
                shown = shown[:_LONGEST_VALUE] + "…"
            text += f': "{shown}"'
        if place:
            text = f"{', '.join(place)}: {text}"
        return f"{text}. {self.remedy}".strip()
