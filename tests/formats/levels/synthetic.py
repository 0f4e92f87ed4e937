"""Synthetic digital-level files, written row by row."""

from fieldkit.formats.detect import detect, read_as
from fieldkit.formats.options import ReadOptions
from fieldkit.leveling.items import Arrival, Line

GSI_METHODS = {"BF": 1, "BFFB": 2, "aBF": 3, "aBFFB": 4, "peg": 10}


class Level:
    """Walks a line as an instrument would, keeping the running height."""

    def __init__(self):
        self.rows = []

    def line(self, start, stops, method="BF", height=100.0, known=None):
        """``stops`` are the fore point and height difference of each setup."""
        self.begin(start, method, height)
        for name, dh in stops:
            self.setup(name, dh)
        return self.end(known)

    def begin(self, start, method="BF", height=100.0):
        self.method, self.at, self.count = method, start, 0
        self.height = self.start_height = height
        self.header()
        self.stored(start, height)
        return self

    def setup(self, name, dh, stored_error=0.0, disagreement=0.0):
        order = self.method.lstrip("a")
        if self.method.startswith("a") and self.count % 2:
            order = order.translate(str.maketrans("BF", "FB"))
        for place, side in enumerate(order):
            series = order[: place + 1].count(side)
            back = 1.5 + 0.00002 * (series - 1)
            fore = back - dh + disagreement * (series - 1)
            self.sight(side, series, *((self.at, back) if side == "B" else (name, fore)))
        self.height += dh + stored_error - disagreement / 2
        self.at, self.count = name, self.count + 1
        self.stored(name, self.height)
        return self

    @property
    def text(self):
        return "\r\n".join(self.rows) + "\r\n"


class Gsi(Level):
    def __init__(self, width=8, unit="8"):
        super().__init__()
        self.width, self.unit = width, unit

    def word(self, index, metres):
        digits = round(metres / {"8": 1e-5, "6": 1e-4, "0": 1e-3, "7": 0.3048e-4}[self.unit])
        return f"{index:.<5}{self.unit}{digits:+0{self.width + 1}}"

    def block(self, index, text, *words):
        first = f"{index}{len(self.rows) + 1:04}+{text:0>{self.width}}"
        self.rows.append("*" * (self.width == 16) + " ".join([first, *words, ""]))

    def header(self):
        self.block(41, f"?{GSI_METHODS[self.method]:.>7}")

    def sight(self, side, series, name, reading):
        index = {"B": (331, 335), "F": (332, 336), "I": (333,), "lone": (330,)}[side][series - 1]
        self.block(11, name, self.word(32, 25), self.word(index, reading))

    def stored(self, name, height):
        self.block(11, name, self.word(83, height))

    def end(self, known=None):
        if known is not None:
            words = [(505, self.height - known), (513, self.height), (514, known)]
            self.rows.append("*" * (self.width == 16) + " ".join(self.word(*w) for w in words))
        return self


class M5(Level):
    def __init__(self, unit="m"):
        super().__init__()
        self.label, self.unit = 0, unit

    def record(self, kind, text, *values):
        scale = 0.3048 if self.unit == "ft" else 1
        cells = [f"{v[0]:<2} {v[1] / scale:14.5f} {self.unit:<4}" if v else "" for v in values]
        fields = "|".join(f"{cell:<22}" for cell in [*cells, "", "", ""][:3])
        address = f"Adr {len(self.rows) + 1:5}"
        self.rows.append(f"For M5|{address}|{kind:<3} {text:<23}{self.label or '':>4}|{fields}| ")
        return self

    def header(self):
        self.label += 1
        self.record("TO", f"Start-Line{self.method:>11}")

    def sight(self, side, series, name, reading, code="", height=None):
        kind = {"B": "Rb", "F": "Rf", "I": "Rz", "lone": "R"}[side]
        text = f"{name:>8}{code:<5} 10:15:001"
        self.record("KD1", text, (kind, reading), ("HD", 25), height and ("Z", height))

    def stored(self, name, height):
        self.record("KD1", f"{name:>8}", None, None, ("Z", height))

    def end(self, known=None):
        closing = [] if known is None else [("dz", known - self.height), ("Z", known)]
        self.record("KD1", f"{self.at:>8}", ("Sh", self.height - self.start_height), *closing)
        self.record("KD2", f"{self.at:>8}{self.count:9}", ("Db", 0), ("Df", 0), ("Z", self.height))
        return self.record("TO", "End-Line")


def read(path, **options):
    return read_as(detect(path), path, ReadOptions(**options))


def routes(contents):
    """Each line's marks in order."""
    return [
        [line.start, *(arrival.name for arrival in contents.of(Arrival) if arrival.line == line.id)]
        for line in contents.of(Line)
    ]


def kinds(contents):
    return [finding.kind for finding in contents.findings]


def stops(names, dh=0.25):
    return [(name, dh) for name in names.split()]
