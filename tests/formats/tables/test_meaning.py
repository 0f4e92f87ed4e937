"""What titles, flags and neighbours do to a table's meaning. All tables are synthetic."""

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position, Section
from fieldkit.geoid.egm2008 import geoid_height

RUNS = "from,to,dh,length\nA,B,1.234,1050\nB,C,-0.500,600\n"
PLACED = "Name,Latitude,Longitude"


def kinds(survey):
    return [finding.kind for finding in survey.findings]


def rises(survey):
    return [section.value for section in survey.of(Section)]


@pytest.mark.parametrize(
    "text",
    [
        "Desniveles en mm\ndesde,hasta,desnivel,distancia\nA,B,1234,1050\nB,C,-500,600\n",
        "# units: cm\nfrom,to,dh,length\nA,B,123.4,1050\nB,C,-50.0,600\n",
        "Cotas en m y desniveles en mm\nfrom,to,dh,length\nA,B,1234,1050\nB,C,-500,600\n",
        "Obra 7 (mm)\nfrom,to,dh,length\nA,B,1234,1050\nB,C,-500,600\n",
        "from,to,dh,unit,length\nA,B,1234,mm,1050\nB,C,-0.5,m,600\n",
        ",,Desnivel (mm),\nDesde,Hasta,Ida,Distancia\nA,B,1234,1050\nB,C,-500,600\n",
        "from,to,x,dh,length\nA,B,sube,1.234,1050\nB,C,baja,0.500,600\n",
        "from,to,sign,dh,length\nA,B,,1.234,1050\nB,C,-,0.500,600\n",
        "Discrepancias en mm\n" + RUNS,
        "Ruta 3, km 12; fecha (dd/mm/aa); tolerancia 8 mm/km\n" + RUNS,
        "Survey in Ft. Worth by M. Lee\n" + RUNS,
        "from,to,notes,dh,length\nA,B,-,1.234,1050\nB,C,-,-0.500,600\n",
        "from,to,dh,length,instrumento\nA,B,1.234,1050,Total station\nB,C,-0.500,600,NA2\n",
        "from,to,dh,length,estado\nA,B,1.234,1050,ok\nB,C,-0.500,600,aprobado\n",
        "from,to,dh,length,peso\nA,B,1.234,1050,0.95\nB,C,-0.500,600,1.67\n",
    ],
)
def test_sound_sections_are_right_and_raise_nothing(read, text):
    survey = read(text)
    assert [(s.value, s.length_m) for s in survey.of(Section)] == [(1.234, 1050), (-0.5, 600)]
    assert kinds(survey) == []


