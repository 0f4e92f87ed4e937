"""One synthetic survey, written down in many ways, and a judge of how it was read.

A layout is *plain* when it uses only words and devices that the manual promises: it must then
be read rightly and raise nothing. Any other may stop or warn, but never be silently wrong.
"""

import csv
import io
import math
import random
from collections import Counter
from dataclasses import dataclass, field

import xlsxwriter

from fieldkit.core.errors import FieldkitError
from fieldkit.core.items import Control, Position, Section
from fieldkit.formats.crs import from_geographic
from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.sources import load

FACTORS = {"m": 1, "mm": 0.001, "cm": 0.01, "ft": 0.3048, "km": 1000, "mi": 1609.344}
PLACES = {"m": 4, "mm": 1, "cm": 2, "ft": 4, "km": 4, "mi": 5}
GEOID_M = 17.15
"""About EGM2008's, at the place of the survey."""

# In English, Spanish and Portuguese. After the slash come words that the reader was not taught.
WORDS = {
    "from": (
        "From|From point|Start BM/Back mark|Tail",
        "Desde|Punto inicial|PF de partida/Arranque|Sale de",
        "De|RN inicial|Ponto de partida/Começo|Sai de",
    ),
    "to": (
        "To|To point|End BM/Fore mark|Head",
        "Hasta|Punto final|PF de llegada/Remate|Llega a",
        "Para|RN final|Ponto de chegada/Término|Chega a",
    ),
    "dh": (
        "dH|Height difference|Elev. Diff.|Observed dH/Climb|Net rise",
        "Desnivel|Dif. de altura|Desnivel medido|Diferencia de cotas/Salto|Subida neta",
        "Desnível|Diferença de nível|Desnível observado/DN bruto|Ganho",
    ),
    "length": (
        "Length|Distance|Section length/Span|Walked",
        "Distancia|Dist. nivelada|Largo del tramo/Trayecto|Caminado",
        "Distância|Extensão|Comprimento do trecho/Percurso|Caminhado",
    ),
    "name": (
        "Name|Point|Point No|Station ID/Monument|Tag",
        "Punto|Nombre|Nombre del punto|Nro. de punto/Hito|Chapa",
        "Ponto|Nome|Nome do ponto/Piquete|Chapa",
    ),
    "height": (
        "Elevation|Official height|Known elevation|Orthometric Ht/Level on datum|Value",
        "Cota|Cota IGN|Altura nivelada|Cota conocida/Cota de chapa|Valor",
        "Cota|Altitude ortométrica|Altitude normal/Cota da chapa|Valor",
    ),
    "latitude": (
        "Latitude|Lat|WGS84 Latitude/B",
        "Latitud|Latitud geodésica/Paralelo",
        "Latitude|Lat. SIRGAS/Paralelo",
    ),
    "longitude": (
        "Longitude|Lon|WGS84 Longitude/Meridian",
        "Longitud|Longitud geodésica/Meridiano",
        "Longitude|Long. SIRGAS/Meridiano",
    ),
    "h": (
        "Ellipsoidal height|Height above ellipsoid|Ell. Ht./Spheroid ht|GPS height",
        "Altura elipsoidal|Alt. elipsoídica WGS84/Altura GPS|Cota satelital",
        "Altitude geométrica|Alt. elipsoidal/Altitude GPS|Cota do receptor",
    ),
    "easting": ("Easting|UTM East/Across", "Este|Coord. Este/Abscisa", "Leste|UTM Leste/Abscissa"),
    "northing": ("Northing|UTM North/Up", "Norte|Coord. Norte/Ordenada", "Norte|UTM N/Ordenada"),
    "app height": (
        "Elevation|Ortho Height|MSL height|Z/Grid level",
        "Elevación|Cota|Altura ortométrica/Nivel local",
        "Elevação|Cota|Altitude ortométrica/Nível local",
    ),
    "receiver": (
        "PDOP|Satellites|HRMS|Num SVs|Epochs",
        "PDOP|Satélites|RMS horizontal|Épocas",
        "HDOP|Satélites usados|RMS|Épocas",
    ),
    "dh subject": (
        "Height differences|Differences/Rises|Climbs",
        "Desniveles|Diferencias de altura/Saltos|Subidas",
        "Desníveis|Diferenças/Ganhos",
    ),
    "length subject": ("Distances|Lengths/Spans", "Distancias/Trayectos", "Distâncias/Percursos"),
    "height subject": ("Elevations|Heights/Values", "Cotas|Alturas/Valores", "Cotas|Altitudes/"),
    "in": ("in/", "en/", "em/"),
    "m": ("m|metres/", "m|metros/", "m|metros/"),
    "mm": ("mm|millimetres/mils", "mm|milímetros/milésimas", "mm|milímetros/milésimos"),
    "cm": ("cm|centimetres/", "cm|centímetros/", "cm|centímetros/"),
    "ft": ("ft|feet/", "ft|pies/", "ft|pés/"),
    "km": ("km|kilometres/klicks", "km|kilómetros/", "km|quilômetros/"),
    "mi": ("mi|miles/", "millas/", "milhas/"),
    "unit": ("Units|Unit/In", "Unidad|Unidades/Medido en", "Unidade/Medido em"),
    "sign": ("Sign|+/Way|Slope", "Signo/Pendiente|Va", "Sinal/Declive"),
    "up down": (
        "+ -|up down|rise fall/U D|uphill downhill",
        "+ -|sube baja/S B|arriba abajo",
        "+ -|sobe desce/S D|acima abaixo",
    ),
    "status": ("Status|Use/Verdict|QC", "Estado|Usar/Dictamen|Visto", "Situação|Usar/Parecer"),
    "good bad": (
        "ok rejected|good void/kept binned|A R",
        "ok rechazado|válido anulado/sirve tachado|A R",
        "ok rejeitado|válido descartado/serve riscado|A R",
    ),
    "yes no": ("yes no|true false|1 0/", "sí no|S N/", "sim não|1 0/"),
    "total": (
        "Total|Subtotal|Sum/Overall|Whole line",
        "Total|Subtotal|Suma|Total línea/Conjunto|Línea entera",
        "Total|Soma/Conjunto|Linha inteira",
    ),
    "fixed": ("Fixed|Held/Anchor", "Fijo|Conocido/Ancla", "Fixo|Conhecido/Âncora"),
    "title": (
        "Leveling of Km 12 road|Job 7, Ft. Worth|Tolerance 12 mm/",
        "Nivelación ruta 21, km 305|Observó M. Díaz|Cierres en mm/",
        "Nivelamento da BR-116|Tolerância 8 mm/",
    ),
    "remarks": ("Notes|Weather/", "Observaciones|Tiempo/", "Observações/"),
    "south west": ("S W|South West/", "S O|Sur Oeste/", "S O|Sul Oeste/"),
    "parts": ("° ' \"|D M S|deg min sec/", "° ' \"|G M S|grados minutos segundos/", "G M S/"),
}


