"""Bring the Spanish catalogue in line with the source: ``python -m scripts.update_catalogue``.

New messages are added empty, to be translated, and unused ones are dropped. The source is
read as a syntax tree because text extractors miss calls inside f-strings.
"""

import ast

from babel.messages import Catalog, pofile

from fieldkit.core.i18n import CATALOGUES

SPANISH = CATALOGUES / "es.po"
_HEADER = (
    b'msgid ""\nmsgstr ""\n"Language: es\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n'
    b'"Plural-Forms: nplurals=2; plural=(n != 1);\\n"\n\n'
)


def source_messages():
    """Each message id, a pair for plurals, with the files that use it."""
    messages = {}
    for path in sorted(CATALOGUES.parent.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            name = getattr(getattr(node, "func", None), "id", "")
            if name in ("_", "N_", "ngettext", "Phrase") and isinstance(node.args[0], ast.Constant):
                first = node.args[0].value
                id_ = (first, node.args[1].value) if len(node.args) > 1 else first
                messages.setdefault(id_, set()).add(path.relative_to(CATALOGUES.parent).as_posix())
    return messages


def translations():
    with SPANISH.open("rb") as stream:
        return {message.id: message.string for message in pofile.read_po(stream) if message.id}


def main():
    known, catalogue = translations(), Catalog()
    for id_, files in source_messages().items():
        empty = "" if isinstance(id_, str) else ("", "")
        catalogue.add(id_, known.get(id_, empty), [(file, None) for file in sorted(files)])
        if not any(known.get(id_, "")):
            print(f"to translate: {id_!r}")
    with SPANISH.open("wb") as stream:
        stream.write(_HEADER)
        pofile.write_po(stream, catalogue, width=100, omit_header=True)


if __name__ == "__main__":
    main()
