"""Stated columns, poles, directions and remarks, beside sound tables. All are synthetic."""

import random

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position, Section
from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.sources import load_apart

HEAD = "Desde;Hasta;Desnivel (m);Distancia (m)"


def kinds(survey):
    return [finding.kind for finding in survey.findings]


def legs(survey):
    return [(section.start, section.end, section.value) for section in survey.of(Section)]


def positions(heading, *cells):
    rows = (f"P{at};-33,52{at}1;-58,21{at}7;3{at},412;{cell}\n" for at, cell in enumerate(cells))
    return f"Punto;Latitud;Longitud;Altura elipsoidal;{heading}\n" + "".join(rows)


def test_a_header_that_no_file_has_is_refused(cli, write, tmp_path):
    path = write("runs.csv", f"{HEAD};Obs\nA;B;1,234;800;\n")
    control = write("control.csv", "name,height_m\nA,50.000\n")
    for command in (["sections"], ["inspect"], ["import", tmp_path / "new.fieldkit"]):
        result = cli(*command, path, "--column", "Nonesuch=-")
        assert result.code == 2
        assert "Nonesuch" in result.err
    assert not (tmp_path / "new.fieldkit").exists()
    assert len(load_apart([[control], [path]], ReadOptions(meanings=("obs=-",)))) == 2


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((name, ("2,000", "2,000")) for name in ("Alt. baliza", "Prism height", "Xyzzy")),
        ("Altura da haste", ("1,83", "2,17")),
        ("Vara (cm)", ("200", "180")),
        ("Stick", ("2", "2")),
        ("Stab", ("1,80", "2,00", "2,15")),
        ("Canne", ("1,8", "1,8", "2", "1,8")),
        ("Tyczka", ("6,562 ft", "6,562 ft")),
    ],
)
def test_a_column_that_may_be_the_pole_is_a_doubt_until_settled(read, heading, cells):
    text = positions(heading, *cells)
    assert {position.doubts for position in read(text).of(Position)} == {("pole_unclear",)}
    assert kinds(read(text)) == ["pole_unclear"]
    assert not kinds(read(text, antenna_m=0))


def test_a_stated_pole_is_subtracted(read):
    survey = read(positions("Vara", "2,000", "2,000"), meanings=("Vara=subtract_antenna",))
    assert [p.ellipsoidal_height_m for p in survey.of(Position)] == pytest.approx([28.412, 29.412])
    assert not kinds(survey)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((name, ("2,0", "2,0")) for name in ("PDOP", "Edad (s)", "Age", "Geoid height", "Tilt")),
        ("Sats", ("5", "5")),
        ("Session", ("2", "2")),
        ("Xyzzy", ("1,37", "2,91")),
        ("Vara", ("0,000", "0,000")),
        *(
            ("Obs", ("", remark))
            for remark in (
                *(
                    "muelle flotante",
                    "floating dock",
                    "old road not used",
                    "bajo árboles",
                    "bad road",
                    "mal tiempo",
                ),
                *("Ente Autónomo", "single tree", "no float", "plate not fixed to the wall"),
            )
        ),
    ],
)
def test_sound_positions_raise_nothing(read, heading, cells):
    assert not kinds(read(positions(heading, *cells)))


@pytest.mark.parametrize(
    "remark",
    [
        *("float only - do not use", "flotante, bajo árboles", "solução flutuante no mato"),
        *("no fijó", "never got fix, no fix", "dudoso, repetir", "se movió el jalón"),
        "lost fix under the trees",
    ],
)
def test_a_remark_puts_its_position_in_doubt(read, remark):
    survey = read(positions("Obs", "", remark))
    assert [position.doubts for position in survey.of(Position)] == [(), ("quality_unknown",)]


@pytest.mark.parametrize(
    ("heading", "first", "second", "is_doubted"),
    [
        ("Método", "nivelación geométrica", "navegador GPS", True),
        ("Método", "nivelación geométrica", "RTK", True),
        ("Source", "IGN", "Google Earth", True),
        ("Observaciones", "", "cota aproximada GPS de mano", True),
        ("Description", "bolt", "bolt, height estimated from the map", True),
        ("Obs", "", "altitude barométrica", True),
        ("Obs", "", "cota por RTK", True),
        ("Obs", "", "punto GPS cota IGN", False),
        ("Obs", "pilar GPS", "ubicación aproximada", False),
        ("Obs", "coordenadas con GPS de mano", "aprox. 20 m al norte del puente", False),
        ("Obs", "", "aprox. a la altura del km 12", False),
        ("Método", "nivelación geométrica", "nivelación trigonométrica", False),
    ],
)
def test_remarks_on_control(read, heading, first, second, is_doubted):
    survey = read(f"Punto;Cota;{heading}\nK1;50,000;{first}\nK2;50,700;{second}\n")
    assert len(survey.of(Control)) == 2
    assert kinds(survey) == ["doubtful_control"] * is_doubted


