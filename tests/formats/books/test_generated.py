"""One true line in many books. Each comes out right or says why not."""

import random
from collections import Counter

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control
from fieldkit.leveling.items import Line, Reading, SightLength
from tests.formats.books.paper import HEADINGS, LAYOUTS, heights, paper, read
from tests.fuzzing import mutations

STATED = {"unseen": False, "unit_in": "heading"}


def outcome(write, book):
    try:
        contents = read(write("book.csv", book.text()))
    except FieldkitError as error:
        assert error.file and error.line and error.remedy
        return "stopped"
    assert not contents.of(Control)
    if heights(contents) == pytest.approx(book.heights, abs=1e-5):
        return "right"
    assert contents.findings, f"silently wrong:\n{book.text()}"
    return "warned"


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("language", HEADINGS)
def test_a_sound_book_is_right_and_raises_nothing(write, layout, language):
    for seed in range(8):
        unit_in = ("heading", "title", "row")[seed % 3]
        book = paper(
            f"{layout}{language}{seed}",
            layout=layout,
            language=language,
            unseen=False,
            unit_in=unit_in,
        )
        if book.about["negative"] and book.about["figures"] == "none":
            continue  # A single setup would leave its sign in doubt.
        contents = read(write("book.csv", book.text()))
        assert heights(contents) == pytest.approx(book.heights, abs=1e-5), book.text()
        assert (contents.findings, contents.of(Control)) == ([], ()), book.text()
        length_m = sum(length.length_mm for length in contents.of(SightLength)) / 1000
        assert length_m == pytest.approx(book.length_m or 0, abs=0.05), book.text()


def test_headings_never_seen_are_proven_by_the_heights(write):
    for seed in range(30):
        fixed = {"layout": "points", "figures": "instrument", "unit": "m", "negative": False}
        assert outcome(write, paper(seed, unseen=True, **fixed)) == "right", seed


def test_no_book_is_silently_wrong(write):
    books = [paper(seed, unseen=seed % 2, unit_in="nowhere") for seed in range(120)]
    outcomes = Counter(outcome(write, book) for book in books)
    assert outcomes["right"] > outcomes["stopped"] > 0


def spoiled(book, chance):
    """A reading that is miscopied, lost or in the wrong column, or a row lost or copied twice."""
    keys = book.about["keys"]
    places = [
        (row, at)
        for row in range(book.header_rows, len(book.rows))
        for at, cell in enumerate(book.rows[row])
        if keys[at] in ("back", "fore") and cell.strip("-0")
    ]
    row, at = chance.choice(places)
    cells, other = book.rows[row], keys.index("fore" if keys[at] == "back" else "back")
    fault = chance.choice(["digit", "cell", "column", "row", "twice"])
    if fault == "digit":
        cells[at] = cells[at][:-2] + str((int(cells[at][-2]) + 3) % 10) + cells[at][-1]
    elif fault == "cell":
        cells[at] = ""
    elif fault == "column":
        cells[at], cells[other] = cells[other], cells[at]
    elif fault == "twice":
        book.rows.insert(row, cells)
    elif book.header_rows + 1 < row < len(book.rows) - 1:
        del book.rows[row]
    return book


@pytest.mark.parametrize("layout", ["points", "split", "between"])
def test_a_copying_mistake_never_passes_in_a_book_with_heights(write, layout):
    for seed in range(40):
        book = paper(seed, layout=layout, figures="instrument", unit="m", sums=False, **STATED)
        outcome(write, spoiled(book, random.Random(seed)))


def test_every_layout_of_one_line_gives_the_same_lines_and_readings(write):
    fixed = {"language": "es", "unit": "m", "asides": False, "negative": False, **STATED}
    books = [paper(5, layout=layout, **fixed) for layout in LAYOUTS if layout != "setups"]
    first, *others = (read(write("book.csv", book.text())) for book in books)
    for contents in others:
        assert (contents.of(Line), contents.of(Reading)) == (first.of(Line), first.of(Reading))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_damaged_books_raise_only_our_error(write, layout):
    outcomes = set()
    for seed in range(4):
        text = paper(seed, layout=layout, unseen=seed == 3).text()
        for data in mutations(text.encode(), 15, seed):
            try:
                outcomes.add(bool(read(write("book.csv", data)).items))
            except FieldkitError:
                outcomes.add(None)
    assert outcomes >= {True, None}


def test_intermediates_are_not_proven_to_be_the_foresights(write):
    assert outcome(write, paper(2084)) != "warned"
