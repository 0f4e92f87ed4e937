"""Synthetic paper books: one true line, written out in many layouts, languages and units."""

import csv
import io
import random
from dataclasses import dataclass, field

from fieldkit.core.survey import Survey
from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.book import assemble, intermediate_rises

HEADINGS = {
    "en": {
        "name": ["Station", "Point", "Sta.", "Pt No.", "POINT ID"],
        "back": ["BS", "B.S.", "Backsight", "Back sight", "+S", "BS (+)", "B/S"],
        "side": ["IS", "I.S.", "Intermediate", "Inter. sight", "Side shot"],
        "fore": ["FS", "F.S.", "Foresight", "Fore-sight", "-S", "FS (-)", "F/S"],
        "instrument": ["HI", "H.I.", "HPC", "Height of collimation", "Height of Instrument"],
        "height": ["Elev", "RL", "R.L.", "Reduced level", "Elevation"],
        "rise": ["Rise"],
        "fall": ["Fall"],
        "length": ["Distance", "Dist."],
        "remark": ["Remarks", "Notes"],
        "wires": [("upper", "middle", "lower"), ("Top", "Mid", "Bottom")],
        "turning": ["TP{}", "CP {}", "T.P. {}", "TP", "", "{}"],
        "sums": ["Sum", "Totals", "Σ", ""],
        "title": ["Level notes, job 12", "All readings in {unit}"],
        "units": {"m": "metres", "ft": "feet", "mm": "millimetres", "cm": "centimetres"},
    },
    "es": {
        "name": ["Punto", "PUNTO VISADO", "Pto.", "P.V.", "Estación"],
        "back": ["V+", "V. Atrás", "Lectura atrás", "L. At.", "Espalda", "Vista (+)", "ATRAS"],
        "side": ["VI", "V. Intermedia", "Lect. intermedia", "L. Int.", "Intermedia"],
        "fore": ["V-", "V. Adelante", "Lectura de frente", "L. Ad.", "Frente", "Vista (−)"],
        "instrument": ["HI", "Alt. Inst.", "Cota instrumental", "Plano visual", "A.I."],
        "height": ["Cota", "COTAS", "Cota terreno", "Elevación", "Cota del punto"],
        "rise": ["Sube", "Desnivel +"],
        "fall": ["Baja", "Desnivel -"],
        "length": ["Distancia", "Dist. parcial"],
        "remark": ["Observaciones", "Obs."],
        "wires": [("HS", "HM", "HI"), ("Superior", "Medio", "Inferior"), ("LS", "LM", "LI")],
        "turning": ["PC{}", "P.C. {}", "C {}", "Cambio {}", "PC", "", "{}"],
        "sums": ["Suma", "TOTALES", "Σ=", ""],
        "title": ["Libreta de nivelación, km 12", "Lecturas en {unit}"],
        "units": {"m": "metros", "ft": "pies", "mm": "milímetros", "cm": "centímetros"},
    },
    "pt": {
        "name": ["Ponto", "Ponto visado", "Estaca", "PV"],
        "back": ["Ré", "Visada Ré", "Leitura de ré", "RÉ (+)"],
        "side": ["PI", "Vante intermediária", "PVI", "Intermediária"],
        "fore": ["Vante", "PM", "Vante de mudança", "Visada Vante", "Mudança"],
        "instrument": ["AI", "Altura do Instrumento", "Plano de referência"],
        "height": ["Cota", "Altitude", "Cota provisória"],
        "rise": ["Sobe"],
        "fall": ["Desce"],
        "length": ["Distância"],
        "remark": ["Observações"],
        "wires": [("FS", "FM", "FI"), ("Fio superior", "Fio médio", "Fio inferior")],
        "turning": ["PC{}", "Aux {}", "Mudança {}", "", "{}"],
        "sums": ["Soma", "Total", ""],
        "title": ["Caderneta de nivelamento", "Leituras em {unit}"],
        "units": {"m": "metros", "ft": "pés", "mm": "milímetros", "cm": "centímetros"},
    },
}
UNSEEN = {
    "name": ["Punkt", "Repère", "Caposaldo"],
    "back": ["Rückblick", "Lecture arrière", "Battuta indietro", "Zaga", "L1"],
    "side": ["Zwischenblick", "Rayonné", "Destacada"],
    "fore": ["Vorblick", "Lecture avant", "Battuta avanti", "Avance", "L2"],
    "instrument": ["Ziellinie", "Plan de visée"],
    "height": ["Höhe", "Quota", "NGF"],
    "rise": ["Steigt"],
    "fall": ["Fällt"],
}
"""In no vocabulary of the reader's, or not with this meaning."""
LAYOUTS = ("points", "split", "between", "wire_columns", "wire_rows", "sights", "setups")
UNITS = {"m": (1.0, 3), "ft": (0.3048, 2), "mm": (0.001, 0), "cm": (0.01, 1)}
"""Metres in each, and the decimals with which it is written."""