@pytest.mark.parametrize(
    "text",
    [
        "from,to,dh,length,x\nA,B,1.234,1050,\nA,B,1.3,1050,ANULADO\nB,C,-0.5,600,\n",
        "from,to,dh,length,q,r\nA,B,1.234,1050,ok,sol\nA,B,1.3,1050,void,viento\nB,C,-0.5,600,ok,sol\n",
        "from,to,dh,length,usar\nA,B,1.234,1050,sí\nA,B,1.3,1050,no\nB,C,-0.5,600,sí\n",
        "from,to,dh,length,excluir\nA,B,1.234,1050,\nA,B,1.3,1050,x\nB,C,-0.5,600,\n",
        "id,from,to,dh,length\n1,A,B,1.234,1050\n2,B,C,-0.5,600\nLínea I,A,C,0.734,1650\n",
        RUNS + ",,0.734,1650\n",
        RUNS + ",,0.735,1650\n",
        RUNS + "TOTAL LÍNEA,,0.73,1650\n",
        "from,to,dh,length\nA,B,1.234,1050\nLínea 2,,,\nB,C,-0.5,600\n",
    ],
)
def test_rows_that_are_no_runs_are_left_out_and_reported(read, text):
    survey = read(text)
    assert (rises(survey), kinds(survey)) == ([1.234, -0.5], ["row_skipped"])


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("from,to,dh,length,status\nA,B,1.2,100,ok\nB,C,2.1,100,pending\n", "doubtful_row"),
        ("from,to,dh,length,obs\nA,B,1.2,100,\nB,C,2.1,100,mira movida: repetir\n", "doubtful_row"),
        ("from,to,dh,length\nA,B,1.2,113\nB,C,2.1,104\nA,C,3.3,217\n", "doubtful_row"),
        ("from,to,dh,length\nA,B,12.3,1050\nB,C,-50.1,600\n", "doubtful_unit"),
        ("from,to,dh_m,length_m\nA,B,512,400\n", "doubtful_unit"),
        ("from,to,dh (ft),length\nA,B,1.25,400\n", "doubtful_unit"),
        ("from,to,dh,length,weight\nA,B,1.2,100,1\nB,C,2.1,100,9\n", "column_unused"),
        ("Punto,Cota,Cota compensada\nA,10.000,10.000\nB,11.234,11.231\n", "doubtful_control"),
        ("Punto,Desnivel,Cota\nA,,10.0\nB,1.2,11.2\nC,-0.5,10.7\n", "doubtful_control"),
        ("Cotas provisorias\nPunto,Cota\nA,10.000\n", "doubtful_control"),
        ("Punto,Cota,Estado\nA,10.000,bueno\nB,11.000,movido\n", "doubtful_row"),
        (f"{PLACED},Elev\n1,-33.5,-58.2,5\n2,-33.6,-58.2,6\n3,-33.7,-58.2,7\n", "doubtful_control"),
        (f"{PLACED},Spheroid ht\nA,-33.5,-58.2,30.412\n", "missing_value"),
        (f"{PLACED},Ellipsoidal height,Cota\nA,-33.5,-58.2,13.3,30.4\n", "doubtful_unit"),
        (f"{PLACED},Ellipsoidal height,Cota\nA,-33.5,-58.2,99.8,43.6\n", "doubtful_unit"),
        (f"{PLACED},Ellipsoidal height,Elevation\nA,-33.5,-58.2,30.4,30.4\n", "not_control"),
        ("lat,lon,ellh\n-33.5,-58.2,32.7\n-33.5,-58.2,30.4\n", "unsteady_fix"),
        (
            f"{PLACED},East,North\nA,-33.7,-58.7,0.5,0.5\nB,-33.8,-58.7,9.5,90.5\n",
            "coordinates_disagree",
        ),
    ],
)
def test_the_doubtful_is_read_with_a_finding(read, text, kind):
    assert kinds(read(text)) == [kind]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("desde,hasta,desnivel,distancia (m)\nA,B,512,400\n", "not plausible in metres"),
        ("Desniveles en mm\n" + RUNS, "unit of dh in doubt"),
        (RUNS + "\nAlturas en pies\nPunto,Cota\nA,39.41\n", "unit of dh in doubt"),
        ("name,height,units\nA,12.5,varas\n", "unit under units is unknown"),
        (f"{PLACED},ellh,Pole units\nA,-33.5,-58.2,65.0,ft\n", "unit of ellh in doubt"),
        ("from,to,dh,length (ft)\nA,B,1.25,400\n", "unit of dh in doubt"),
        ("name,height_m,units\nA,12.5,ft\n", "different units"),
        ("from,to,signo,dh,length\nA,B,+,-1.2,100\n", "contradicts"),
        ("from,to,signo,dh,length\nA,B,?,1.2,100\n", "under signo is unknown"),
        ("from,to,dx,dy,dz\nA,B,126.3,-416.8,-487.9\n", "GNSS vector"),
        ("from,to,u,w,dh,length\nA,B,30,40,120.01,130\nB,C,-80,90,120.01,170\n", "GNSS vector"),
        ("from,to,dh,trayecto\nA,B,1.234,1050\nB,C,0.5,600\n", "unless this column"),
        ("Pt,Mira,Cota\nA,1.523,10.000\nB,1.100,10.423\nC,0.523,11.000\n", "staff"),
        ("Alturas elipsoidales\nPunto,Cota\nA,30.412\n", "says that the heights are ellipsoidal"),
        ("7,6289920.290,386544.690,27.561,PIN\n", "no header"),
    ],
)
def test_the_ambiguous_stops_with_its_cause(read, text, cause):
    with pytest.raises(FieldkitError, match=cause) as caught:
        read(text)
    assert caught.value.remedy


