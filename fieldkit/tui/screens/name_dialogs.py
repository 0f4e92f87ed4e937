"""Dialogs that rename, merge and split a mark."""

from collections.abc import Callable
from functools import partial

from fieldkit.campaign.names import Use, names_in_use
from fieldkit.core.i18n import _
from fieldkit.core.items import Section
from fieldkit.tui.screen import BaseScreen
from fieldkit.tui.widgets.dialogs import Choice, Options
from fieldkit.tui.widgets.form import Field, Form, complete_name
from fieldkit.workflows import marks


def rename_form(screen: BaseScreen, old: str) -> Form:
    names = names_in_use(screen.campaign.snapshot())

    def submit(new: str) -> None:
        if new in names and new != old:
            text = _("There is already a mark named {name}").format(name=new) + "."
            screen.app.push_screen(
                Choice(_("Merge two marks?"), merges(screen, old, new)[:1], text)
            )
        else:
            screen.report(marks.rename(screen.campaign, old, new))

    field = Field(_("New name"), old, complete=complete_name(names))
    return Form.single(_("Rename or merge {name}").format(name=old), field, submit)


def merges(screen: BaseScreen, one: str, other: str) -> Options:
    def merge(old: str, new: str) -> None:
        screen.report(marks.rename(screen.campaign, old, new, merge=True))

    label = _("They are one mark: call {old} {new}")
    pairs = ((one, other), (other, one))
    return [(label.format(old=old, new=new), partial(merge, old, new)) for old, new in pairs]


def undoings(screen: BaseScreen, name: str) -> Options:
    def undo(old: str, new: str) -> None:
        screen.report(marks.rename(screen.campaign, old, new, undo=True))

    renames, label = screen.campaign.snapshot().renames, _("Undo {old} → {new}")
    stated = (
        s.stated for at, s in enumerate(renames.steps) if renames.name(s.old, first=at) == name
    )
    return [(label.format(old=r.old, new=r.new), partial(undo, r.old, r.new)) for r in stated]


def uses_dialog(screen: BaseScreen, name: str, only: str | None = None) -> Choice | Form:
    """With ``only``, a section's id, the question is about that section at once."""
    uses = marks.uses(screen.campaign, name)
    for use in uses:
        if isinstance(use.subject, Section) and use.subject.id == only:
            return _split_form(screen, name, [use])
    options: Options = [
        (marks.use_text(use), partial(_offer, screen, name, use, uses)) for use in uses
    ]
    text = _("Which of these is not {name}?").format(name=name)
    return Choice(_("Split {name}").format(name=name), [*options, *undoings(screen, name)], text)


def _offer(screen: BaseScreen, name: str, use: Use, uses: list[Use]) -> None:
    push = screen.app.push_screen
    if isinstance(use.subject, Section):
        push(_split_form(screen, name, [use]))
        return

    def withdraw(reason: str) -> None:
        marks.withdraw_use(screen.campaign, use, reason)
        screen.saved(_("Withdrawn. It stays in the history."))

    there = [other for other in uses if other.place == use.place]
    options: list[tuple[str, Callable[[], object]]] = [
        (_("This place is another mark"), lambda: push(_split_form(screen, name, there))),
        (
            _("Withdraw"),
            lambda: push(Form.single(_("Withdraw"), Field(_("Reason")), withdraw)),
        ),
    ]
    push(Choice(marks.use_text(use), options))


def _split_form(screen: BaseScreen, name: str, uses: list[Use]) -> Form:
    def submit(new: str) -> None:
        screen.report(marks.split(screen.campaign, name, new, uses))

    names = complete_name(names_in_use(screen.campaign.snapshot()) - {name})
    field = Field(_("The mark that it really is"), complete=names)
    return Form.single(_("Split {name}").format(name=name), field, submit, marks.use_text(uses[0]))
