"""Stated columns, and what remarks say, in synthetic paper books."""

import pytest

from fieldkit.core.errors import FieldkitError
from tests.formats.books.paper import heights, read

FEET = (
    "Sta,BS,HI,FS,Elev\nBM1,3.12,103.12,,100.00\nTP1,2.43,103.25,2.30,100.82\nBM2,,,1.22,102.03\n"
)
BRITISH = """Station,Backsight,Intersight,Foresight,Rise,Fall,Reduced Level,Remarks
1,1.612,,,,,50.000,K1
2,,1.500,,0.112,,50.112,kerb
3,1.433,,1.300,0.200,,50.312,CP
4,1.100,,1.224,0.209,,50.521,K2
5,,,1.900,,0.800,49.721,K3
"""
REMARKED = (
    "Punto;Atrás;Adelante;Obs\nK1;1,612;;\nPC1;1,433;1,300;\nPC2;1,200;2,100;{}\nK2;;1,224;\n"
)


@pytest.fixture
def book(write):
    return lambda text, **options: read(write("book.csv", text), **options)


@pytest.mark.parametrize("meanings", [("BS=back_ft", "FS=fore_ft"), ("bs=back1_ft",)])
def test_a_stated_unit_is_used(book, meanings):
    contents = book(FEET, meanings=meanings)
    assert heights(contents)["BM2"] == pytest.approx(2.03 * 0.3048, abs=1e-5)
    assert not contents.findings


def test_stated_headings_make_a_book(book):
    text = "Pkt,Rück,Mitte,Vor\nK1,1.612,,\nbord,,1.500,\nK2,,,1.300\n"
    found = heights(book(text, meanings=("Pkt=name", "Rück=back", "Mitte=IS", "Vor=fore")))
    assert (found["bord"], found["K2"]) == pytest.approx((0.112, 0.312))


def test_a_column_left_out_checks_nothing(book):
    slipped = BRITISH.replace("50.312", "50.812")
    assert book(slipped).findings
    assert not book(slipped, meanings=("Reduced Level=-",)).findings
    with pytest.raises(FieldkitError, match="without its backsights"):
        book(BRITISH, meanings=("Backsight=-",))


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        (BRITISH, ()),
        (BRITISH, ("Remarks=name",)),
        (BRITISH.replace("Station", "Point"), ("Remarks=name",)),
        (BRITISH.replace(",CP", ",").replace("K1", "K1 on the church"), ()),
    ],
)
def test_marks_named_among_the_remarks(book, text, meanings):
    contents = book(text, meanings=meanings)
    found = heights(contents)
    assert [found[name] for name in ("kerb", "K2", "K3")] == pytest.approx([0.112, 0.521, -0.279])
    assert not contents.findings


def test_stations_keep_their_numbers_where_the_user_or_the_remarks_say_so(book):
    assert "5" in heights(book(BRITISH, meanings=("Station=name",)))
    assert "5" in heights(book(BRITISH.replace("K1", "sunny")))


@pytest.mark.parametrize(
    "remark",
    ["mira al revés en el techo", "mira de cabeza", "mira de cabeça para baixo", "staff reversed"],
)
def test_an_inverted_staff_needs_its_minus(book, remark):
    with pytest.raises(FieldkitError, match="inverted"):
        book(REMARKED.format(remark))
    signed = book(REMARKED.format(remark).replace("1,200;2,100", "-1,200;-2,100"))
    assert heights(signed)["K2"] == pytest.approx(1.421)
    assert not signed.findings


@pytest.mark.parametrize(
    ("remark", "is_doubted"),
    [
        *((text, True) for text in ("en el techo", "soffit", "al revés", "se movió el trípode")),
        *((text, False) for text in ("mira sobre clavo de cabeza redonda", "mira no invertida")),
        *((text, False) for text in ("cabeza de bulón", "mal tiempo")),
    ],
)
def test_remarks_that_only_raise_a_doubt(book, remark, is_doubted):
    setups = f"from;to;back1_m;fore1_m;Obs\nK1;K2;1,612;1,300;{remark}\n"
    for text in (REMARKED.format(remark), setups):
        assert [f.kind for f in book(text).findings] == ["doubtful_reading"] * is_doubted