@dataclass
class Truth:
    sections: list
    control: list
    positions: list


def survey(chance):
    names = chance.choice(
        (["A", "B", "C", "D", "E", "F"], [f"PF {n}" for n in range(7, 13)], [*"123456"])
    )
    heights = [round(chance.uniform(10, 30), 4) for _name in names]
    legs = [(at, (at + 1) % 6) for at in range(6)] + [(0, 3)]
    sections = [
        Section(
            id="",
            start=names[a],
            end=names[b],
            value=round(heights[b] - heights[a] + chance.gauss(0, 0.002), 4),
            length_m=chance.randrange(300, 2500),
        )
        for a, b in legs
    ]
    positions = [
        Position(
            name=name,
            latitude=round(chance.uniform(-33.56, -33.50), 8),
            longitude=round(chance.uniform(-58.25, -58.19), 8),
            ellipsoidal_height_m=round(height + GEOID_M, 3),
        )
        for name, height in zip(names, heights, strict=True)
    ]
    return Truth(sections, [Control(names[at], heights[at]) for at in (0, 4)], positions)


@dataclass
class Number:
    value: float
    places: int
    suffix: str = ""
    """What a workbook's format adds."""


@dataclass
class Column:
    heading: str
    cells: list
    unit: str = ""
    group: str = ""


