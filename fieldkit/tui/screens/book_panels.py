"""What the level book shows above its prompt."""

from textual.content import Content

from fieldkit.core.i18n import _
from fieldkit.core.layout import table_lines
from fieldkit.core.results import Table, listed
from fieldkit.core.text import fixed
from fieldkit.leveling.book import Run
from fieldkit.leveling.checks import is_long, is_unbalanced
from fieldkit.leveling.setups import likely_slip, millimetre_text, not_moved, slot_text, walked_on
from fieldkit.network.loops import Loop
from fieldkit.tui.themes import BAD, GOOD, STRONG, WARN
from fieldkit.tui.widgets.big_text import big_text
from fieldkit.tui.widgets.painted import styled
from fieldkit.workflows.leveling.book import SETUP_ALIGN, setup_headers, setup_rows
from fieldkit.workflows.leveling.notebook import Notebook
from fieldkit.workflows.leveling.surroundings import Heights


def running(notebook: Notebook | None, heights: Heights, method: str) -> list[Content]:
    """Where the line is, and its running difference, distance and height."""
    method = notebook.book.line.method if notebook else method
    kind = _("double series") if method == "double" else _("single series, forward and back")
    if notebook is None:
        return [styled(_("New line, {method}.").format(method=kind), STRONG)]
    run = _accepted_part(notebook)
    where = f"{run.start} → {run.arrival.name if run.arrival else '…'}"
    setup = _("Setup {number}").format(number=notebook.setup.number)
    figures = _("Δh {rise} m    {distance} m    provisional H {height} m").format(
        rise=fixed(run.rise_m, 4, sign=True),
        distance=("≈" if run.unmeasured else "") + fixed(run.length_m, 0),
        height=fixed(heights.provisional_m(notebook.book), 3),
    )
    if run.imbalance_m:
        figures += "    " + _("balance {size} m").format(size=fixed(run.imbalance_m, 1, sign=True))
    return [styled(f"{where}  ·  {setup}  ·  {kind}"), styled(figures, STRONG)]


def recent(notebook: Notebook | None, height: int) -> list[Content]:
    """The last setups, as many as fit."""
    if notebook is None or not notebook.book.setups or height < 2:
        return []
    book = notebook.book
    rows = setup_rows(book.setups[-height:], book.verdicts[-height:])[1 - height :]
    header, _rule, *lines = table_lines(
        Table("", setup_headers(), [r for r, _s in rows], SETUP_ALIGN)
    )
    styles = (BAD if verdict.status == "failed" else "" for _row, verdict in rows)
    return [styled(header, "underline"), *map(styled, lines, styles)]


def headline(notebook: Notebook | None, loop: Loop | None) -> list[Content]:
    """The verdict in large type or, between verdicts, the staff to read next."""
    if notebook is None:
        return []
    verdicts, slot = notebook.book.verdicts, notebook.setup.next_slot
    status = verdicts[-1].status if verdicts else "incomplete"
    if loop:
        word, style = (f"✓ {_('CLOSES')}", GOOD) if loop.ok else (f"✗ {_('FAILS')}", BAD)
    elif status == "failed" and slot[1] == "back":
        word, style = f"✗ {_('REPEAT')}", BAD
    elif status == "overridden":
        word, style = f"! {_('FORCED')}", WARN
    elif status == "passed":
        word, style = f"✓ {_('OK')}", GOOD
    else:
        return [Content(), *(styled(row) for row in big_text(slot_text(slot))), Content()]
    return [styled(row, style) for row in big_text(word, large=True)]


def remarks(notebook: Notebook | None, loop: Loop | None) -> list[Content]:
    """The verdict in words, and every warning that applies now."""
    if notebook is None:
        return [styled(_("Type the mark that the back staff stands on. F1 explains the keys."))]
    if not notebook.book.setups:
        return [styled(_("Type each reading, like 1523, and Enter. F1 explains the keys."))]
    lines = [_loop_line(loop)] if loop else _verdict_lines(notebook)
    return lines + [styled(f"! {warning}", WARN) for warning in _warnings(notebook)]


def _accepted_part(notebook: Notebook) -> Run:
    """The current run without the setup being read."""
    run = notebook.book.last_run()
    if run.setups and not run.arrival and not run.verdicts[-1].accepted:
        return Run(run.line, run.start, run.setups[:-1], run.verdicts[:-1])
    return run


def _verdict_lines(notebook: Notebook) -> list[Content]:
    book = notebook.book
    setup, verdict = book.setups[-1], book.verdicts[-1]
    if verdict.difference_um is None:
        return []
    text, style = {
        "passed": (_("✓ OK: setup {number} agrees within {size} mm (limit {limit})."), GOOD),
        "overridden": (_("! FORCED: setup {number} differs by {size} mm (limit {limit})."), WARN),
        "failed": (
            _("✗ REPEAT: the series differ by {size} mm (limit {limit}). Read another. {hint}"),
            BAD,
        ),
    }[verdict.status]
    words = text.format(
        number=setup.number,
        size=millimetre_text(abs(verdict.difference_um)),
        limit=millimetre_text(book.limit_um),
        hint=likely_slip(setup, verdict, book.limit_um),
    )
    return [styled(words, style)]


def _loop_line(loop: Loop) -> Content:
    if loop.closed:
        text = _("{verdict}: loop {marks}, {length} m, misses by {size} mm (tolerance {limit}).")
    else:
        text = _("{verdict}: path {marks}, {length} m, misses by {size} mm (tolerance {limit}).")
    words = text.format(
        verdict=f"✓ {_('CLOSES')}" if loop.ok else f"✗ {_('FAILS')}",
        marks=listed(loop.marks).replace(", ", "–"),
        length=fixed(loop.length_m, 0),
        size=fixed(loop.misclosure_m * 1000, 1, sign=True),
        limit=fixed(loop.tolerance_m * 1000, 1),
    )
    return styled(words, GOOD if loop.ok else BAD)


def _warnings(notebook: Notebook) -> list[str]:
    book, settings, run = notebook.book, notebook.settings, notebook.book.last_run()
    setup, warnings = book.setups[-1], []
    if not_moved(setup, book.verdicts[-1]):
        warnings.append(_("The second series repeats the first. Was the instrument moved?"))
    if walked_on(setup, book.verdicts[-1]):
        warnings.append(_("These series are far from the first two. If you had moved on, undo."))
    if is_long(setup, settings):
        limit = fixed(settings.max_sight_m, 0)
        warnings.append(_("A sight is longer than {limit} m.").format(limit=limit))
    if is_unbalanced(setup, settings):
        size = fixed(abs(setup.imbalance_mm or 0) / 1000, 1)
        warnings.append(_("Back and fore sights differ by {size} m.").format(size=size))
    if abs(run.imbalance_m) > settings.max_total_imbalance_m:
        text = (
            _("Back sights are {size} m longer in all. Lengthen the next fore sights.")
            if run.imbalance_m > 0
            else _("Fore sights are {size} m longer in all. Lengthen the next back sights.")
        )
        warnings.append(text.format(size=fixed(abs(run.imbalance_m), 1)))
    earlier = enumerate(book.verdicts[: notebook.setup.number - 1], 1)
    if blocked := [str(number) for number, verdict in earlier if verdict.rise_um is None]:
        text = _("Not accepted, so its section is left out: setup {numbers}. See the / menu.")
        warnings.append(text.format(numbers=listed(blocked)))
    return warnings
