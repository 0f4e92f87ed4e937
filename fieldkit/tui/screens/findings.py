"""Everything that stands against the campaign, each with the way to mend or accept it."""

from collections.abc import Callable, Sequence
from functools import partial

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.core.copies import Overlap
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Acceptance
from fieldkit.core.kinds import KINDS
from fieldkit.core.layout import SIGNS
from fieldkit.core.phrases import from_plain
from fieldkit.core.results import Finding, Table, listed
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens import base_dialogs, name_dialogs, network_names
from fieldkit.tui.themes import BAD, GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice, Dialog, Options
from fieldkit.tui.widgets.form import Field, Form
from fieldkit.tui.widgets.lists import Picker
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows import edits, imports, review
from fieldkit.workflows.analysis import analysis_of

_STYLES = {"blocker": BAD, "warning": WARN, "note": ""}
_OF_A_BASE = ("frame_offset", "check_failed", "base_unsettled")
_OF_POSITIONS = ("name_shared", "occupations_disagree", "heights_differ", "check_failed")
_MOST_SECTIONS = 2


class FindingsScreen(BaseScreen):
    HEADING = N_("Findings")
    HELP = N_(
        "✗ is a blocker: a height is wrong or missing. ! is a warning: one may be. · is a note.\n\n"
        "Enter offers the ways to mend a finding. You may also accept one, with a reason: it then "
        "leaves the results and is listed in the report, until its facts change. Accepting never "
        "makes a height official."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._findings: Sequence[Finding] | None = None

    def body(self) -> ComposeResult:
        yield self._picker
        yield Painted(self._paint_message, classes="wrap")

    def reload(self) -> None:
        analysis, self._findings = analysis_of(self.campaign.survey()), None
        self._picker.show(Table(_("Adjusting…"), ("",), []))
        self.work(lambda _progress: review.standing_findings(analysis), self._show)

    def _show(self, findings: Sequence[Finding]) -> None:
        self._findings = findings
        rows = [
            (
                SIGNS[f.severity],
                listed(f.items, 2)[:24],
                _(KINDS[f.kind].meaning) if f.kind in KINDS else f.kind,
            )
            for f in findings
        ]
        self._picker.show(
            Table("", ("", "", ""), rows, "lll"), [_STYLES[f.severity] for f in findings]
        )

    def _paint_message(self, width: int, height: int) -> list[Content]:
        if self._findings:
            return [Content(), styled(self._findings[self._picker.row].message)]
        clear = _("The checks that these data allow found nothing to act on.")
        return [] if self._findings is None else [styled(f"✓ {clear}", GOOD)]

    def actions(self) -> Sequence[Action]:
        actions = [Action("enter", _("Mend or accept"), self._offer)] if self._findings else []
        if self.campaign.survey().of(Acceptance):
            actions.append(Action("1", _("Accepted findings"), self._show_accepted))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def _offer(self) -> None:
        finding = (self._findings or ())[self._picker.row]
        accept = partial(edits.accept, self.campaign, [finding])
        options = [
            *self._remedies(finding),
            self._with_reason(_("Accept it, with a reason"), accept),
        ]
        remedy = _(KINDS[finding.kind].remedy) if finding.kind in KINDS else ""
        self.app.push_screen(Choice(finding.severity_text, options, f"{finding.message}\n{remedy}"))

    def _remedies(self, finding: Finding) -> Options:
        kind, items, analysis = finding.kind, finding.items, analysis_of(self.campaign.survey())
        options: Options = []
        if overlap := review.overlap_of(analysis, finding):
            options += self._settlements(overlap)
        if kind in ("similar_names", "unpaired"):
            options += name_dialogs.merges(self, *items)
        if kind in _OF_A_BASE:
            options.append(
                self._opening(_("Base periods"), partial(base_dialogs.periods_dialog, self))
            )
        if kind == "name_shared":
            options += network_names.splits(self, analysis, items[0])
        if kind in _OF_POSITIONS:
            label = _("Split {name}, or withdraw a position").format(name=items[-1])
            options.append(self._opening(label, partial(name_dialogs.uses_dialog, self, items[-1])))
        if kind == "suspect_section":
            sections = [
                s for s in analysis.leveling.gathered.used if s.id in items[:_MOST_SECTIONS]
            ]
            options += [
                self._opening(
                    _("In {section}, {name} is another mark").format(section=section.id, name=name),
                    partial(name_dialogs.uses_dialog, self, name, section.id),
                )
                for section in sections
                for name in (section.start, section.end)
            ]
        if kind == "renames_crossed":
            options += name_dialogs.undoings(self, items[0])
        if kind == "stale_model":
            options.append((_("Fit again"), partial(base_dialogs.refit, self)))
        screens = {
            "sync_conflict": (_("Settle a conflict"), "sync"),
            "suspect_section": (_("Network"), "network"),
            "control_conflict": (_("Marks and control"), "marks"),
            "signs_reversed": (_("Import files"), "imports"),
            "spur_doubted": (_("Network"), "network"),
        }
        if kind in screens:
            options.append(
                (screens[kind][0], partial(self.call_later, self.host.go, screens[kind][1]))
            )
        return options

    def _settlements(self, overlap: Overlap) -> Options:
        options = [
            self._with_reason(
                _("Withdraw the import of {file}").format(file=label),
                partial(imports.withdraw, self.campaign, f"{document.name}@{document.key[:6]}"),
            )
            for document, when in ((overlap.earlier, _("earlier")), (overlap.later, _("later")))
            for label in [f"{document.name} ({when})"]
            if not document.typed
        ]
        part = partial(edits.keep_separate, self.campaign, [overlap])
        return [*options, self._with_reason(_("They are separate runs: count both"), part)]

    def _opening(
        self, label: str, dialog: Callable[[], Dialog]
    ) -> tuple[str, Callable[[], object]]:
        return label, lambda: self.app.push_screen(dialog())

    def _with_reason(
        self, label: str, store: Callable[[str], object]
    ) -> tuple[str, Callable[[], object]]:
        def submit(reason: str) -> None:
            store(reason)
            self.saved(_("Saved."))

        return self._opening(label, lambda: Form.single(label, Field(_("Reason")), submit))

    def _show_accepted(self) -> None:
        options = [
            (
                f"{one.reason}: {from_plain(one.phrase)}",
                partial(edits.withdraw, self.campaign, [one]),
            )
            for one in self.campaign.survey().of(Acceptance)
        ]
        text = _("Choose one to raise it again.")
        self.app.push_screen(Choice(_("Accepted findings"), options, text))