@dataclass
class Table:
    columns: list = field(default_factory=list)
    titles: list = field(default_factory=list)
    footers: list = field(default_factory=list)
    hidden: int | None = None

    def rows(self):
        """With the index of the first row of data."""
        rows = [[title] for title in self.titles]
        if any(column.group for column in self.columns):
            rows.append([column.group for column in self.columns])
        rows.append([column.heading for column in self.columns])
        if any(column.unit for column in self.columns):
            rows.append([column.unit for column in self.columns])
        body = [list(row) for row in zip(*(c.cells for c in self.columns), strict=True)]
        return rows + body + [[footer] for footer in self.footers], len(rows)


class Layout:
    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.truth = survey(chance)
        self.language = chance.randrange(3)
        self.strangeness = chance.choice((0, 0, 0.1, 0.3))
        self.is_workbook = chance.random() < 0.4
        self.plain, self.crs, self.devices = True, None, []
        kinds = chance.choice(("sections", "sections", "control", "positions", "sections control"))
        self.kinds = kinds.split()
        self.tables = [getattr(self, kind)() for kind in self.kinds]

    def word(self, key):
        known, _slash, unseen = WORDS[key][self.language].partition("/")
        if unseen and self.chance.random() < self.strangeness:
            self.plain = False
            return self.chance.choice(unseen.split("|"))
        return self.chance.choice(known.split("|"))

    def uses(self, device, share=0.2, *, plain=True):
        if used := self.chance.random() < share:
            self.devices.append(device)
            self.plain &= plain
        return used

    def measured(self, table, key, subject, values, units):
        """A column of numbers, with its unit stated in one of many places."""
        unit, heading = self.chance.choice(units), self.word(key)
        cells = [Number(value / FACTORS[unit], PLACES[unit]) for value in values]
        table.columns.append(column := Column(heading, cells))
        ways = ["header", "header", "row", "title", "footer", "cells", "column", "group"]
        ways += ["format"] * self.is_workbook + ["nowhere"] * 3 * (unit in ("m", "mm", "km"))
        self.devices.append(f"{key} in {unit}: {(way := self.chance.choice(ways))}")
        if way == "nowhere":
            self.plain &= unit == "m" and len(self.kinds) == 1
            return column
        spelled = self.word(unit)
        sentence = f"{self.word(f'{subject} subject')} {self.word('in')} {spelled}"
        if way == "header":
            form = self.chance.choice(("{} ({})", "{} [{}]", "{}_{}"))
            column.heading = form.format(heading, spelled)
        elif way == "row":
            column.unit = spelled
        elif way == "title":
            table.titles.append(sentence)
        elif way == "footer":
            table.footers.append(f"Nota: {sentence}")
            self.plain = False
        elif way == "group":
            column.group = f"{self.word(f'{subject} subject')} ({spelled})"
        elif way == "column":
            table.columns.append(Column(self.word("unit"), [spelled] * len(cells)))
        else:
            column.cells = [Number(cell.value, cell.places, spelled) for cell in cells]
            if way == "cells":
                column.cells = [f"{c.value:.{c.places}f} {spelled}" for c in cells]
        return column

    def sections(self):
        table, rows = Table(), [(f"T{n}", s, "") for n, s in enumerate(self.truth.sections, 1)]
        first, second = self.truth.sections[:2]
        wrong = Section("", second.start, second.end, second.value + 0.1, second.length_m)
        if has_status := self.uses("rejected row", plain=False):
            rows.insert(4, ("T9", wrong, "out"))
        elif self.is_workbook and self.uses("hidden row", plain=False):
            rows.insert(4, ("T9", wrong, "out"))
            table.hidden = 4
        if has_total := self.uses("subtotal", plain=False):
            rise, length = first.value + second.value, first.length_m + second.length_m
            ends = self.chance.choice(((first.start, second.end), ("", "")))
            rows.insert(2, (self.word("total"), Section("", *ends, rise, length), ""))
            table.hidden = table.hidden and table.hidden + 1
        ids, sections, outs = zip(*rows, strict=True)
        if has_total or self.uses("ids"):
            table.columns.append(Column("id", list(ids)))
        table.columns.append(Column(self.word("from"), [s.start for s in sections]))
        table.columns.append(Column(self.word("to"), [s.end for s in sections]))
        values = [s.value for s in sections]
        if self.uses("signs"):
            up, down = self.word("up down").split()
            table.columns.append(Column(self.word("sign"), [down if v < 0 else up for v in values]))
            values = list(map(abs, values))
        self.measured(table, "dh", "dh", values, ("m", "m", "mm", "cm", "ft"))
        lengths = [s.length_m for s in sections]
        feet = " ft: " in self.devices[-1]
        self.measured(table, "length", "length", lengths, ("ft", "mi") if feet else ("m", "km"))
        if has_status:
            heading = self.word("status")
            good, bad = self.word("yes no" if heading.startswith("Us") else "good bad").split()
            table.columns.append(Column(heading, [bad if out else good for out in outs]))
        return self.decorated(table)

    def control(self):
        table, rows = Table(), [(c.name, c.value, True) for c in self.truth.control]
        if flagged := self.uses("fixed flag"):
            free = self.truth.positions[2]
            rows.insert(1, (free.name, round(free.ellipsoidal_height_m - GEOID_M, 1), False))
        names, values, held = zip(*rows, strict=True)
        table.columns.append(Column(self.word("name"), list(names)))
        self.measured(table, "height", "height", values, ("m", "m", "ft"))
        if flagged:
            yes, no = self.word("yes no").split()
            table.columns.append(Column(self.word("fixed"), [yes if one else no for one in held]))
        return self.decorated(table)

    def positions(self):
        table, points = Table(), self.truth.positions
        table.columns.append(Column(self.word("name"), [point.name for point in points]))
        angles = [[point.latitude for point in points], [point.longitude for point in points]]
        forms = (
            "decimal",
            "text",
            "cells",
            "letters",
            "header",
            "packed",
            "packed and grid",
            "grid",
        )
        self.devices.append(form := self.chance.choice(forms))
        if "grid" in form:
            self.crs = "UTM 21S" if form == "grid" or self.chance.random() < 0.5 else None
            for key, axis in zip(("easting", "northing"), from_geographic("32721", *angles)):  # noqa: B905
                table.columns.append(Column(self.word(key), [Number(v, 3) for v in axis]))
        sides = self.word("south west").split()
        for key, values, side in zip(("latitude", "longitude"), angles, sides, strict=True):
            table.columns += (
                self.angle(form, self.word(key), values, side) if form != "grid" else []
            )
        heights = [point.ellipsoidal_height_m for point in points]
        self.measured(table, "h", "height", heights, ("m", "m", "ft"))
        if self.uses("an app's elevation", 0.4):
            heading = self.word("app height")
            self.plain &= heading != "Cota"
            table.columns.append(Column(heading, [Number(h - 17.02, 3) for h in heights]))
            table.columns.append(Column(self.word("receiver"), [Number(2, 0)] * len(points)))
        return self.decorated(table)

    def angle(self, form, heading, values, side):
        parts = [(int(v), int(v * 60 % 60), v * 3600 % 60) for v in map(abs, values)]
        if form == "decimal":
            return [Column(heading, [Number(value, 8) for value in values])]
        if form == "text":
            return [Column(heading, [f"{d}° {m}' {s:.4f}\" {side[0]}" for d, m, s in parts])]
        if form.startswith("packed"):
            cells = [Number(-(d + m / 100 + s / 1e4), 8) for d, m, s in parts]
            return [Column(heading + " (dd.mmss)" * (form == "packed"), cells)]
        unsigned = [Number(abs(value), 8) for value in values]
        if form == "header":
            return [Column(f"{heading} ({side})", unsigned)]
        if form == "letters":
            return [Column(heading, unsigned), Column("Hem.", [side] * len(values))]
        cells = zip(
            *((Number(-d, 0), Number(m, 0), Number(s, 4)) for d, m, s in parts), strict=True
        )
        names = self.word("parts").split()
        return [
            Column(name, list(column), group=heading * (name == names[0]))
            for name, column in zip(names, cells, strict=True)
        ]

    def decorated(self, table):
        if self.uses("title", 0.4):
            table.titles.insert(0, self.word("title"))
        if self.uses("remarks"):
            count = len(table.columns[0].cells)
            notes = [self.chance.choice(("", "", "viento", "sol", "-")) for _row in range(count)]
            table.columns.append(Column(self.word("remarks"), notes))
        if self.uses("capitals", 0.1):
            for column in table.columns:
                column.heading = column.heading.upper()
        return table

    def sheets(self):
        """The rows of each sheet, with the index of any that is hidden."""
        blocks = [table.rows() for table in self.tables]
        hidden = self.tables[0].hidden and blocks[0][1] + self.tables[0].hidden
        first, *rest = (rows for rows, _start in blocks)
        ways = ("under", "beside", "sheet")[: 2 + self.is_workbook]
        way = self.chance.choice(ways) if rest else "alone"
        self.devices.append(way)
        if way == "under":
            return [(first + [[]] + rest[0], hidden)]
        if way == "beside":
            width = len(self.tables[0].columns) + 1
            right = rest[0] + [[]] * len(first)
            rows = [[*row, *[""] * width][:width] + right[at] for at, row in enumerate(first)]
            self.plain &= len(rest[0]) <= len(first)
            return [(rows, hidden)]
        sheets = [(first, hidden), *((rows, None) for rows in rest)]
        copied = self.is_workbook and self.uses("copied sheet", 0.1, plain=False)
        return sheets + sheets[:1] * copied

    def write(self, folder):
        path = folder / ("survey.xlsx" if self.is_workbook else "survey.csv")
        (self.write_workbook if self.is_workbook else self.write_text)(path, self.sheets())
        return path

    def write_text(self, path, sheets):
        separator, mark = self.chance.choice((",.", ";,", "\t.", ";."))

        def text(cell):
            is_number = isinstance(cell, Number)
            return f"{cell.value:.{cell.places}f}".replace(".", mark) if is_number else cell

        stream = io.StringIO()
        csv.writer(stream, delimiter=separator).writerows(map(text, row) for row in sheets[0][0])
        encoding = self.chance.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252"))
        path.write_bytes(stream.getvalue().encode(encoding))

    def write_workbook(self, path, sheets):
        top, left = self.chance.choice(((0, 0), (0, 0), (2, 1)))
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            for rows, hidden in sheets:
                sheet = book.add_worksheet()
                if hidden:
                    sheet.set_row(top + hidden, options={"hidden": True})
                for line, row in enumerate(rows, top):
                    for at, cell in enumerate(row, left):
                        if isinstance(cell, Number):
                            code = f'0.000" {cell.suffix}"' if cell.suffix else "General"
                            look = book.add_format({"num_format": code})
                            sheet.write_number(line, at, round(cell.value, cell.places), look)
                        elif cell:
                            sheet.write_string(line, at, cell)