@pytest.mark.parametrize(
    ("up", "down", "meanings"),
    [("aclive", "declive", ()), ("uphill", "downhill", ()), ("S", "B", ("Tipo=sign",))],
)
def test_a_column_of_slopes_gives_the_signs(read, up, down, meanings):
    survey = read(f"{HEAD};Tipo\nA;B;1,234;800;{up}\nB;C;0,500;600;{down}\n", meanings=meanings)
    assert legs(survey) == [("A", "B", 1.234), ("B", "C", -0.5)]
    assert not kinds(survey)


@pytest.mark.parametrize(
    ("heading", "first", "second", "is_doubted"),
    [
        ("Tipo", "Steigung", "Gefälle", True),
        ("Cod", "1", "2", True),
        ("Clima", "sol", "nubes", False),
        ("Obs", "", "puente", False),
        ("Día", "1", "2", False),
    ],
)
def test_two_values_beside_unsigned_differences(read, heading, first, second, is_doubted):
    text = f"{HEAD};{heading}\nA;B;1,234;800;{first}\nB;C;0,500;600;{second}\n"
    assert kinds(read(text)) == ["column_unused"] * is_doubted
    assert not kinds(read(text.replace("0,500", "-0,500")))


@pytest.mark.parametrize("style", ["opposite", "same", "walked"])
@pytest.mark.parametrize(("out", "back"), [("ida", "vuelta"), ("F", "B"), ("Fwd", "Return run")])
def test_back_runs_agree_with_the_ground_however_they_are_written(read, style, out, back):
    chance = random.Random(style + out)
    heights = [0, 1.234, 1.238, *(round(chance.uniform(-9, 9), 3) for _ in range(4))]
    rows = []
    for at in range(len(heights) - 1):
        dh, names = heights[at + 1] - heights[at], [f"M{at}", f"M{at + 1}"]
        rows.append(f"{';'.join(names)};{dh:.3f};800;{out}")
        names = names[::-1] if style == "walked" else names
        rows.append(f"{';'.join(names)};{dh if style == 'same' else -dh:.3f};810;{back}")
    survey = read("\n".join([f"{HEAD};Recorrido", *rows]))
    assert len(legs(survey)) == len(rows)
    for start, end, value in legs(survey):
        assert value == pytest.approx(heights[int(end[1:])] - heights[int(start[1:])])
    assert not kinds(survey)


@pytest.mark.parametrize(
    "rows", ["A;B;0,004;800;ida\nA;B;-0,005;800;vuelta", "A;B;1,234;800;hin\nA;B;-1,236;800;rück"]
)
def test_back_runs_that_nothing_proves_are_doubted(read, rows):
    assert kinds(read(f"{HEAD};Recorrido\n{rows}\n")) == ["doubtful_row"]


@pytest.mark.parametrize(
    ("headings", "rows", "meanings"),
    [
        ("Rise;Fall", ("1.234;", ";0.500"), ()),
        ("Sube (mm);Baja (mm)", ("1234;0", "0;500"), ()),
        ("Sobe;Desce", ("1,234;-", "-;-0,500"), ()),
        ("Auf;Ab", ("1,234;", ";0,500"), ("Auf=rise", "Ab=fall")),
        ("Sube;Baja", ("123,4;", ";50,0"), ("Sube=dh_cm",)),
    ],
)
def test_rise_and_fall(read, headings, rows, meanings):
    text = f"From;To;{headings};Length (m)\nA;B;{rows[0]};800\nB;C;{rows[1]};600\n"
    assert legs(read(text, meanings=meanings)) == [("A", "B", 1.234), ("B", "C", -0.5)]
    assert len(legs(read(text + "Total;;1;2;1400\n", meanings=meanings))) == 2


@pytest.mark.parametrize(
    ("cells", "cause"), [("1.2;0.3", "both a rise"), ("-1.2;", "minus"), (";", "empty")]
)
def test_a_rise_or_fall_in_doubt_is_refused(read, cells, cause):
    with pytest.raises(FieldkitError, match=cause):
        read(f"From;To;Rise;Fall;Length (m)\nA;B;{cells};800\nB;C;;0.500;600\n")


def test_rise_and_fall_yield_to_whole_differences(read):
    assert legs(read(f"{HEAD};Sube;Baja\nA;B;-1,234;800;0,100;1,334\n")) == [("A", "B", -1.234)]


def test_an_unknown_meaning_names_its_own_flag(read):
    with pytest.raises(FieldkitError, match="--column gives"):
        read(f"{HEAD};Obs\nA;B;1,234;800;\n", meanings=("Obs=xyzzy",))


@pytest.mark.parametrize(
    ("remark", "is_doubted"),
    [
        *((text, True) for text in ("mal leído", "se movió el trípode", "staff slipped")),
        *((text, True) for text in ("o tripé afundou", "mal tiempo, repetir", "level was bumped")),
        *((text, False) for text in ("mal tiempo", "bad weather", "camino en mal estado")),
        *((text, False) for text in ("no se movió el trípode", "tempo ruim", "sin novedad")),
        ("level moved to the shade", False),
    ],
)
def test_remarks_on_sections(read, remark, is_doubted):
    survey = read(f"{HEAD};Observaciones\nA;B;1,234;800;\nB;C;-0,900;600;{remark}\n")
    assert kinds(survey) == ["doubtful_row"] * is_doubted
