"""The columns we know, the headers people write for them, and their units."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from fieldkit.core.text import folded

MOST_SERIES = 9

METRES = {
    **{"m": 1.0, "km": 1e3, "cm": 0.01, "mm": 0.001},
    **{"ft": 0.3048, "usft": 1200 / 3937, "mi": 1609.344, "yd": 0.9144, "inch": 0.0254},
}
FEET = ("ft", "usft")
GEOPOTENTIAL = {"m2s2": 1.0, "gpu": 10.0}
MILLIGALS = {"mgal": 1.0, "gal": 1e3, "ms2": 1e5, "ums2": 0.1, "ugal": 1e-3}
GRADIENTS = {"mgal_per_m": 1.0, "ugal_per_m": 1e-3, "ugal_per_cm": 0.1, "eotvos": 1e-4}
DEGREES = {"deg": 1.0, "dms": 1.0, "dmmss": 1.0, "gon": 0.9}

_UNIT_SPELLINGS = {
    "m": "m|metros|metres|meters|metro|metre|meter|mts|msnm|m s n m|masl",
    "km": "km|kms|kilometros|quilometros|kilometres|kilometers",
    "cm": "cm|centimetros|centimetres|centimeters",
    "mm": "mm|milimetros|millimetres|millimeters",
    "ft": "ft|feet|foot|pies|pes|ift|intl ft|international feet",
    "usft": "usft|us ft|ftus|ft us|sft|us feet|survey feet|us survey feet|us survey foot|"
    "us survey ft",
    "mi": "mi|mile|miles|millas|milhas",
    "yd": "yd|yds|yards|yardas|jardas",
    "inch": "inch|inches|pulgadas|polegadas",
    "m2s2": "m2s2|m2 s2|m2 s 2|m 2 s 2",
    "gpu": "gpu|ugp|kgal m|kgalm",
    "mgal": "mgal|mgals|miligal|miligales",
    "gal": "gal|gals|gales",
    "ms2": "ms2|m s2|m s 2|ms 2",
    "ums2": "ums2|um s2|um s 2|ums 2",
    "ugal": "ugal|microgal",
    "mgal_per_m": "mgal per m|mgal m|mgal por m",
    "ugal_per_m": "ugal per m|ugal m|microgal m",
    "ugal_per_cm": "ugal per cm|ugal cm|microgal cm",
    "eotvos": "eotvos",
    "deg": "deg|degrees|grados|graus|dd|degree|decimal degrees|decimal degree|"
    "grados decimales|graus decimais",
    "dms": "dms|gms",
    "dmmss": "dmmss|d mmss|dd mmss|ddd mmss|dd mmsss|dd mmssss|g mmss|gg mmss|gg mmssss",
    "gon": "gon|gons",
}
UNITS = {word: unit for unit, words in _UNIT_SPELLINGS.items() for word in words.split("|")}


@dataclass(frozen=True, slots=True)
class Field:
    aliases: str
    """Other headers for it, separated by bars, in lower case without accents."""
    units: Mapping[str, float] | None = None
    """Factors to the unit used inside, which is the first. None for text."""
    low: float = -1e9
    high: float = 1e9
    is_distance: bool = False
    """Often whole metres in the thousands, so ``1.050`` may mean 1050."""


def _staff(side: str, series: int) -> Field:
    names = {
        "back": "back|backsight|bs|b|atras|lectura atras|vista atras|espalda|re|leitura re",
        "fore": "fore|foresight|fs|f|adelante|lectura adelante|vista adelante|frente|vante|"
        "leitura vante",
    }[side].split("|")
    aliases = [f"{name}{series}" for name in names]
    if series == 1:
        aliases += [name for name in names if len(name) > 1]
    return Field("|".join(aliases), METRES, -10, 10)


FIELDS: dict[str, Field] = {
    "id": Field("section|tramo|seccion|secao|trecho|section id|id tramo"),
    "line": Field("linea|linha"),
    "from": Field(
        "desde|de|origen|origem|inicio|start|punto inicial|ponto inicial|from point|rn inicial|"
        "pf inicial"
    ),
    "to": Field(
        "hasta|a|ate|para|destino|fin|fim|end|punto final|ponto final|to point|rn final|pf final"
    ),
    "name": Field(
        "nombre|nome|point|punto|ponto|mark|marca|benchmark|punto fijo|vertice|mojon|rn|pt|pto|"
        "point id|point name|nombre punto|id punto"
    ),
    "station": Field("estacion|estacao|station name"),
    "target": Field("visado|punto visado|ponto visado|objetivo|alvo"),
    "description": Field("descripcion|descricao|desc"),
    "monument": Field("monument type|monumento|tipo monumento|monumentacion|materializacion"),
    "locality": Field("localidad|localidade"),
    "general_location": Field("ubicacion general|localizacion general|localizacao geral"),
    "particular_location": Field("ubicacion particular|localizacion particular"),
    "access": Field("acceso|acesso|itinerario"),
    "established": Field("date established|fecha colocacion|fecha monumentacion"),
    "inspected": Field("inspection date|fecha inspeccion|data inspecao"),
    "inspected_by": Field("inspector|inspeccionado por"),
    "condition": Field("estado conservacion|estado conservacao|conservacion"),
    "role": Field("rol|papel"),
    "method": Field("metodo"),
    "override": Field("override reason|aceptada por"),
    "crew": Field("cuadrilla|brigada|equipe|observer|observador"),
    "instrument": Field("instrumento|gravimeter|gravimetro"),
    "run": Field("circuito|recorrido|serie"),
    "date": Field("fecha|data"),
    "time": Field("hora|datetime|date time|fecha hora|fecha y hora|time utc|hora utc|utc"),
    "grade": Field(
        "calidad|qualidade|quality|solution|solution status|solution type|fix|fix type|status|"
        "solucion|tipo solucion|solucao|estado"
    ),
    "dh": Field(
        "desnivel|delta h|dz|dif nivel|diferencia nivel|diferencia altura|diferenca nivel|"
        "height difference|height diff|elevation difference|desnivel medio|desnivel promedio|"
        "desnivel observado",
        METRES,
        -9000,
        9000,
    ),
    "forward": Field(
        "ida|nivelamento|desnivel ida|dh ida|dh forward|forward dh|fwd", METRES, -9000, 9000
    ),
    "backward": Field(
        "vuelta|volta|regreso|retorno|return|reverse|desnivel vuelta|desnivel volta|dh vuelta|"
        "desnivel regreso|desnivel retorno|dh regreso|dh volta|dh back|back dh|dh backward|"
        "contranivelamento",
        METRES,
        -9000,
        9000,
    ),
    "rise": Field("rises|sube|subida|subidas|ascenso|sobe|aclive|up", METRES, -9000, 9000),
    "fall": Field(
        "falls|baja|bajada|bajadas|descenso|desce|descida|declive|down", METRES, -9000, 9000
    ),
    "dc": Field(
        "delta c|geopotential difference|diferencia geopotencial|desnivel geopotencial",
        GEOPOTENTIAL,
        -9e4,
        9e4,
    ),
    "length": Field(
        "distance|dist|distancia|largo|comprimento|extensao|longitud tramo|len|l|distancia ida",
        METRES,
        0,
        1e7,
        is_distance=True,
    ),
    "back_length": Field("back distance|distancia atras|distancia re", METRES, 0, 1000),
    "fore_length": Field("fore distance|distancia adelante|distancia vante", METRES, 0, 1000),
    "order": Field("orden|ordem", {}, 0, 9),
    "setups": Field("estaciones|estacoes|lances|puestas|n estaciones", {}, 1, 1e5),
    "weight": Field("peso|ponderacion", {}, 0, 1e12),
    "sigma": Field(
        "sd|std|stdev|std dev|standard deviation|desviacion|desviacion estandar|desvio|"
        "desvio estandar|desvio padrao|sigma h|incertidumbre",
        METRES,
        0,
        100,
    ),
    "sigma_c": Field("", GEOPOTENTIAL, 0, 1000),
    "sigma_g": Field("", MILLIGALS, 0, 1000),
    "height": Field(
        "cota|cota oficial|altura oficial|official height|orthometric height|altura ortometrica|"
        "altitude ortometrica|cota ortometrica|h ortometrica|elevation|elevacion|elev|"
        "leveled height|levelled height|altura nivelada|cota nivelada",
        METRES,
        -500,
        9000,
    ),
    "c": Field(
        "geopotential number|numero geopotencial|cota geopotencial", GEOPOTENTIAL, -5e3, 9e4
    ),
    "latitude": Field("lat|latitud", DEGREES),
    "longitude": Field("lon|long|lng|longitud", DEGREES),
    "easting": Field("east|este|leste|utm e|utm este|coordenada este", METRES, -1e8, 1e8),
    "northing": Field("north|norte|utm n|utm norte|coordenada norte", METRES, -1e8, 1e8),
    "ellipsoidal_height": Field(
        "ellipsoid height|ell height|ellh|h ell|h ellipsoidal|altura elipsoidal|altura elipsoidica|"
        "h elipsoidal|h elip|alt elip|alt elipsoidal|altitude elipsoidal|altitude geometrica|"
        "altura geometrica|cota elipsoidal|hae",
        METRES,
        -500,
        9000,
    ),
    "subtract_antenna": Field("restar antena", METRES, 0, 10),
    "dn": Field("delta n", METRES, -200, 200),
    "g": Field("gravity|gravedad|gravidade|g obs|gravedad observada", MILLIGALS, 974e3, 984e3),
    "terrain": Field("terrain correction|correccion topografica", MILLIGALS, -50, 500),
    "free_air": Field(
        "free air anomaly|faa|aire libre|anomalia aire libre|ar livre|anomalia ar livre",
        MILLIGALS,
        -1000,
        1000,
    ),
    "bouguer": Field(
        "bouguer anomaly|simple bouguer|simple bouguer anomaly|sba|anomalia bouguer|"
        "bouguer simple|anomalia bouguer simple|anomalia bouguer simples",
        MILLIGALS,
        -1000,
        1000,
    ),
    "complete_bouguer": Field(
        "complete bouguer anomaly|cba|bouguer completa|anomalia bouguer completa",
        MILLIGALS,
        -1000,
        1000,
    ),
    "gradient": Field(
        "vertical gradient|gravity gradient|vg|gradiente|gradiente vertical", GRADIENTS
    ),
    "platform": Field("plataforma"),
    "depth": Field("water depth|profundidad|profundidade", METRES, -12e3, 12e3),
    "flight_height": Field("flight altitude|altura vuelo|altura voo", METRES, 0, 15e3),
    "reading": Field("lectura|leitura", MILLIGALS, -2e4, 2e4),
    "tide": Field("marea|mare|tide correction|correccion marea", MILLIGALS, -0.5, 0.5),
    "direction": Field("direccion|direcao|hz|angulo horizontal|horizontal angle", DEGREES, 0, 360),
    "zenith": Field(
        "cenital|zenital|angulo cenital|angulo zenital|distancia cenital|zenith angle",
        DEGREES,
        0,
        360,
    ),
    "instrument_height": Field(
        "hi|altura instrumento|altura instrumental|sensor height|meter height|"
        "instrument ht|instr height|gravimeter height|altura sensor|altura gravimetro",
        METRES,
        -10,
        100,
    ),
    "target_height": Field(
        "ht|altura senal|altura prisma|altura jalon|altura alvo|altura sinal", METRES, -10, 100
    ),
    "slope_distance": Field("distancia inclinada", METRES, 0, 5e5, is_distance=True),
    "geodesic": Field("geodesica|distancia geodesica", METRES, 0, 5e5, is_distance=True),
    "radius": Field("radio|raio", METRES, 6.3e6, 6.41e6),
    "refraction": Field("k|refraccion|refracao", {}, -10, 10),
    **{
        f"{side}{series}": _staff(side, series)
        for side in ("back", "fore")
        for series in range(1, MOST_SERIES + 1)
    },
}

OF_A_MONUMENT = (
    *("monument", "locality", "general_location", "particular_location", "access", "established"),
)
OF_AN_INSPECTION = ("inspected", "inspected_by", "condition")
ANOMALIES = ("free_air", "bouguer", "complete_bouguer")
GRAVITY = ("g", *ANOMALIES, "gradient")
"""Any of these makes a table of points one of gravity stations."""
DOUBTFUL_HEIGHTS = ("h", "z", "altura", "alt", "altitud", "altitude")
DOUBTFUL_AXES = ("x", "y")

_BY_ALIAS = {
    alias.replace(" ", ""): name
    for name, field in FIELDS.items()
    for alias in (name.replace("_", ""), *field.aliases.split("|"))
    if alias
} | {word: word for word in (*DOUBTFUL_HEIGHTS, *DOUBTFUL_AXES, "e", "n")}
_FILLERS = frozenset({"de", "del", "da", "do", "la", "of", "en", "in", "em"})
_SYMBOLS = str.maketrans({"δ": "d", "∆": "d", "μ": "u", "σ": "sigma ", "φ": "lat", "λ": "lon"})

Kind = Literal["book", "sections", "sights", "gravimeter", "points"]


class Column(NamedTuple):
    field: str
    unit: str | None
    """None where the header states none."""
    header: str
    hemisphere: str = ""
    """N, S, E or W, where the header of a coordinate states one."""
    source: Literal["listed", "worded", "stated"] = "listed"
    """The header is one of the aliases, or its words add up to the field, or the user said so."""

    @property
    def is_explicit(self) -> bool:
        """Whether the user stated it, or wrote it in fieldkit's own spelling."""
        return self.source == "stated" or self.header == f"{self.field}_{self.unit}"