@pytest.mark.parametrize("height", ["Elevation", "Cota", "Altura ortométrica", "height_m"])
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("PDOP", "1.4"), ("Nº de satélites", "14"), ("Solução", "Fixo"), ("Ant. Ht", "2.0")),
        *(("RMS", "0.01"), ("Col 9", "RTK Float"), ("Status", "FIXED"), ("Epochs", "30")),
        ("Horizontal accuracy,Vertical accuracy", "0.01,0.02"),
    ],
)
def test_a_height_beside_a_receivers_column_is_never_control(read, height, heading, cell):
    with pytest.raises(FieldkitError, match="no leveled control"):
        read(f"{PLACED},{height},{heading}\nA,-33.5,-58.2,13.35,{cell}\n")
    text = f"{PLACED},Ellipsoid height,{height},{heading}\nA,-33.5,-58.2,30.4,13.35,{cell}\n"
    survey = read(text, antenna_m=0)
    assert (len(survey.of(Position)), survey.of(Control)) == (1, [])
    assert read(text, antenna_m=0, meanings=(f"{height}=H",)).of(Control) == [Control("A", 13.35)]


def test_an_elevation_that_is_h_less_the_geoid_is_not_control(read):
    places = [(-33.5, -58.2), (-33.55, -58.25), (-33.6, -58.15)]
    rows = [
        f"P{at},{north},{east},{20 + geoid_height(north, east)[0]:.3f},{{}}\n"
        for at, (north, east) in enumerate(places)
    ]
    table = f"{PLACED},Ellipsoidal height,Elevation\n" + "".join(rows)
    assert read(table.format(20, 20, 20)).of(Control) == []
    leveled = read(table.format(19.91, 19.9, 19.93))
    assert (len(leveled.of(Control)), kinds(leveled)) == (3, [])


@pytest.mark.parametrize(
    "flags", ["fixed,true,false", "Fijo,x,", "Tipo,fijo,nuevo", "status,held,adjusted", "Libre,0,1"]
)
def test_only_the_heights_flagged_as_known_are_control(read, flags):
    survey = read("point,elevation,{}\nA,50.000,{}\nB,50.500,{}\n".format(*flags.split(",")))
    assert (survey.of(Control), kinds(survey)) == ([Control("A", 50)], [])


@pytest.mark.parametrize("scale", [1, 1e6])
def test_weights_share_a_misclosure_by_their_inverses(cli, write, scale):
    rows = [("A,B,0.512", 2), ("B,C,-0.208", 3), ("C,A,-0.301", 1)]
    table = "from,to,dh,weight\n" + "".join(f"{run},{weight * scale}\n" for run, weight in rows)
    result = cli("adjust", write("s.csv", table), write("c.csv", "name,H\nA,50\n"), "--json").json
    heights = {point["name"]: point["height_m"] for point in result["points"]}
    assert heights["B"] == pytest.approx(50.512 - 0.003 * (1 / 2) / (1 / 2 + 1 / 3 + 1), abs=1e-9)
    assert "length_estimated" in [finding["kind"] for finding in result["findings"]]


def test_miles_and_feet(read):
    (section,) = read("From,To,Elev Diff (ft),Length (mi)\nA,B,10,0.25\n").of(Section)
    assert (section.value, section.length_m) == (3.048, 402.336)


