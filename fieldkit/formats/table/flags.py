"""Columns of words that change what a row means: its sign, whether it counts, whether it is held.

They are recognised by their values, since their headings vary far more.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache

from fieldkit.core.i18n import _
from fieldkit.core.phrases import Phrase
from fieldkit.core.text import MINUS_SIGNS, folded
from fieldkit.formats.table.columns import METRES, words
from fieldkit.formats.table.grid import Exact
from fieldkit.formats.table.numbers import rough_numbers
from fieldkit.formats.table.quality import readings
from fieldkit.formats.table.remarks import rows_that, says_mishap, without_surroundings
from fieldkit.formats.table.runs import back_rows
from fieldkit.formats.table.sheet import Other, Sheet
from fieldkit.formats.table.wording import has_word

_YES = r"y|yes|true|t|1|x|si|s|sim|v|verdadero|verdadeiro|ok|on|[*✓✔☑]"
_NO = r"n|no|false|f|0|nao|falso|off|[-✗✘☐]"
_REJECTED = (
    r"reject(?:ed)?|void(?:ed)?|discard(?:ed)?|exclud?e?d?|omit(?:ted)?|ignored?|invalid[oa]?|"
    r"cancell?(?:ed|ad[oa])|deleted|superseded|disabled|unused|failed|do not use|don t use|"
    r"not used|(?:rechaz|anul|descart|elimin|rejeit|desestim|reprov|desech|ignor|borr)"
    r"(?:ad[oa]|ar)|"
    r"excluid[oa]|excluir|omitid[oa]|nul[oa]|(?:no|nao) (?:usar|va|vale|valid[oa]|sirve|usad[oa])"
)
_DOUBTED = r"bad|wrong|blunder|redo|suspect|doubtful|mal[oa]?|ruim|errad[oa]|errone[oa]|repetir|"
_DOUBTED += r"rehacer|refazer|dudos[oa]|duvidos[oa]|fuera de tolerancia|out of tolerance"
_ACCEPTED = r"ok|good|valid[oa]?|used?|accepted|approved|final|passed|checked|done|bien|buen[oa]|"
_ACCEPTED += r"bo[ma]|(?:acept|aprob|aprov|us|verific|termin|cerr|nivel|med)[ai]d[oa]|aceit[oa]"
_USE_HEADS = r"used?|usar|uso|usad[oa]|utilizar|include[d]?|inclui(?:r|d[oa])|valid[oa]?|"
_USE_HEADS += r"active|activ[oa]|ativ[oa]|enabled?|accept(?:ed)?|aceptad[oa]|aceit[oa]|keep|vale"
_STATUS_HEADS = r"status|state|estado|estatus|situacion|situacao|condicion|flag|result(?:ado)?"
_HELD = r"fixed|fix|fij[oa]|fix[oa]|held|hold|known|conocid[oa]|conhecid[oa]|datum|control|"
_HELD += r"controle|constrained|given|dado|referenc(?:e|ia)"
_FREE = (
    r"free|libre|livre|new|nuev[oa]|nov[oa]|unknown|incognit[oa]|desconocid[oa]|desconhecid[oa]|"
    r"unfixed|variable|adjust|ajustar|a determinar"
)
_APPROXIMATE = r"app?rox\w*|provis\w+|prelim\w+|estimated|estimad[oa]|assumed|design|proyecto"
_COMPUTED = r"adj|adjusted|ajustad[oa]|compensad[oa]|computed|calculated|calculad[oa]"
_MOVED = r"moved|disturbed|unstable|settled|movid[oa]|removid[oa]|inestable|hundid[oa]|abalad[oa]"
_HARMLESS_HEADS = r"checked|found|visited|recovered|photo|foto|source|encontrad[oa]|visitad[oa]"
_HARMLESS_HEADS += r"|weather|clima|tiempo|tempo"
_UP = r"\+|up|rise|rises|sube|subida|sobe|asc\w*|pos\w*|plus|mas|mais|\+1|"
_UP += r"aclive|uphill|upward|rising|subiendo|subindo|arriba|acima|cuesta arriba"
_DOWN = r"-|down|fall|falls|baja|bajada|desce|descida|desc\w*|neg\w*|minus|menos|-1|"
_DOWN += r"declive|downhill|downward|falling|bajando|abajo|abaixo|cuesta abajo"
_SIGN_INITIALS = (("s", "b"), ("s", "d"), ("a", "d"), ("r", "f"), ("u", "d"), ("p", "n"))
"""Up and down, where the column is known to hold signs."""
_NOT_SIGN_HEADS = (
    r"obs\w*|notes?|notas?|remarks?|comm?ent\w*|desc\w*|day|dia|page|pagina|hoja|folha|team|"
    r"equipo|operator|operador|surveyor|topografo|staff|mira|level|nivel|method|metodo|surface|"
    r"superficie|terrain|terreno|road|ruta|calle|street|rua|wind|viento|vento|shift|turno|zon[ae]|"
    r"sector|class|clase|file|archivo|units?|unidad\w*"
)
_SIGN_HEADS = r"signs?|signos?|sinal|sinais|sgn"
_SIGNED = ("dh", "dc", "forward", "backward", "height", "latitude", "longitude")
_TEXTS = ("grade", "description", "method", "run", "direction")
_MOST_VALUES = 12
_NO_DIGITS = re.compile(r"(?m)^[^\d\n]+$|[^\W\d]{3} [^\W\d]")
_RUNS_AGREE_M = 0.02


@lru_cache(maxsize=4096)
def _key(cell: str) -> str:
    return " ".join(words(cell)) if any(map(str.isalpha, cell)) else cell.translate(MINUS_SIGNS)


def _rows(other: Other, pattern: str, how: Callable[..., object] = re.fullmatch) -> set[int]:
    """The rows whose cell matches."""
    known = re.compile(pattern)
    cells = {cell for cell in set(other.cells) if cell and how(known, _key(cell))}
    return {row for row, cell in enumerate(other.cells) if cell in cells} if cells else set()


def _filled(other: Other) -> set[int]:
    return {row for row, cell in enumerate(other.cells) if cell}


def _wordy(sheet: Sheet) -> list[Other]:
    """The columns that may be flags: those of few values, or of words that are not all names."""
    return [
        other
        for other in sheet.others(*_TEXTS)
        if other.at not in sheet.uses and any(other.cells)
        if len(values := set(other.cells)) <= _MOST_VALUES or _NO_DIGITS.search("\n".join(values))
    ]


def apply_signs(sheet: Sheet) -> None:
    stated = {at for at, c in enumerate(sheet.header.columns) if c and c.field == "sign"}
    for other in [o for o in sheet.others() if o.at in stated] or _wordy(sheet):
        if other.at not in stated and (len(set(other.cells)) > _MOST_VALUES or back_rows(other)):
            continue
        up, down, filled = _rows(other, _UP), _rows(other, _DOWN), _filled(other)
        named = has_word(_SIGN_HEADS, other.heading) or other.heading in ("+/-", "±", "+-")
        named = named or other.at in stated
        for above, below in _SIGN_INITIALS if named else ():
            if set(map(_key, other.cells)) - {""} == {above, below}:
                up, down = _rows(other, above), _rows(other, below)
        if named and set(other.cells) <= {"1", "-1", ""}:
            up = filled - down
        following = [f for f in _SIGNED if sheet.places.get(f) == other.at + 1]
        rises = [f for f in _SIGNED[:3] if f in sheet]
        if not (fields := following or (rises[:1] if "backward" not in sheet else [])):
            if other.at in stated:
                raise sheet.error(
                    None,
                    _("It is not plain which column these signs belong to"),
                    _("Write each value with its own sign."),
                    sheet.label(other),
                )
            if rises and up and down and _is_unsigned(sheet, rises[0]):
                _report_signs(sheet, other)
            continue
        field = fields[0]
        known = up | down == filled
        if named and not known:
            row = min(filled - up - down)
            raise sheet.error(
                row,
                _("The value under {column} is unknown").format(column=other.heading),
                _("Use one of: {names}.").format(names="+, -"),
                other.cells[row],
            )
        # Alone, a dash may only stand for an empty cell.
        dashes = set(map(_key, other.cells)) <= {"-", ""}
        if known and (named or not dashes or (following and not other.heading)):
            _negate(sheet, field, up, down)
            sheet.take(other, _("Sign of {column}").format(column=sheet.columns[field].header))
        elif field in rises and _may_be_signs(sheet, other, field):
            _report_signs(sheet, other)


def _report_signs(sheet: Sheet, other: Other) -> None:
    message = Phrase(
        "no difference has a sign, and the column {column} may give it. If so, write + and - there."
    )
    sheet.report_table("column_unused", message.format(column=sheet.label(other)))


def _is_unsigned(sheet: Sheet, field: str) -> bool:
    return not re.search("[-+]", "".join(sheet.raw(field)).translate(MINUS_SIGNS))


def _may_be_signs(sheet: Sheet, other: Other, field: str) -> bool:
    """Two values in any words or codes, or some words for a slope, beside bare differences."""
    if not _is_unsigned(sheet, field):
        return False
    if _rows(other, _DOWN.removeprefix("-|").replace(r"desc\w*", r"descen\w*")):
        return True
    values = set(map(_key, other.cells))
    if len(values - {""}) == 2:
        values -= {""}
    if len(values) != 2 or _rows(other, f"{_ACCEPTED}|{_REJECTED}|yes|no|si"):
        return False
    numbers = [value for value in rough_numbers(values) if value is not None]
    beside = abs(other.at - sheet.places[field]) == 1 or len(sheet) > 3
    if has_word(f"{_NOT_SIGN_HEADS}|{_HARMLESS_HEADS}|{_USE_HEADS}", other.heading):
        return beside and not any(numbers)
    return set(numbers) <= {0, 1, 2}


def _negate(sheet: Sheet, field: str, up: set[int], down: set[int]) -> None:
    cells = list(sheet.raw(field))
    for row, cell in enumerate(cells):
        text = cell.translate(MINUS_SIGNS)
        if (row in up and text.startswith("-")) or (row in down and text.startswith("+")):
            raise sheet.error(
                row,
                _("This value's own sign contradicts the column of signs"),
                _("Correct one of them."),
                cell,
            )
        if row in down and cell and not text.startswith("-"):
            cells[row] = Exact(f"-{cell}") if type(cell) is Exact else f"-{cell}"
    sheet.rewrite(field, cells)


def leave_out_rejected(sheet: Sheet) -> None:
    """Rows that a column marks as not to be used. Doubtful marks are reported and kept."""
    judged = sheet.header.kind == "sections" or "ellipsoidal_height" not in sheet
    rejected: set[int] = set()
    for other in _wordy(sheet):
        yes, no, filled = _rows(other, _YES), _rows(other, _NO), _filled(other)
        two_valued, label = yes | no == filled, sheet.label(other)
        out = _rows(other, _REJECTED)
        negative = re.fullmatch(_REJECTED, _key(other.heading)) or has_word(
            _REJECTED, other.heading
        )
        asks = two_valued and (negative or has_word(_USE_HEADS, other.heading))
        if asks and negative:
            out = yes
        elif asks:
            out = no or set(range(len(sheet))) - yes
        elif not judged and readings(other.heading, other.cells, ()):
            continue  # An invalid solution makes a doubtful position, not a missing one.
        if out or asks:
            message = Phrase("the column {column} marks rows as not to be used. Left out: {lines}.")
            sheet.report_rows("row_skipped", out, message.format(column=label))
            sheet.take(other, _("Whether the row counts"))
            rejected |= out
    sheet.leave_out(rejected)
    for other in _wordy(sheet) if judged else ():
        if not has_word(_HARMLESS_HEADS, other.heading):
            _report_doubts(sheet, other)


def _report_doubts(sheet: Sheet, other: Other) -> None:
    sections = sheet.header.kind == "sections"
    if not sections and ("height" not in sheet or has_word(f"{_HELD}|{_FREE}", other.heading)):
        return
    suspect = f"{_REJECTED}|{_DOUBTED}" if sections else f"{_REJECTED}|{_MOVED}"
    doubted = _rows(
        other, rf"\b(?:{suspect})\b", lambda known, key: known.search(without_surroundings(key))
    )
    if sections:
        doubted |= rows_that(says_mishap, other.cells)
    two_valued = _rows(other, f"{_YES}|{_NO}") == _filled(other)
    if sections and has_word(f"{_STATUS_HEADS}|{_USE_HEADS}", other.heading):
        accepted = _rows(other, f"{_ACCEPTED}|{_YES}")
        varied = len({folded(cell) for cell in other.cells}) > 1
        doubted |= _filled(other) - accepted if varied else set()
    elif two_valued and len(set(other.cells)) > 1:
        doubted |= _rows(other, _NO.replace("-", "")) if _rows(other, _YES) else set()
    if sections and not doubted:
        doubted = _marked_repeats(sheet, other)
    message = Phrase(
        "the column {column} may say that some rows are not to be trusted, and they were used: "
        "{lines}. To leave one out, write “rejected” there."
    )
    sheet.report_rows("doubtful_row", doubted, message.format(column=sheet.label(other)))


def _marked_repeats(sheet: Sheet, other: Other) -> set[int]:
    """In words that we do not know: the few rows that a column sets apart all contradict a run."""
    counts = Counter(other.cells).most_common(3)
    if len(counts) != 2 or counts[1][1] == counts[0][1] or "dh" not in sheet:
        return set()
    legs = list(zip(sheet.raw("from"), sheet.raw("to"), strict=True))
    values = rough_numbers(re.sub(r" [^\W\d]+$", "", cell) for cell in sheet.raw("dh"))
    few = {row for row, cell in enumerate(other.cells) if cell == counts[1][0]}
    usual = {leg: values[row] for row, leg in enumerate(legs) if row not in few}
    unit = METRES.get(sheet.columns["dh"].unit or "m", 1)
    pairs = ((values[row], usual.get(legs[row])) for row in few)
    apart = (
        a is not None and b is not None and abs(a - b) * unit > _RUNS_AGREE_M for a, b in pairs
    )
    return few if all(apart) else set()


def keep_held_heights(sheet: Sheet) -> set[int]:
    """The rows whose height a column says is not a known one."""
    free: set[int] = set()
    everything = set(range(len(sheet)))
    for other in _wordy(sheet):
        yes, no, filled = _rows(other, _YES), _rows(other, _NO), _filled(other)
        held, loose = _rows(other, _HELD), _rows(other, f"{_FREE}|{_APPROXIMATE}")
        of_solution = "ellipsoidal_height" in sheet and has_word(
            "fix|fixed|fij.|fix.", other.heading
        )
        if has_word(_HARMLESS_HEADS, other.heading) or of_solution:
            continue
        if has_word(_HELD, other.heading) and (yes | no | held | loose == filled):
            # F may be "fixed" as well as "false".
            only_f = {folded(cell) for cell in other.cells} <= {"f", ""}
            out = everything - (filled if only_f else yes | held)
        elif has_word(f"{_FREE}|{_COMPUTED}|{_APPROXIMATE}", other.heading) and yes | no == filled:
            out = yes
        else:
            out = loose | (_rows(other, _COMPUTED) if held else set())
            if not held and not _rows(other, _APPROXIMATE) and len(out) == len(sheet):
                continue  # A list of new benchmarks.
            if held and other.at != sheet.places.get("description"):
                message = Phrase(
                    "the column {column} marks only some heights as known, but these were held "
                    "fixed too: {lines}. To free one, write “free” there."
                ).format(column=sheet.label(other))
                if "ellipsoidal_height" not in sheet:
                    sheet.report_rows("doubtful_control", everything - held - out, message)
            if not out or (other.at == sheet.places.get("description") and not held):
                continue
        sheet.take(other, _("Whether the height is known"))
        free |= out
    return free
