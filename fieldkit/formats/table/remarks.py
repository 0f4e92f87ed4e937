"""What a remark in free words says against its row, in English, Spanish and Portuguese.

A remark is read clause by clause, since a word counts only with its subject: ``float`` is a
solution in "float only" and none in "floating dock". What a clause denies does not count.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from fieldkit.core.phrases import Phrase
from fieldkit.core.text import folded

INVERTED_HINT = Phrase(
    "the remark “{text}” may mean an inverted staff, but the reading is positive. If it was "
    "inverted, write its readings with a minus."
)
MISHAP = Phrase("the remark “{text}” puts these readings in doubt, and they were used.")

_BREAK = re.compile(r"[;:()!?/|]|[,.](?!\d)| [-–—]+ |\b(?:but|pero|mas|porem)\b")
_DENIAL = re.compile(r"\b(?:no|not|nao|sin|sem|never|nunca|nothing|nada|\w+n t)(?: \w+){0,2} $")
_FILLER = (
    r"only|just|still|was|is|stayed|very|a|the|in|on|by|with|from|point|solo|solamente|so|apenas|"
    r"quedo|ficou|estaba|es|muy|muito|en|em|el|la|o|de|del|da|do|con|com|por|punto|ponto|"
    r"valor|value|tomad[oa]|taken|medid[oa]|measured"
)

_STAFF = r"staff|stave|rod|mira|regla|regua|estadal|stadia"
_PLACED = r"(?: (?:was|is|held|placed|read|puesta|colocada|sostenida|estaba|esta|va|leida|lida))*"
_TURNED = r"al reves|del reves|dada vuelta|volteada|girada 180|ao contrario|virada|invers[ao]|"
_TURNED += r"reversed|flipped|colgad[ao]|colgando|pendurad[ao]|hung|hanging|suspend(?:ed|ida)"
_INVERTED = (
    r"invertid\w*|inverted|inv|upside\w*|(?:cabeza|boca|cabeca) (?:para |hacia |pra )?"
    r"(?:abajo|baixo)|patas (?:para )?arriba|ponta cabeca|wrong way up|"
    rf"(?:{_STAFF}){_PLACED} (?:{_TURNED}|de cabe[zc]a|on its head)|(?:{_TURNED}) (?:{_STAFF})"
)
_OVERHEAD = r"techo|teto|ceiling|soffit|cielo ?raso|cielorraso|intrados|underside|overhead|"
_OVERHEAD += r"fondo de (?:viga|losa)|fundo d[ea] (?:viga|laje)|clave del tunel|tunnel crown"

_VOID = (
    r"(?:do not|don t|not to be) used?|(?:no|nao) (?:usar|utilizar|sirve|vale|confiable|fiable|"
    r"confiavel)|reject(?:ed)?|discard(?:ed)?|(?:descart|rechaz|anul|rejeit)(?:ad[oa]|ar)|"
    r"unreliable|doubtful|dudos[oa]|duvidos[oa]|re ?observ(?:e|ar)|re ?measure|remedir|"
    r"volver a medir"
)
_BAD = r"bad|wrong|suspect|invalid[oa]?|void|ignore|redo|mal[oa]?|ruim|errad[oa]|errone[oa]|"
_BAD += r"repetir|rehacer|refazer|not used"
_SURROUNDINGS = (
    r"weather|light|visibility|road|roads|track|ground|terrain|access|traffic|tiempo|clima|"
    r"luz|visibilidad|camino|caminos|ruta|calle|terreno|acceso|transito|tempo|visibilidade|"
    r"estrada|caminho|acesso"
)
_POOR = r"bad|mal[oa]?|malos|ruim|mau"
_OF_SURROUNDINGS = re.compile(
    rf"\b(?:(?:{_POOR}) (?:estado del? (?:la )?)?(?:{_SURROUNDINGS})|not (?:too )?bad|nada mal|"
    rf"(?:{_SURROUNDINGS}) (?:(?:was|is|very|muy|muito|en|em) )*(?:{_POOR}))\b"
)
_GEAR = rf"{_STAFF}|tripod|tripode|tripe|instrument|instrumento|level|nivel|aparato|aparelho|"
_GEAR += r"equipo|legs?|patas?|plate|turtle|sapo|sapata|placa|tp|pc|cp|cambio|bubble|burbuja|bolha|"
_GEAR += r"pole|jalon|baston|bastao|baliza|antenn?a|base"
_UPSET = (
    r"moved|shifted|slipped|slid|sank|sunk|sinking|settled|bumped|knocked|kicked|fell|disturbed|"
    r"unstable|tilted|leaning|out of (?:level|plumb)|not (?:level|plumb)|movio|movieron|movid[oa]|"
    r"corrio|resbalo|deslizo|hundio|hundid[oa]|cedio|cayo|golpe\w*|pate(?:o|aron|ad[oa])|"
    r"desnivelo|desnivelad[oa]|descalad[oa]|inestable|inclinad[oa]|desplomad[oa]|moveu|mexeu|"
    r"deslocou|escorregou|afundou|cedeu|caiu|esbarr\w+|instavel"
)
_MISREAD = r"misread|mis read|error de lectura|erro de leitura|reading error|no cierra|nao fecha"

_LOWER = (
    r"float(?:ing)?|flt|flotante|flutuante|autonom(?:ous|[oa])|standalone|dgps|dgnss|sbas|waas|"
    r"single|navega(?:cion|cao|d[oa]|dor)|handheld"
)
_OF_SOLUTION = r"solution|solucion|solucao|rtk|ppk|gps|gnss|mode|modo|fix|position|posicion|posicao"
_UNFIXED = (
    r"(?:no|not|never|lost|without|t|sin|sem|nunca|nao|perdio|perdeu) (?:(?:get|a|an|rtk|el|la|o|"
    r"se|pudo|hubo|logro|solucion|solucao) )*(?:fix|fij[oa]|fijar|fix[oa]|fixar|fixou|"
    r"corrections|correccion(?:es)?|correcao|correcoes)|(?:not|never) fixed(?! (?:to|on|in)\b)|"
    r"unfixed|fix lost"
)

_HEIGHT = r"heights?|elev\w*|rl|cotas?|alturas?|altitude?|z"
_ROUGH = (
    r"app?rox\w*|estimat\w+|estimad[oa]|provis\w+|prelim\w+|assumed|asumid[oa]|supuest[oa]|"
    r"arbitrar\w+|fictici[oa]|interpola\w+|scaled|unverified|sin verificar"
)
_COARSE = (
    r"hand ?held|(?:gps|gnss) (?:de mano|de mao|manual|portatil|de navega\w+)|navegador|garmin|"
    r"barometr\w+|altimet(?:er|ro)|google(?: earth| maps)?|srtm|dem|mde|celular|(?:smart)?phone|"
    r"carta(?: topografica)?|mapa?|contours?|curvas de nivel"
)
_SATELLITE = r"gps|gnss|rtk|ppp|egm\w*"
_BY_SATELLITE = rf"(?:{_HEIGHT})(?: (?:{_FILLER}))* (?:{_SATELLITE})|"
_BY_SATELLITE += rf"(?:{_SATELLITE}) (?:derived )?(?:heights?|elev\w*)"
_LEVELED = r"level+ed|level+ing|nivelad[oa]|nivelacion|nivelamento"
_OF_PLACE = r"coord\w*|location|position|ubicacion|posicion|posicao|localiza\w+|lat\w*|planimetr\w+"


def rows_that(says: Callable[[str], bool], cells: Sequence[str]) -> set[int]:
    found = {cell for cell in set(cells) if _is_prose(cell) and says(cell)}
    return {row for row, cell in enumerate(cells) if cell in found} if found else set()


_is_prose = re.compile(r"[^\W\d]{3}").search


def says_inverted(remark: str) -> bool:
    """
    >>> [says_inverted(text) for text in ("mira al revés", "clavo de cabeza redonda")]
    [True, False]
    """
    return any(_affirms(_INVERTED, clause) for clause in _clauses(remark))


def hints_inverted(remark: str) -> bool:
    """A point overhead, or something turned round that may be the staff."""
    return any(
        _affirms(f"{_INVERTED}|{_OVERHEAD}|(?:al|del) reves", clause)
        or (_is_only(f"{_TURNED}|cabe[zc]a", clause) and clause not in ("cabeza", "cabeca"))
        for clause in _clauses(remark)
    )


def says_mishap(remark: str) -> bool:
    """The instrument or the staff was upset, or a reading is in doubt.

    >>> [says_mishap(text) for text in ("se movió el trípode", "no se movió el trípode")]
    [True, False]
    """
    return any(
        _affirms(_MISREAD, clause)
        or (_affirms(_UPSET, clause) and (_has(_GEAR, clause) or _is_only(f"{_UPSET}|se", clause)))
        for clause in _clauses(remark)
        if not _has(r"(?:moved|movio|corrio)(?: \w+){0,2} (?:to|a|al|hacia)", clause)
    )


def without_surroundings(plain: str) -> str:
    """Bad weather and bad roads say nothing against a row."""
    return _OF_SURROUNDINGS.sub("", plain)


def doubts_position(remark: str) -> bool:
    """
    >>> [doubts_position(text) for text in ("flotante, bajo árboles", "muelle flotante")]
    [True, False]
    """
    return any(
        _affirms(f"{_VOID}|{_UNFIXED}", clause)
        or _is_only(_BAD, clause)
        or (_affirms(_LOWER, clause) and _is_of_solution(clause))
        or (
            _affirms(f"{_BAD}|poor|pobre", without_surroundings(clause))
            and _has(_OF_SOLUTION, clause)
        )
        or (
            _has(r"pole|jalon|baston|bastao|baliza|antenn?a|tripode?", clause)
            and says_mishap(clause)
        )
        for clause in _clauses(remark)
    )


def _is_of_solution(clause: str) -> bool:
    if clause == "single":
        return False
    # The word leads, as in "float under trees", and qualifies no noun, as in "floating dock".
    leads = rf"(?:(?:{_FILLER}) )*(?:{_LOWER})(?: (?:{_FILLER}|under|near|due|because|bajo|sob|"
    leads += r"junto|cerca|perto|entre|debido|todo|all|at|and|y|e)\b.*)?"
    return bool(re.fullmatch(leads, clause)) or _has(_OF_SOLUTION, clause)


def doubts_height(remark: str, *, of_method: bool = False) -> bool:
    """Whether a benchmark's height is rough. ``of_method`` where the column says how it was got.

    >>> [doubts_height(text) for text in ("cota aproximada", "ubicación aproximada")]
    [True, False]
    """
    for clause in _clauses(remark):
        of_height = _has(_HEIGHT, clause) and not _has(r"\d+ (?:m|cm|ft) de altura", clause)
        of_height = of_height and not _has(r"a la altura|na altura|above|sobre el|acima", clause)
        if _has(_OF_PLACE, clause) and not of_height:
            continue
        rough = _affirms(f"{_ROUGH}|{_COARSE}", clause)
        alone = _is_only(f"{_ROUGH}|{_COARSE}|{_SATELLITE}", clause) and not re.search(
            r"\d", remark
        )
        unleveled = _affirms(_BY_SATELLITE, clause) and not _affirms(_LEVELED, clause)
        denied = _has(r"(?:not|no|nao|sin|sem) (?:level+ed|nivelad[oa]|nivelar)", clause)
        if unleveled or denied or (rough and (of_height or of_method or alone)):
            return True
    return False


def says_satellite(method: str) -> bool:
    return not says_leveled(method) and any(_affirms(_SATELLITE, c) for c in _clauses(method))


def says_leveled(method: str) -> bool:
    return any(_affirms(f"{_LEVELED}|geometric[oa]?|spirit", c) for c in _clauses(method))


def _clauses(remark: str) -> Iterator[str]:
    for part in _BREAK.split(folded(remark[:500])):
        if clause := " ".join(re.findall("[a-z0-9]+", part)):
            yield clause


@lru_cache(maxsize=64)
def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


def _has(pattern: str, clause: str) -> bool:
    return bool(_whole(pattern).search(clause))


def _affirms(pattern: str, clause: str) -> bool:
    matches = _whole(pattern).finditer(clause)
    return any(not _DENIAL.search(clause[: match.start()]) for match in matches)


def _is_only(pattern: str, clause: str) -> bool:
    rest, count = _whole(pattern).subn("", clause)
    return bool(count) and not _whole(_FILLER).sub("", rest).strip()
