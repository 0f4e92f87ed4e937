"""Whether a table came from a GNSS receiver or its app, whoever made it."""

from collections.abc import Sequence

from fieldkit.formats.table.header import Header
from fieldkit.formats.table.precision import precision_of
from fieldkit.formats.table.quality import readings
from fieldkit.formats.table.wording import has_word

_ONLY_RECEIVERS = (
    r"[phvgt]?dop|solution|soln|solucion|solucao|anten+as?|ant|sat+el+ites?|n?sats?|n?svs?|"
    r"numsats?|epochs|epocas|baseline|mountpoint|ntrip|rtk|ppk|rover|receiver|receptor|tilt|"
    r"ambig\w+|latency|latencia|[hv]rms|rms[hv]|[hv]sdv|baston|bastao"
)
_BESIDE_COORDINATES = r"rmse?|[nexyz]rms|cq|fix|age|edad|idade|ratio|samples|muestras|amostras|pole"
_BESIDE_COORDINATES += r"|rod|jalon|hr|sol"
_HORIZONTAL = r"horizontal|horiz|hor|hz|h|lateral|2d|planimetric[ao]|xy"
_PRECISION = r"precision|precisao|prec|accuracy|acc|acuracia|exactitud|sigma|sd|std|stdev|quality"
_OUR_OWN = ("quality", "vertical_rms_m")
"""Columns of the table of marks that fieldkit writes."""
_LOOKED_AT = 500


def receiver_column(header: Header, cells: Sequence[Sequence[str]]) -> str | None:
    """The key of a column that only a receiver fills, by its heading or by its values."""
    fields = {column.field for column in header.columns if column}
    placed = bool(fields & {"latitude", "easting", "x"})
    headings = [*header.headings, *[""] * header.width][: header.width]
    vertical = any((found := precision_of(heading)) and found.vertical for heading in headings)
    for at, (key, heading) in enumerate(zip(header.keys, headings, strict=True)):
        column = header.columns[at] if at < len(header.columns) else None
        if heading in _OUR_OWN or (column and column.field not in _MAY_TELL):
            continue
        paired = vertical and has_word(_HORIZONTAL, heading) and has_word(_PRECISION, heading)
        paired = paired and precision_of(heading) is None
        if has_word(_ONLY_RECEIVERS, heading):
            return key
        if placed and (paired or has_word(_BESIDE_COORDINATES, heading)):
            return key
        values = [cell.strip() for cell in cells[at][:_LOOKED_AT]] if at < len(cells) else []
        if placed and _tells_solutions(heading, values, headings):
            return key
    return None


_MAY_TELL = ("grade", "method", "description", "subtract_antenna")


def _tells_solutions(heading: str, values: list[str], headings: list[str]) -> bool:
    """Under "Fixed" or "Type", a list of benchmarks may say which are held."""
    found = readings(heading, values, headings)
    known = {cell: reading for cell, reading in found.items() if reading != "unknown"}
    if set(known.values()) - {"fixed", "unfixed"} or has_word("rtk|ppk|int", " ".join(known)):
        return True
    of_holding = has_word(r"fixed|fij[oa]|fix[oa]|type|tipo|class|clase|desc\w*", heading)
    return bool(known) and not of_holding and len(known) == len(set(values) - {""})
