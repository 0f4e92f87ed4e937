"""Text that keeps its facts, and is worded in the current language each time it is shown.

>>> phrase = Phrase("{name} is stored.").format(name="M5")
>>> str(phrase), str(from_plain(to_plain(phrase)))
('M5 is stored.', 'M5 is stored.')
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from fieldkit.core.i18n import _, ngettext
from fieldkit.core.text import fixed

_SLOT = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True, slots=True)
class Figure:
    """A number, shown as :func:`fieldkit.core.text.fixed` shows it."""

    value: float | None
    places: int
    sign: bool = False

    def __str__(self) -> str:
        return fixed(self.value, self.places, sign=self.sign)


@dataclass(frozen=True, slots=True)
class Phrase:
    """A message of the catalogue. With ``plural``, ``count`` chooses the form."""

    text: str
    plural: str = ""
    count: int = 1
    facts: tuple[tuple[str, "Fact"], ...] = ()

    def format(self, **facts: "Fact") -> "Phrase":
        return replace(self, facts=(*self.facts, *facts.items()))

    def __str__(self) -> str:
        # Not str.format: a stored phrase comes from a file, and must not reach attributes.
        text = ngettext(self.text, self.plural, self.count) if self.plural else _(self.text)
        facts = dict(self.facts)
        return _SLOT.sub(lambda slot: str(facts.get(slot[1], slot[0])), text)


@dataclass(frozen=True, slots=True)
class Joined:
    parts: tuple["Fact", ...]
    separator: str = " "

    def __str__(self) -> str:
        return self.separator.join(filter(None, map(str, self.parts)))


Fact = str | int | Figure | Phrase | Joined
"""A plain string is never translated: a name, a file, or what a person typed."""


def joined(parts: Iterable[Fact], separator: str = " ") -> Joined:
    """Parts one after another, without the empty ones."""
    return Joined(tuple(parts), separator)


def to_plain(fact: Fact) -> Any:
    """Nested tuples of text and numbers, as a campaign stores them."""
    match fact:
        case Figure():
            known = fact.value is not None and abs(fact.value) < float("inf")
            return ("figure", float(fact.value or 0) if known else None, fact.places, fact.sign)
        case Phrase():
            facts = tuple((name, to_plain(inner)) for name, inner in fact.facts)
            return ("phrase", fact.text, fact.plural, int(fact.count), facts)
        case Joined():
            return ("joined", tuple(map(to_plain, fact.parts)), fact.separator)
    return str(fact)


def from_plain(plain: Any) -> Fact:
    match plain:
        case ("figure", value, places, sign):
            return Figure(value, places, sign)
        case ("phrase", text, plural, count, facts):
            return Phrase(text, plural, count, tuple((n, from_plain(f)) for n, f in facts))
        case ("joined", parts, separator):
            return joined(map(from_plain, parts), separator)
    return str(plain)


def shown_facts(fact: Fact) -> list[str]:
    """The names and rounded figures in a text, whatever its language and wording."""
    match fact:
        case Figure():
            return [str(fact).replace(",", ".")]
        case Phrase():
            return [shown for _name, inner in fact.facts for shown in shown_facts(inner)]
        case Joined():
            return [shown for part in fact.parts for shown in shown_facts(part)]
    return [str(fact)]