def words(text: str) -> list[str]:
    return re.findall("[a-z0-9]+", folded(text[:100]).translate(_SYMBOLS))


@lru_cache(maxsize=1024)
def column_of(header: str) -> Column | None:
    """What one header means on its own, if it is listed here.

    >>> column_of("Distancia (km)")[:2]
    ('length', 'km')
    """
    parts = words(header)
    for cut in (*range(1, len(parts)), len(parts)):
        unit = UNITS.get(" ".join(parts[cut:]))
        if unit is None and cut < len(parts):
            continue
        stem = parts[:cut]
        name = _BY_ALIAS.get("".join(stem)) or _BY_ALIAS.get(
            "".join(word for word in stem if word not in _FILLERS)
        )
        if name == "sigma" and unit not in (None, *METRES):
            name = "sigma_c" if unit in GEOPOTENTIAL else "sigma_g"
        if name:
            return Column(name, unit, header.strip())
    return None


def in_context(columns: Sequence[Column | None]) -> list[Column | None]:
    """Settle the headers whose meaning depends on their neighbours."""
    if not any(c and c.field in ("g", "reading", *ANOMALIES) for c in columns):
        columns = [None if c and _means_other_things(c) else c for c in columns]
    present = {column.field for column in columns if column}
    meaning: dict[str, str] = {}
    if {"e", "n"} <= present:
        meaning |= {"e": "easting", "n": "northing"}
    if "forward" in present and "fore1" not in present:
        meaning["back1"] = "backward"
    if {"from", "to"} <= present:
        if "latitude" not in present and "length" not in present:
            meaning["longitude"] = "length"  # Spanish has one word for both.
        if "zenith" in present:
            meaning |= {"from": "station", "to": "target"}
        if "dh" in present and "backward" in present and "forward" not in present:
            meaning["dh"] = "forward"
        if "id" not in present and "fore1" not in present:
            meaning["line" if "line" in present else "name"] = "id"
    elif not present & {"name", "target"}:
        meaning["station" if "station" in present else "id"] = "name"
    settled, repeats = list[Column | None](), Counter[str]()
    for column in columns:
        field = meaning.get(column.field, column.field) if column else ""
        repeats[field] += 1
        if field in ("back1", "fore1"):  # Each series may repeat the same two headings.
            field = f"{field[:4]}{min(repeats[field], MOST_SERIES)}"
        settled.append(column and column._replace(field=field))
    return settled


def _means_other_things(column: Column) -> bool:
    """Outside a table of gravity, where a gradient may be a road's."""
    slope = column.field == "gradient" and column.unit not in GRADIENTS
    return slope or column.field in ("platform", "depth", "flight_height")


def kind_of(present: Collection[str]) -> Kind | None:
    """Which table these fields make, if any."""

    def has(*names: str) -> bool:
        return all(name in present for name in names)

    if has("from", "to"):
        if has("back1", "fore1"):
            return "book"
        differences = has("dh") or has("dc") or has("forward") or has("rise", "fall")
        return "sections" if differences else None
    if has("back1", "fore1"):
        return None  # A book with a row for each point: its heights are not control.
    if has("station", "target"):
        return "sights"
    if has("name", "reading"):
        return "gravimeter"
    placed = has("latitude", "longitude") or has("easting", "northing") or has(*DOUBTFUL_AXES)
    valued = any(map(has, ("height", "c", *GRAVITY, "role", "description", *DOUBTFUL_HEIGHTS)))
    valued = valued or any(map(has, (*OF_A_MONUMENT, *OF_AN_INSPECTION)))
    return "points" if placed or (has("name") and valued) else None
