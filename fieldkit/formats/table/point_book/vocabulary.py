"""What the headings of a level book mean, in English, Spanish and Portuguese.

A heading is read word by word, so that ``V. Atrás (m)``, ``Leitura de ré`` and ``B.S.`` need no
entry each. One word that is not known leaves the whole heading unknown.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from fieldkit.core.text import MINUS_SIGNS, folded

Role = Literal[
    "point", "station", "chainage", "remark", "from", "to", "sight_type",
    "reading", "length", "total_length",
    "height", "instrument", "rise", "fall", "difference", "correction",
    "harmless", "unknown",
]  # fmt: skip
Aim = Literal["back", "side", "fore"]
"""Where the level looks: ``side`` is an intermediate sight."""
AIMS: tuple[Aim, ...] = ("back", "side", "fore")

UNITS_M = {"m": 1.0, "km": 1e3, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "usft": 1200 / 3937}
_UNIT_WORDS = {
    "m": "m mt mts metro metros metre metres meter meters msnm",
    "km": "km kms",
    "cm": "cm cms centimetro centimetros centimetres centimeters",
    "mm": "mm milimetro milimetros millimetres millimeters",
    "ft": "ft feet foot pies pes",
    "usft": "usft ftus sft",
}
_TAG_WORDS = {
    "back": "back backsight backsights bs atras at lat vat espalda re rb",
    "fore": "fore foresight foresights fs adelante adel ad lad vad delante frente vante rf",
    "change": "cambio mudanca change turning pm pvm",
    "side": "is ifs ss intermediate intermediates inter interm int intermedia intermedias "
    "intermedio intermedios intermediaria intermediarias intermediario vi pi pvi side sideshot "
    "radiacion irradiacao",
    "plus": "plus mas mais positiva positivo",
    "minus": "minus menos negativa negativo",
    "upper": "upper top superior sup hs ls",
    "middle": "middle mid medio media central centre center hm lm fm",
    "lower": "lower bottom inferior inf fi",
    "reading": "reading readings lectura lecturas lect leitura leituras sight sights vista vistas "
    "visada visadas visual visuales staff rod mira v l s",
    "length": "distance distances dist distancia distancias d length longitud comprimento",
    "total": "cumulative accumulated total acumulada acumuladas acum origen",
    "height": "height heights elevation elevations elev elevacion elevacao rl level cota cotas "
    "altura alt altitud altitude nivel h z",
    "instrument": "instrument inst instr instrumento instrumental aparato aparelho hi ai hpc hoc "
    "hc collimation colimacion colimacao plano horizonte ojo apv",
    "settled": "adjusted adj corrected known published design final compensada corregida ajustada "
    "definitiva conocida oficial proyecto rasante corrigida conhecida projeto",
    "rise": "rise sube subida ascenso sobe",
    "fall": "fall baja bajada descenso desce descida",
    "difference": "difference diff dh delta desnivel desniveles diferencia dif diferenca dn",
    "correction": "correction corr adjustment correccion compensacion correcao compensacao",
    "point": "point points pt pto punto puntos ponto pontos name nombre nome mark marca vertice "
    "visado pv id bm rn",
    "station": "station stations sta stn est estacion estacao setup",
    "chainage": "chainage ch abscisa progresiva prog cadenamiento pk estaca",
    "remark": "remarks remark notes note comments comment description desc observaciones "
    "observacion obs descripcion notas nota detalle observacoes observacao descricao",
    "from": "from desde origem",
    "to": "to hasta ate para destino",
    "sight_type": "type tipo",
    "harmless": "date time fecha hora data crew observer operator cuadrilla operador observador "
    "equipe weather mean average avg promedio interval intervalo intercept code codigo page "
    "pagina hoja folha line linea linha section tramo trecho item",
    "": "de del da do la el of the en in em no n nro num numero wire wires hair hilo hilos fio "
    "fios partial parcial parciales horizontal reduced reducido reducida computed calculated calc "
    "calculada provisoria provisional unadjusted observed observada terreno ground plane "
    "referencia comparacion shot",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_TAGS = {word: tag for tag, words in _TAG_WORDS.items() for word in words.split()}
_WHOLE: dict[str, Role] = {"de": "from", "a": "to", "no": "station", "n": "station"}
_WIRES = ("upper", "middle", "lower")
_BY_PRIORITY: tuple[Role, ...] = (
    *("harmless", "correction", "instrument", "rise", "fall", "difference", "height"),
    *("chainage", "remark", "sight_type", "from", "to", "point", "station"),
)
_SIGNS = str.maketrans(
    {"+": " plus ", "δ": " delta ", "∆": " delta ", "σ": " suma ", "∑": " suma "}
)


@dataclass(frozen=True, slots=True)
class Meaning:
    role: Role
    aim: Aim | None = None
    wire: str = ""
    series: int = 0
    """As the heading numbers it, or 0."""
    unit: str | None = None
    tags: frozenset[str] = frozenset()


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """
    >>> words("B.S. (+)"), words("VistaAtrás"), words("V-"), words("back-sight 2")
    (('bs', 'plus'), ('vista', 'atras'), ('v', 'minus'), ('back', 'sight', '2'))
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:300].replace("º", " "))
    text = folded(text).translate(MINUS_SIGNS).translate(_SIGNS)
    text = re.sub(r"\b([a-z])(?:[./] ?| )(?=[a-z]\b)", r"\1", text)
    text = re.sub(r"\bus (?:survey )?f(?:ee|oo)?t\b", "usft", text)
    text = re.sub(r"(?<=\w\w)-(?=\w)|(?<=\w\w) - (?=\w\w)", " ", text).replace("-", " minus ")
    return tuple(re.findall(r"[^\W\d_]+|[0-9]+", text))


