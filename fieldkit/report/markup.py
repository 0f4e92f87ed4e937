"""Elements of inline SVG, in which all text and attribute values are escaped."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from fieldkit.core.text import printable


def tag(name: str, content: str | Iterable[Markup] = "", /, **attributes: str | float) -> Markup:
    """One element. ``class_`` stands for ``class`` and ``text_anchor`` for ``text-anchor``."""
    stated = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for key, value in attributes.items()
    )
    inside = escape(printable(content)) if isinstance(content, str) else Markup().join(content)
    return Markup(f"<{name}{stated}>{inside}</{name}>")


def path_data(points: Iterable[Iterable[float]]) -> str:
    """SVG path commands through points given as x, y."""
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _value(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else f"{value:.1f}"
