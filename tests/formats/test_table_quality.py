"""Quality and precision columns beside positions. All tables are synthetic."""

import pytest

from fieldkit.core.items import Position
from fieldkit.formats.options import ReadOptions
from fieldkit.formats.table import reader

HEADER = "name;latitude;longitude;ellipsoidal_height_m"


@pytest.fixture
def read(write):
    def positions(header, cells, above=""):
        rows = [f"P{row};-33.5;-58.2;30.412;{cell}" for row, cell in enumerate(cells.split("|"))]
        path = write("t.csv", "\n".join([f"{HEADER};{header}{above}", *rows]))
        contents = reader.read(path, ReadOptions())
        found = contents.of(Position)
        named = {(name, finding.kind) for finding in contents.findings for name in finding.items}
        assert named == {(p.name, kind) for p in found for kind in p.doubts}
        assert all(finding.items for finding in contents.findings)
        return found

    return positions


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        # + is fixed, ? is doubted, and a letter begins a lower grade.
        ("Status", "RTK Fixed|3D Fix|No Fix|Not fixed|GPS fix|No fijo|", "+s??s??"),
        ("Solução", "Fixo|Flutuante|Não fixo|Autônomo|Sem solução|RTK fixa", "+f?s?+"),
        ("Tipo de solución", "Fija|Flotante|DGPS fix|xFill|RTK|Fijo?|Sin fijar", "+fd????"),
        ("Fix Quality", "RTKFixed|RTK_FLOAT|NARROW_INT|NoFix|UNFIXED|PPP fixed", "+f+??f"),
        ("Solution", "L1 Fixed|4 - RTK fix|Fixed (phase)|almost fixed|GNSS fixed", "+++??"),
        ("Estado GNSS", "ok|ok", "??"),
        ("Estado", "RTK|RTK", "??"),
        ("Estado", "Fijo|Degradado", "+?"),
        ("Col7", "FIXED|FLOAT||odd", "+f??"),
        ("Col7", "FIX|FIX|", "++?"),
        ("Método", "RTK fijo|RTK flotante", "+f"),
        ("Descripción", "poste|FLOAT|cordón|", "+f++"),
        ("Quality", "4|5|1", "???"),
        ("Estado", "1|2", "??"),
        ("GGA quality", "4|5|2|1|6", "+fds?"),
        ("Q;sdu", "1;0.01|2;0.01|4;0.01", "+fd"),
        ("RTK fixed", "yes|no", "+?"),
        ("Fix", "yes|no", "??"),
        ("Estado;Solución", "bueno;Fijo|malo;Fijo|bueno;Flotante", "++f"),
        ("Status;Quality", "FIX;FLOAT|FIX;FIX", "f+"),
        ("Solution type;Q;Status", "RTK;1;FIX|RTK;2;FLOAT", "+f"),
        ("Estado", "bueno|destruido|", "+++"),
        ("Estado", "fijo|suelto", "++"),
        ("Calidad del mojón", "buena|mala", "++"),
        ("Tipo", "punto fijo|auxiliar|auxiliar", "+++"),
        ("Notes", "single tree|fixed to wall|not found|", "++++"),
        ("Correction type;Time to fix", "RTK;12|RTK;8", "++"),
        ("Quality", "|", "++"),
    ],
)
def test_only_what_is_known_to_be_fixed_is(read, header, cells, expected):
    found = ["?" if p.doubts else p.grade.replace("table", "+")[0] for p in read(header, cells)]
    assert "".join(found) == expected


@pytest.mark.parametrize(
    "header",
    [
        *("VRMS", "Elevation RMS", "RMS_V", "Vt Prec", "V. Prec. (m)", "VSDV", "sdu(m)", "σZ"),
        *("Precisión vertical", "Precisão vertical", "Desvio padrão altura", "vAcc", "Sigma V"),
        *("VerticalAccuracy", "Std Dev Height", "SD H", "Height Quality", "RMS", "Quality"),
    ],
)
def test_a_stated_precision_is_the_sigma(read, header):
    found = read(header, "0,012|0,42|n/a|")
    assert [(p.sigma_m, p.doubts) for p in found] == [(0.012, ()), (0.42, ()), *[(None, ())] * 2]


@pytest.mark.parametrize(
    ("header", "cells", "sigma_m"),
    [
        ("VRMS (mm)", "12", 0.012),
        ("Precisión vertical cm", "1,2", 0.012),
        ("VRMS", "12 mm", 0.012),
        ("VRMS", "±0.012", 0.012),
        ("VRMS (ft)", "0.10", 0.03048),
        ("sigma_m;VRMS;Sigma Z (mm)", "0.01;0.02;30", 0.03),
        ("HRMS;VRMS;RMS", "0.5;0.02;0.6", 0.02),
        ("Elevation;Elevation RMS", "13.2;0.42", 0.42),
        ("cota;sigma_m", "13.2;0.002", None),
        ("cota;sigma cota", "13.2;0.002", None),
        (
            "HRMS;H Prec;Lateral RMS;VDOP;Easting RMS;Base height RMS",
            "0.5;0.5;0.5;1.5;0.5;0.5",
            None,
        ),
        ("Height error", "-0.2", None),
    ],
)
def test_units_and_the_choice_among_precisions(read, header, cells, sigma_m):
    assert [p.sigma_m for p in read(header, cells)] == [sigma_m]


def test_a_precision_that_may_be_millimetres(read):
    assert [(p.sigma_m, p.doubts) for p in read("VRMS", "12")] == [(None, ("quality_unknown",))]
    assert read("VRMS", "12", above="\n;;;;mm")[0].sigma_m == 0.012


def test_a_name_made_from_a_line_is_automatic(read, write):
    path = write("u.csv", "latitude,longitude,ellipsoidal_height_m\n-33.5,-58.2,30.1\n")
    assert reader.read(path, ReadOptions()).items[0].automatic
    assert not read("Notes", "x")[0].automatic
