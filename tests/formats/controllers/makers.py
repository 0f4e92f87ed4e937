"""One synthetic survey, written as each maker would write it."""

import random
from typing import NamedTuple

from fieldkit.core.items import Position
from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions

POLE_M = 2.134


class Truth(NamedTuple):
    name: str
    latitude: float
    longitude: float
    height_m: float
    fixed: bool = True


K1 = Truth("K1", -33.5281, -58.2137, 30.412)
K2 = Truth("K2", -33.5312, -58.2101, 33.276, fixed=False)


def survey(seed):
    """Anywhere, also within a degree of the equator and Greenwich, where signs get lost."""
    chance = random.Random(seed)
    north, east = chance.choice([(-0.4, -0.3), (-33.5, -58.2), (46.1, 7.9), (-16.8, 178.5)])
    ground_m = chance.choice([-20, 3, 30, 1200, 4100])
    return [
        Truth(
            f"Ñ{number}",
            round(north + chance.uniform(0, 0.05), 8),
            round(east + chance.uniform(0, 0.05), 8),
            round(ground_m + chance.uniform(0, 9), 3),
            fixed=chance.random() < 0.7,
        )
        for number in range(5)
    ]


def read(path, **options):
    return read_as(detect(path), path, ReadOptions(**options))


def positions(path, **options):
    return read(path, **options).of(Position)


def emlid(points, unit_m=1.0, unit="m", system="WGS 84 / UTM zone 21S + EGM2008 height"):
    lines = [
        "Name,Code,Elevation,Description,Longitude,Latitude,Ellipsoidal height,Elevation RMS,"
        "Lateral RMS,Antenna height,Antenna height units,Solution status,Averaging start,"
        "Averaging end,Base longitude,Base latitude,Base ellipsoidal height,CS name"
    ]
    for at, p in enumerate(points):
        lines.append(
            f"{p.name},,{(p.height_m - 17) / unit_m:.3f},,{p.longitude:.8f},{p.latitude:.8f},"
            f"{p.height_m / unit_m:.3f},{0.012 / unit_m:.3f},0.014,{POLE_M / unit_m:.3f},{unit},"
            f"{'FIX' if p.fixed else 'FLOAT'},2026-03-04 10:1{at}:00.0 UTC-03:00,"
            f"2026-03-04 10:1{at}:05.0 UTC-03:00,-58.22,-33.53,{31.2 / unit_m:.3f},{system}"
        )
    return "\n".join(lines) + "\n"


def reachview2(points):
    return (
        "name,longitude,latitude,elevation,collection start,collection end,solution status,"
        "lateral rms,antenna height\n"
    ) + "".join(
        f"{p.name},{p.longitude:.8f},{p.latitude:.8f},{p.height_m},2026-03-04 13:1{at}:00 UTC,"
        f"2026-03-04 13:1{at}:05 UTC,{'FIX' if p.fixed else 'FLOAT'},0.01,{POLE_M}\n"
        for at, p in enumerate(points)
    )


def sw_maps(points):
    return (
        "ID,Remarks,Time,Latitude,Longitude,Elevation,Ortho Height,Instrument Ht,Fix ID,"
        "Vertical Accuracy,Speed\n"
    ) + "".join(
        f"{at + 1},{p.name},03/04/2026 10:1{at}:00.000 GMT-03:00,{p.latitude:.8f},"
        f"{p.longitude:.8f},{p.height_m},{p.height_m - 15:.3f},{POLE_M},{4 if p.fixed else 5},"
        "0.012,0\n"
        for at, p in enumerate(points)
    )