@dataclass
class Setup:
    """In steps of the last written digit, so that the book's arithmetic is exact."""

    start: str
    end: str
    back: int
    fore: int
    half_intervals: tuple[int, int]
    asides: list[tuple[str, int]]


@dataclass
class Paper:
    rows: list[list[str]]
    header_rows: int
    heights: dict[str, float]
    """Of the marks and intermediate sights, in metres above the first mark."""
    about: dict = field(default_factory=dict)
    length_m: float | None = None

    def text(self):
        stream = io.StringIO()
        csv.writer(stream, delimiter=self.about["separator"]).writerows(self.rows)
        return stream.getvalue()


def paper(seed, **fixed):
    return _Writer(random.Random(seed), fixed).paper()


def read(path, **options):
    return read_as(detect(path), path, ReadOptions(**options))


def heights(contents):
    """Each mark's and intermediate sight's height above the first mark, by the product's book."""
    found = {}
    for line in assemble(Survey.from_items(contents.items)):
        for run in line.runs():
            base = found.setdefault(run.start, 0.0 if not found else float("nan"))
            found |= {shot.name: base + rise for shot, rise in intermediate_rises(line, run)}
            if run.arrival:
                found[run.arrival.name] = base + run.rise_m
    return found


class _Writer:
    def __init__(self, chance, fixed):
        self.chance = chance
        pick = chance.choice
        self.about = about = {
            "layout": pick(LAYOUTS),
            "language": pick(list(HEADINGS)),
            "unit": pick(["m", "m", "m", "mm", "ft", "cm"]),
            "unit_in": pick(["heading", "title", "row", "footer", "nowhere"]),
            "figures": pick(["instrument", "instrument", "rise", "height", "none"]),
            "unseen": pick([False, False, False, True]),
            "asides": pick([True, False]),
            "lengths": pick([True, False]),
            "sums": pick([True, False]),
            "negative": pick([False] * 5 + [True]),
            "blank": pick(["", "", "", "-", "0"]),
            "separator": pick(",;\t"),
            "decimal": pick(".,"),
        } | fixed
        if about["layout"] in ("wire_columns", "sights", "setups"):
            about |= {"sums": False, "negative": False}
        if about["layout"] in ("wire_rows", "between"):
            about |= {"sums": False}
        self.words = HEADINGS[about["language"]]
        self.unit_m, self.places = UNITS[about["unit"]]
        self.step_m = self.unit_m / 10**self.places
        self.setups = self._line()

    def _line(self):
        chance, turning = self.chance, self.chance.choice(self.words["turning"])
        count, setups, start, turns = chance.randint(1, 9), [], "BM A", 0
        if self.about["layout"] == "setups":
            turning = ""

        def reading():
            return round(chance.uniform(0.5, 2.9) / self.step_m)

        for at in range(count):
            is_mark = at == count - 1 or chance.random() < 0.3
            turns += not is_mark
            end = f"PF-{at + 20}" if is_mark else turning.format(turns)
            shots = chance.choice([0, 1, 2]) * self.about["asides"]
            asides = [(f"kerb {at}{'ab'[n]}", reading()) for n in range(shots)]
            half = round(chance.uniform(0.1, 0.2) / self.step_m)
            setups.append(Setup(start, end, reading(), reading(), (half, half + 2), asides))
            start = end
        return setups

    def figure(self, steps):
        return f"{steps / 10**self.places:.{self.places}f}".replace(".", self.about["decimal"])

    def height(self, steps):
        """Books in millimetres or centimetres keep their heights in metres."""
        if self.about["unit"] == "ft":
            return self.figure(steps + 31250)
        return f"{steps / 1000 + 1250:.3f}".replace(".", self.about["decimal"])

    def records(self):
        """One dictionary of cells for each row, with readings still as steps."""
        layout, level, truth, rows = self.about["layout"], 0, {"BM A": 0.0}, []
        for at, setup in enumerate(self.setups):
            back = {"back": setup.back, "half_back": setup.half_intervals[0]}
            back["instrument"] = self.height(level + setup.back)
            opening = {"name": setup.start, "height": self.height(level)}
            if layout == "between":
                rows += [opening] * (at == 0) + [back]
            elif layout == "setups":
                rows.append({"from": setup.start} | back)
            elif at == 0 or layout in ("split", "sights"):
                rows.append(opening | back)
            else:
                rows[-1] |= back
            opened, before = rows[-1], setup.back
            for name, reading in [*setup.asides, (setup.end, setup.fore)]:
                is_fore = name is setup.end
                row = {"name": name, "to": name, "fore" if is_fore else "side": reading}
                row["height"] = self.height(level + setup.back - reading)
                row["rise" if before >= reading else "fall"] = self.figure(abs(before - reading))
                row["half_fore"] = row["half_side"] = setup.half_intervals[1]
                if is_fore:
                    row["length"] = "200" if self.about["unit"] == "ft" else "60"
                if name.startswith(("PF", "kerb")):
                    truth[name] = (level + setup.back - reading) * self.step_m
                before = reading
                if is_fore and layout == "setups":
                    opened |= {key: row[key] for key in row if key not in ("rise", "fall")}
                else:
                    rows.append(
                        {
                            k: v
                            for k, v in row.items()
                            if is_fore or layout != "setups" or k not in ("rise", "fall")
                        }
                    )
            level += setup.back - setup.fore
        return rows, truth

    def columns(self):
        """The keys of the cells, each with its upper and its own heading."""
        about, pick = self.about, self.chance.choice

        def heading(key):
            is_unseen = about["unseen"] and key in UNSEEN and self.chance.random() < 0.7
            return pick(UNSEEN[key] if is_unseen else self.words[key])

        aims = ["back", *["side"] * about["asides"], "fore"]
        columns = [("name", "", heading("name"))]
        if about["layout"] == "setups":
            ends = {"en": "From To", "es": "Desde Hasta", "pt": "De Para"}[about["language"]]
            columns = [
                (key, "", text) for key, text in zip(("from", "to"), ends.split(), strict=True)
            ]
        if about["layout"] == "sights":
            columns += [
                ("aim", "", pick(["Type", "Tipo", "X"])),
                ("reading", "", pick(["Reading", "Lectura"])),
            ]
            aims = []
        wires, is_merged = pick(self.words["wires"]), pick([True, False])
        for aim in aims:
            text = heading(aim)
            if about["layout"] != "wire_columns" or aim == "side":
                columns.append((aim, "", text))
                continue
            for at, wire in enumerate(wires):
                own = (text * (at == 0), wire) if is_merged else ("", f"{text} {wire}")
                columns.append((f"{aim}{at}", *own))
        figures = {"instrument": ["instrument", "height"], "rise": ["rise", "fall", "height"]}
        keys = figures.get(about["figures"], ["height"] * (about["figures"] == "height"))
        keys = [*keys, *["length"] * about["lengths"], *["remark"] * pick([0, 1])]
        extra = [(key, "", heading(key)) for key in keys]
        if keys[:1] == ["instrument"] and about["layout"] in ("points", "split", "between"):
            columns.insert(2, extra.pop(0))
        return columns + extra

    def cells(self, record, keys, wire=0):
        cells = dict(record)
        for aim in ("back", "side", "fore"):
            if aim in record:
                sign = -1 if self.about["negative"] and aim != "back" else 1
                half = record[f"half_{aim}"]
                cells[aim] = cells["reading"] = self.figure(sign * (record[aim] + wire * half))
                cells |= {f"{aim}{n}": self.figure(record[aim] + (1 - n) * half) for n in range(3)}
                cells["aim"] = self.aim_words[aim]
        if wire:
            cells = {aim: cells[aim] for aim in ("back", "side", "fore") if aim in cells}
        blanks = dict.fromkeys(("back", "side", "fore"), self.about["blank"])
        return [cells.get(key, blanks.get(key, "")) for key in keys]

    def paper(self):
        about, (records, truth), columns = self.about, self.records(), self.columns()
        keys = [key for key, _upper, _own in columns]
        self.aim_words = {aim: self.words[aim][0] for aim in ("back", "side", "fore")}
        is_reading = [key.rstrip("012") in ("back", "side", "fore", "reading") for key in keys]
        unit, place = about["unit"], about["unit_in"]
        own = [
            f"{text} ({unit})" if reading and place == "heading" else text
            for (_key, _upper, text), reading in zip(columns, is_reading, strict=True)
        ]
        upper = [text for _key, text, _own in columns]
        note = [self.words["title"][1].format(unit=self.words["units"][unit])]
        rows = [[self.words["title"][0]], *[note] * (place == "title"), []]
        rows = rows if place == "title" or self.chance.random() < 0.5 else []
        rows += [upper] * any(upper) + [own]
        rows += [[f"({unit})" * reading for reading in is_reading]] * (place == "row")
        header_rows = len(rows)
        for record in records:
            wires = (1, 0, -1) if about["layout"] == "wire_rows" and "side" not in record else (0,)
            rows += [self.cells(record, keys, wire) for wire in wires]
        if about["sums"]:
            sign = -1 if about["negative"] else 1
            sums = {
                "name": self.chance.choice(self.words["sums"]),
                "back": self.figure(sum(setup.back for setup in self.setups)),
                "fore": self.figure(sign * sum(setup.fore for setup in self.setups)),
            }
            rows.append([sums.get(key, "") for key in keys])
        rows += [note] * (place == "footer")
        length_m = None
        if about["layout"].startswith("wire"):
            length_m = sum(sum(s.half_intervals) for s in self.setups) * 200 * self.step_m
        elif about["lengths"]:
            length_m = len(self.setups) * (60.96 if unit == "ft" else 60)
        return Paper(rows, header_rows, truth, about | {"keys": keys}, length_m)