@lru_cache(maxsize=4096)
def meaning_of(heading: str, *, among_wires: bool = False) -> Meaning:
    """``among_wires`` makes HI, LI and FS the lower and upper wires that they also stand for.

    >>> [meaning_of(heading).aim for heading in ("V+", "Vante intermediária", "Lectura frente")]
    ['back', 'side', 'fore']
    """
    parts = words(heading)
    unit = next((UNITS[word] for word in reversed(parts) if word in UNITS), None)
    series = next((int(word) for word in parts if len(word) == 1 and word in "123456789"), 0)
    parts = tuple(word for word in parts if word not in UNITS and word != str(series))
    if role := _WHOLE.get(" ".join(parts)):
        return Meaning(role)
    own = {"hi": "lower", "li": "lower", "fs": "upper"} if among_wires else {"li": "side"}
    found = [own.get(word, _TAGS.get(word)) for word in parts]
    tags = frozenset(filter(None, found))
    if None in found or not tags:
        return Meaning("unknown", unit=unit)
    aim, wire = _aim(tags), next((wire for wire in _WIRES if wire in tags), "")
    role = _role(tags, aim, wire)
    return Meaning(role, aim if role in ("reading", "length") else None, wire, series, unit, tags)


def _aim(tags: frozenset[str]) -> Aim | None:
    if {"back", "fore"} <= tags:
        return None
    aims: dict[str, Aim] = {"side": "side", "back": "back", "fore": "fore", "change": "fore"}
    aims |= {"plus": "back", "minus": "fore"}
    return next((aim for tag, aim in aims.items() if tag in tags), None)


def _role(tags: frozenset[str], aim: Aim | None, wire: str) -> Role:
    if "length" in tags:
        return "total_length" if "total" in tags else "length"
    if "settled" in tags:
        return "harmless" if "height" in tags else "unknown"
    if "difference" in tags and tags & {"plus", "minus"}:
        return "rise" if "plus" in tags else "fall"
    role = next((role for role in _BY_PRIORITY if role in tags), None)
    if role in ("point", "station") and aim and "reading" not in tags and tags & {"back", "fore"}:
        return "from" if aim == "back" else "to"
    if role in (None, "point") and (aim or wire):
        return "unknown" if {"back", "fore"} <= tags else "reading"
    if role in ("height", "instrument") and tags & {"back", "fore"}:
        return "unknown"
    return role or ("reading" if "reading" in tags else "unknown")


def aim_of(cell: str) -> Aim | None:
    """The sight that a cell names, in a book with a row for each sight."""
    initials: dict[str, Aim] = {"b": "back", "r": "back", "f": "fore", "v": "fore", "i": "side"}
    return initials.get(folded(cell)) or meaning_of(cell).aim
