"""Sync with a stick, a folder or another campaign file, and settle conflicts."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from textual.app import ComposeResult

from fieldkit.campaign.conflicts import Alternative, Conflict, conflicts
from fieldkit.campaign.laptop import remember, this_laptop
from fieldkit.campaign.sync import Unrelated
from fieldkit.core.i18n import N_, _
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice, Notice
from fieldkit.tui.widgets.form import Field, Form, complete_path, parse_path
from fieldkit.tui.widgets.lists import Pager
from fieldkit.workflows import edits
from fieldkit.workflows.outcome import Outcome
from fieldkit.workflows.sync import exchange


class SyncScreen(BaseScreen):
    HEADING = N_("Sync with other crews")
    HELP = N_(
        "With a folder on a stick or a shared drive, this laptop leaves its snapshot and takes "
        "the others'. With another campaign file, both end with everything. Order and repetition "
        "do not matter, and a snapshot is also a backup.\n"
        "Two corrections of one reading, or two heights for one benchmark, are a conflict. The "
        "value is left out of every result until you choose."
    )

    def __init__(self) -> None:
        super().__init__()
        self._pager = Pager()
        self._conflicts: list[Conflict] = []
        self._last: Outcome | None = None

    def body(self) -> ComposeResult:
        yield self._pager

    def reload(self) -> None:
        snapshot = self.campaign.snapshot()
        self.work(lambda _progress: conflicts(snapshot), self._show, "conflicts")

    def _show(self, found: list[Conflict]) -> None:
        self._conflicts = found
        findings = [conflict.finding() for conflict in found]
        if self._last:
            others = [f for f in self._last.findings if f.kind != "sync_conflict"]
            self._pager.show(self._last.view(), [*findings, *others])
        else:
            self._pager.show([_(self.HELP)], findings)

    def actions(self) -> Sequence[Action]:
        actions = [Action("1", _("Sync now"), self._ask)]
        return actions + [Action("2", _("Settle a conflict"), self._pick)] * bool(self._conflicts)

    def take_key(self, key: Key) -> bool:
        return self._pager.take_key(key)

    def _ask(self) -> None:
        target = this_laptop().sync_target
        field = Field(_("Folder or file"), target, parse_path, complete=complete_path)
        self.app.push_screen(Form.single(_(self.HEADING), field, self._sync))

    def _sync(self, path: Path, *, join: bool = False) -> None:
        campaign = self.campaign

        def run(_progress: object) -> Outcome | Unrelated:
            try:
                return exchange(campaign, [path], join=join)
            except Unrelated as refusal:
                return refusal

        def done(result: Outcome | Unrelated) -> None:
            self.say("")
            if isinstance(result, Unrelated):
                confirm = (_("Join them for good"), partial(self._sync, path, join=True))
                self.app.push_screen(Notice(_(self.HEADING), [str(result)], confirm=confirm))
                return
            remember(sync_target=str(path.resolve()))
            self._last = result
            self.say(_("Finished. The stick can be removed."), WARN if result.findings else GOOD)
            self.reload()

        self.say(_("Syncing. Leave the stick in."), WARN)
        self.work(run, done)

    def _pick(self) -> None:
        options = [(str(c.subject), partial(self._offer, c)) for c in self._conflicts]
        self.app.push_screen(Choice(_("Settle a conflict"), options))

    def _offer(self, conflict: Conflict) -> None:
        options = [(str(a.text), partial(self._settle, conflict, a)) for a in conflict.alternatives]
        self.app.push_screen(Choice(str(conflict.subject), options, _("Which one is right?")))

    def _settle(self, conflict: Conflict, choice: Alternative) -> None:
        def store(reason: str | None) -> None:
            edits.settle(self.campaign, conflict, choice, reason or _("conflict settled"))
            self._conflicts.remove(conflict)

        field = Field(_("Reason"), optional=True)
        self.app.push_screen(Form.single(str(conflict.subject), field, store, str(choice.text)))
