"""What a page is made of, besides the paragraphs and tables that every result offers."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from fieldkit.core.results import Block


@dataclass(frozen=True, slots=True)
class Figure:
    title: str
    svg: Markup
    caption: str = ""
    legend: Sequence[tuple[Markup, str]] = ()
    """Small drawings, each with its meaning."""


@dataclass(frozen=True, slots=True)
class Facts:
    """Labelled values."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True, slots=True)
class Sheet:
    """A boxed record of one thing, kept on one printed page."""

    title: str
    subtitle: str
    facts: Facts
    blocks: Sequence[Block] = ()
    sketch: Markup | None = None
    photos: Sequence[tuple[bytes, str]] = ()
    """JPEG pictures, each with its caption."""
    own_page: bool = False


PageBlock = Block | Figure | Facts | Sheet


@dataclass(frozen=True, slots=True)
class Chapter:
    title: str
    blocks: Sequence[PageBlock]
    new_page: bool = False