def _dms(degrees):
    minutes, seconds = divmod(round(abs(degrees) * 3600, 5), 60)
    return "-" * (degrees < 0) + str(int(minutes // 60)), int(minutes % 60), seconds


def _packed(degrees):
    whole, minutes, seconds = _dms(degrees)
    return f"{whole}.{minutes:02}" + f"{seconds:08.5f}".replace(".", "")


def _spaced(degrees):
    return "{:>4} {:2} {:8.5f}".format(*_dms(degrees))


def rw5(points, unit_m=1.0, unit=1):
    return (
        f"JB,NMDEMO,DT03-04-2026,TM10:00:00\nMO,AD0,UN{unit},SF1.00000000,EC0,EO0.0,AU0\n"
        "BP,PN9,LA-33.3148,LN-58.1312,EL31.2000,AG2.0,PA0.1,--\n"
        f"LS,HR{POLE_M / unit_m:.4f}\n"
    ) + "".join(
        f"GPS,PN{p.name},LA{_packed(p.latitude)},LN{_packed(p.longitude)},"
        f"EL{p.height_m + POLE_M:.6f},--\n"
        f"--GS,PN{p.name},N 5000.0,E 1000.0,EL{(p.height_m - 17) / unit_m:.4f},--\n"
        f"--GT,PN{p.name},SW2408,ST{306618000 + 60000 * at},EW2408,ET{306623000 + 60000 * at}\n"
        f"--HRMS:0.010, VRMS:{0.012 / unit_m:.3f}, STATUS:{'FIXED' if p.fixed else 'FLOAT'}, "
        "SATS:18, AGE:1.0\n"
        for at, p in enumerate(points)
    )


def jobxml(points):
    book = reductions = ""
    for at, p in enumerate(points):
        method = f"<SurveyMethod>{'NetworkFix' if p.fixed else 'Float'}</SurveyMethod>"
        start, end = (
            f"<GPSWeek>2408</GPSWeek><Seconds>{seconds + 60 * at}</Seconds>"
            for seconds in (306618, 306623)
        )
        book += (
            f'<PointRecord ID="1{at}"><Name>{p.name}</Name>{method}<RTK_Base>B</RTK_Base>'
            "<AntennaID>a</AntennaID><Precision><Vertical>0.012</Vertical></Precision>\n"
            f"<QualityControl1><StartTime>{start}</StartTime><EndTime>{end}</EndTime>"
            "</QualityControl1></PointRecord>\n"
        )
        reductions += (
            f"<Point><ID>1{at}</ID><Name>{p.name}</Name>{method}<WGS84><Latitude>{p.latitude}"
            f"</Latitude><Longitude>{p.longitude}</Longitude><Height>{p.height_m}</Height>"
            "</WGS84><Grid><Elevation>13.3</Elevation></Grid></Point>\n"
        )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<JOBFile version="5.6"><FieldBook>\n'
        f'<AntennaRecord ID="a"><ReducedHeight>{POLE_M}</ReducedHeight></AntennaRecord>\n'
        f"{book}</FieldBook><Reductions>\n{reductions}</Reductions></JOBFile>\n"
    )


def csrs_ppp(points):
    return "".join(
        f"HDR GRP SYNTHETIC\nMKR {p.name}\nMOD STATIC\nBEG 2026-03-04 13:1{at}:18.00\n"
        f"END 2026-03-04 13:1{at}:23.00\nANT SYNTHETIC NONE\nARP    0.000    0.000    {POLE_M}\n"
        f"IAR {'98.20' if p.fixed else '0.00'}%\n"
        "POS CRD  SYST        EPOCH   A_PRIORI   ESTIMATED   DIFF SIGMA(95%) CORRELATIONS\n"
        f"POS LAT IGS20 26:063:43200  1 00 00.00000 {_spaced(p.latitude)}  -1.8000  0.0080  1.0\n"
        f"POS LON IGS20 26:063:43200  1 00 00.00000 {_spaced(p.longitude)}  -0.5000  0.0090  0.1\n"
        f"POS HGT IGS20 26:063:43200  99.0000  {p.height_m:.4f}  -0.5880  0.0235  0.55 -0.17 1.0\n"
        "OHT CGVD2013 CGG2013a 13.300\n"
        for at, p in enumerate(points)
    )


def opus(points, nad83=False):
    def row(label, value, other=None):
        return f"{label:>11} " + f"{other or value}   0.020(m)    " * nad83 + f"{value}  0.020(m)\n"

    return "".join(
        f"   NGS OPUS SOLUTION REPORT\nRINEX FILE: {p.name}.26o      TIME: 01:00:00 UTC\n"
        f"  SOFTWARE: page5      START: 2026/03/04  13:1{at}:18\n"
        f" EPHEMERIS: none        STOP: 2026/03/04  13:1{at}:23\n"
        f"  ANT NAME: SYNTHETIC  NONE   # FIXED AMB:  9 /  10  :  {90 if p.fixed else 20}%\n"
        f"ARP HEIGHT: {POLE_M}       OVERALL RMS: 0.012(m)\n"
        f" REF FRAME: {'NAD_83(2011)(EPOCH:2010.0000)   ' * nad83}ITRF2020 (EPOCH:2026.1700)\n"
        + row("LAT:", _spaced(p.latitude))
        + row("E LON:", _spaced(p.longitude % 360))
        + row("W LON:", _spaced(-p.longitude % 360))
        + row("EL HGT:", f"{p.height_m:.3f}(m)", f"{p.height_m + 1.25:.3f}(m)")
        + " ORTHO HGT:   13.300(m)   0.049(m) [NAVD88]\n"
        for at, p in enumerate(points)
    )


def llh(point=K1):
    return "".join(
        f"2026/03/04 13:10:{18 + second}.000 {point.latitude:.9f} {point.longitude:.9f} "
        f"{point.height_m + 2:.4f} 1 18 0.0100 0.0100 0.0120 0.0 0.0 0.0 1.00 0.0\n"
        for second in range(8)
    )


TABLES = (emlid, reachview2, sw_maps)
MAKERS = (*TABLES, rw5, jobxml, csrs_ppp, opus)