@pytest.mark.parametrize(("second", "dof"), [("2026-03-04", 0), ("46085", 0), ("5-mar-26", 2)])
def test_a_date_tells_two_runs_from_a_copy(cli, write, second, dof):
    table = "desde,hasta,desnivel,distancia,fecha\nA,B,1.234,1050,{0}\nB,C,-0.500,600,{0}\n"
    files = [write("a.csv", table.format("04/03/2026")), write("b.csv", table.format(second))]
    assert cli("adjust", *files, write("c.csv", "name,H\nA,50\n"), "--json").json["dof"] == dof


@pytest.mark.parametrize(
    "text",
    [
        "Punto;Latitud (S);Longitud (O);ellh\nM;33 31 41,16;58 12 49,32;30\n",
        "Latitud sur, longitud oeste\nPunto;Latitud;Longitud;ellh\nM;33,5281;58,2137;30\n",
        "name,lat (S),lon (W),ellh\nM,3.35281E+01,58.2137,30\n",
        "name,lat,N/S,lon,E/W,ellh\nM,33.5281,S,58.2137,W,30\n",
        "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,ellh\nM,-33,31,41.16,-58,12,49.32,30\n",
        "name,ellh,lat,,,,lon,,\nM,30,33,31,41.16,S,-58,12,49.32\n",
        "name,lat (dd.mmss),lon (dd.mmss),ellh\nM,-33.314116,-58.124932,30\n",
        "name,X,Y,lat,lon,ellh\nM,6289505.966,387298.146,-33.314116,-58.124932,30\n"
        "N,6289166.147,387636.465,-33.315232,-58.123636,33\n",
    ],
)
def test_angles_in_any_dress(read, text):
    position = read(text).of(Position)[0]
    assert (position.latitude, position.longitude) == pytest.approx((-33.5281, -58.2137), abs=1e-9)


def test_many_angles_whose_digits_never_reach_sixty_are_questioned(read):
    rows = [
        f"P{n},-33.{30 + n % 4}{n * 7 % 60:02}16,-58.{10 + n % 5}{n * 11 % 60:02}32\n"
        for n in range(30)
    ]
    with pytest.raises(FieldkitError, match="run together"):
        read("name,lat,lon\n" + "".join(rows))
    assert read("name,lat (deg),lon (deg)\n" + "".join(rows)).marks()["P0"].latitude == -33.300016


@pytest.mark.parametrize("axes", ["6289505.966,387298.146", "387298.146,6289505.966"])
def test_a_point_file_asks_only_what_its_height_is(read, axes):
    with pytest.raises(FieldkitError) as caught:
        read(f"7,{axes},30.412,NAIL\n", crs="UTM 21S")
    assert caught.value.remedy.startswith("Say what it is")
    (position,) = read(f"7,{axes},30.412,NAIL\n", crs="UTM 21S", meanings=("4=h",)).of(Position)
    assert (position.name, position.ellipsoidal_height_m) == ("7", 30.412)
    assert position.latitude == pytest.approx(-33.5281, abs=1e-7)


def test_heights_beside_a_system_in_feet_need_their_unit(read):
    text, axes = "7,1601234.56,1670123.45,5900.25,NAIL\n", "2=northing"
    with pytest.raises(FieldkitError, match="in feet or in metres"):
        read(text, crs="EPSG:6529", meanings=(axes, "4=h"))
    (position,) = read(text, crs="EPSG:6529", meanings=(axes, "4=h_usft")).of(Position)
    assert position.ellipsoidal_height_m == pytest.approx(5900.25 * 1200 / 3937)


def test_stating_one_column_keeps_the_others_checks(read):
    text = f"{PLACED},Elev (ft),Fix\nA,-33.5,-58.2,100,FLOAT\n"
    (position,) = read(text, meanings=("elev (ft)=h",)).of(Position)
    assert (position.ellipsoidal_height_m, position.grade) == (30.48, "float")
