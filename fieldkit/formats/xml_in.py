"""XML read within limits: no entities, and no deep nesting."""

import io
import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from fieldkit.core.errors import FieldkitError
from fieldkit.core.files import MAX_NESTING
from fieldkit.core.i18n import _
from fieldkit.formats.text import decode_text

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", re.IGNORECASE)


def parse_xml(path: Path, data: bytes, encoding: str | None = None) -> Element:
    """The root element, with the namespaces taken off all tags."""
    declared = _DECLARED.match(data)
    text = decode_text(path, data, encoding or (declared[1].decode() if declared else None))
    # Only a DOCTYPE can declare entities, and the parser that guards against them is slower.
    parse = iterparse if "<!DOCTYPE" in text or "\0" in text else ElementTree.iterparse
    depth = 0
    try:
        for event, element in parse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise too_deep(path)
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException as error:
        raise FieldkitError(
            _("XML entities are not read"), file=path, remedy=_("Remove the DOCTYPE declaration.")
        ) from error
    except (ParseError, ValueError) as error:
        raise FieldkitError(
            _("The XML is damaged or incomplete"),
            file=path,
            line=error.position[0] if isinstance(error, ParseError) else None,
            remedy=_("Copy or export it again."),
        ) from error
    root: Element = element  # The last to end.
    return root


def too_deep(path: Path) -> FieldkitError:
    return FieldkitError(
        _("The file is nested deeper than the limit of {count} levels").format(count=MAX_NESTING),
        file=path,
        remedy=_("Check that this is the right file."),
    )