def is_right(layout, read):
    truth = layout.truth
    wanted = {kind: getattr(truth, kind) * (kind in layout.kinds) for kind in vars(truth)}
    pairs = [(read.of(Section), wanted["sections"]), (read.of(Control), wanted["control"])]
    pairs.append((read.of(Position), wanted["positions"]))
    return all(len(got) == len(true) and all(map(_agrees, got, true)) for got, true in pairs)


def _agrees(got, true):
    if isinstance(true, Section):
        same = (got.start, got.end) == (true.start, true.end) and abs(got.value - true.value) < 1e-4
        return same and math.isclose(got.length_m, true.length_m, abs_tol=0.1)
    if isinstance(true, Control):
        return got.name == true.name and abs(got.value - true.value) < 1e-4
    apart = max(abs(got.latitude - true.latitude), abs(got.longitude - true.longitude))
    same_height = abs(got.ellipsoidal_height_m - true.ellipsoidal_height_m) < 1e-4
    return got.name == true.name and apart < 1e-7 and same_height


def judge(seed, folder):
    """The layout, how it ended, and what was said. ``silent`` is the failure."""
    layout = Layout(seed)
    path = layout.write(folder)
    try:
        read = load([path], ReadOptions(crs=layout.crs))
    except FieldkitError as error:
        assert error.remedy
        assert error.file
        return layout, "stopped", str(error)
    said = " ".join(finding.message for finding in read.findings)
    if is_right(layout, read):
        return layout, "right, with a finding" if said else "right", said
    warned = any(f.severity != "note" or f.kind == "renamed_mark" for f in read.findings)
    return layout, "warned" if warned else "silent", said


def tally(seeds, folder):
    """How the plain layouts ended, and how the others did."""
    ends = {True: Counter(), False: Counter()}
    for seed in seeds:
        layout, end, _said = judge(seed, folder)
        ends[layout.plain][end] += 1
    return ends[True], ends[False]
