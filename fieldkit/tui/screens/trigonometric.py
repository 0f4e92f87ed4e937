"""Sights of a total station: entered, checked against their reciprocal, and corrected."""

import re
from collections.abc import Sequence
from dataclasses import replace

from textual.app import ComposeResult
from textual.content import Content

from fieldkit.campaign.ledger import Entry
from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import Control, Sight
from fieldkit.core.results import Finding, Progress, Result, Table
from fieldkit.core.text import fixed, parse_angle, parse_number
from fieldkit.leveling.trigonometric import TrigonometricLine, sight_problem, trigonometric_lines
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.themes import BAD, GOOD, WARN
from fieldkit.tui.widgets.dialogs import Notice
from fieldkit.tui.widgets.form import Field, Form, Values, as_typed, complete_name
from fieldkit.tui.widgets.lists import Picker
from fieldkit.tui.widgets.painted import Painted, styled
from fieldkit.workflows import edits
from fieldkit.workflows.sources import leveling_of

_DECIMAL_UNITS = {"d": 1.0, "°": 1.0, "g": 0.9}


def parse_typed_angle(text: str) -> float:
    """Degrees. A bare decimal is refused: on a calculator, 93.0900 means 93°09′00″.

    >>> parse_typed_angle("93-09-00,0"), parse_typed_angle("103.5g")
    (93.15, 93.15)
    """
    if re.fullmatch(r"\d*[.,]\d*[1-9]\d*", text):
        raise FieldkitError(
            _("This could be decimal degrees, gons, or minutes and seconds"),
            value=text,
            remedy=_("Type 93-09-00.4, or 93.1501d for degrees, or 103.5001g for gons."),
        )
    unit = _DECIMAL_UNITS.get(text[-1:].lower())
    degrees = parse_number(text[:-1]) * unit if unit else parse_angle(text)
    if not 0 <= degrees <= 360:
        raise FieldkitError(_("An angle lies between 0 and 360 degrees"), value=text)
    return degrees


def typed_angle(degrees: float | None, places: int = 1) -> str:
    if degrees is None:
        return ""
    minutes, units = divmod(round(degrees % 360 * 3600 * 10**places), 60 * 10**places)
    seconds = fixed(units / 10**places, places).zfill(places + 3)
    return f"{minutes // 60}-{minutes % 60:02d}-{seconds}"


class TrigonometricScreen(BaseScreen):
    HEADING = N_("Trigonometric leveling")
    HELP = N_(
        "Enter each pointing with 1. Type angles as degrees-minutes-seconds, like 93-09-00.4; "
        "a zenith angle over 180 is face two. The target height is that of the prism or signal "
        "over the far mark.\n\n"
        "Sights between the same two marks make one line, which joins the network with its own "
        "weight. One of them needs a distance. Sight back from the far mark with 2: that cancels "
        "refraction and checks the line.\n\n"
        "With horizontal directions and two marks of known position, 5 closes the traverse."
    )

    def __init__(self) -> None:
        super().__init__()
        self._picker = Picker()
        self._entries: list[tuple[Entry[Sight], Sight]] = []
        self._lines: dict[frozenset[str], TrigonometricLine] = {}
        self._findings: Sequence[Finding] = ()

    def body(self) -> ComposeResult:
        yield self._picker
        yield Painted(self._paint_line, classes="wrap")

    def actions(self) -> Sequence[Action]:
        actions = [Action("1", _("New sight"), self._new)]
        if self._entries:
            actions += [
                Action("2", _("Sight back"), self._back),
                Action("3", _("Correct"), self._correct),
                Action("4", _("Withdraw"), self._withdraw),
                Action("5", _("Lines and traverse"), self._compute),
            ]
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def reload(self) -> None:
        self._entries = [(e, e.item) for e in self.campaign.snapshot().entries(Sight) if e.item]
        survey = self.campaign.survey()
        lines, self._findings = trigonometric_lines(
            survey.of(Sight),
            survey.marks(),
            survey.of(Control),
            leveling_of(survey).gathered.sections,
        )
        self._lines = {frozenset((line.start, line.end)): line for line in lines}
        doubted = {frozenset(finding.items) for finding in self._findings}
        headers = (_("Station"), _("Target"), _("Zenith"), _("Slope m"), _("Instr."), _("Signal"))
        rows, styles = [], []
        for _entry, sight in self._entries:
            is_doubted = frozenset((sight.station, sight.target)) in doubted
            metres = (sight.slope_distance_m, sight.instrument_height_m, sight.target_height_m)
            numbers = [typed_angle(sight.zenith) or "–", *(fixed(value, 3) for value in metres)]
            rows.append((sight.station, sight.target, *numbers, "✗" if is_doubted else ""))
            styles.append(BAD if is_doubted else "")
        self._picker.show(Table("", (*headers, ""), rows, "llrrrrl"), styles)

    def _paint_line(self, width: int, height: int) -> list[Content]:
        """What the sights between the chosen two marks give."""
        if not self._entries:
            return [styled(_("There are no sights yet. Press 1 to enter the first."))]
        sight = self._entries[self._picker.row][1]
        lines = [styled(f"✗ {finding.message}", BAD) for finding in self._doubts(sight)[:2]]
        if line := self._lines.get(frozenset((sight.station, sight.target))):
            dh_m = line.dh_m if line.start == sight.station else -line.dh_m
            text = f"{sight.station} → {sight.target}  ΔH {fixed(dh_m, 3, sign=True)} m"
            text += f" ± {fixed(line.sigma_m, 3)}  "
            if line.discrepancy_m is None:
                text, style = text + _("One way: not checked."), WARN
            else:
                size = fixed(abs(line.discrepancy_m), 3)
                text += _("Forward and back differ by {size} m.").format(size=size)
                style = GOOD
            lines.insert(0, styled(text, BAD if lines else style))
        return lines

    def _doubts(self, sight: Sight) -> list[Finding]:
        return [f for f in self._findings if {*f.items} == {sight.station, sight.target}]

    def _new(self) -> None:
        last = self._entries[-1][1] if self._entries else Sight("", "")
        self._ask(_("New sight"), Sight(last.station, "", None, None, last.instrument_height_m))

    def _back(self) -> None:
        sight = self._entries[self._picker.row][1]
        self._ask(_("Sight back"), Sight(sight.target, sight.station))

    def _correct(self) -> None:
        entry, sight = self._entries[self._picker.row]
        self._ask(_("Correct the sight"), sight, entry)

    def _ask(self, heading: str, offered: Sight, entry: Entry[Sight] | None = None) -> None:
        sighted = [name for _entry, s in self._entries for name in (s.station, s.target)]
        names = complete_name([*self.campaign.survey().marks(), *sighted])

        def metres(label: str, value: float | None) -> Field[float | None]:
            return Field(label, as_typed(value), parse_number, optional=True)

        def angle(label: str, value: float | None) -> Field[float | None]:
            shown = typed_angle(value, 2)

            def parse(text: str) -> float | None:  # An angle left as offered keeps all its digits.
                return value if text == shown else parse_typed_angle(text)

            return Field(label, shown, parse, optional=True)

        fields: list[Field[object]] = [
            station := Field(_("Station"), offered.station, complete=names),
            instrument_height := metres(_("Instrument height, m"), offered.instrument_height_m),
            target := Field(_("Target"), offered.target, complete=names),
            target_height := metres(_("Target height, m"), offered.target_height_m),
            zenith := angle(_("Zenith angle"), offered.zenith),
            slope := metres(_("Slope distance, m"), offered.slope_distance_m),
            geodesic := metres(_("Or geodesic, m"), offered.geodesic_m),
            direction := angle(_("Horizontal direction"), offered.direction),
        ]
        reason = Field(_("Reason"))
        if entry:
            fields.append(reason)

        def save(values: Values) -> None:
            sight = _checked(
                replace(
                    offered,
                    station=values[station],
                    instrument_height_m=values[instrument_height],
                    target=values[target],
                    target_height_m=values[target_height],
                    zenith=values[zenith],
                    slope_distance_m=values[slope],
                    geodesic_m=values[geodesic],
                    direction=values[direction],
                )
            )
            if entry:
                edits.correct_entry(self.campaign, entry, sight, values[reason])
            else:
                edits.enter(self.campaign, sight)
                self._picker.row = len(self._entries)
            self.bring_up_to_date()
            self.say(_("Saved."))
            if self._doubts(sight):
                self.app.bell()

        text = _("Angles like 93-09-00.4. Leave empty what you did not measure.")
        self.app.push_screen(Form(heading, fields, save, text))

    def _withdraw(self) -> None:
        entry, sight = self._entries[self._picker.row]

        def withdraw(reason: str) -> None:
            edits.correct_entry(self.campaign, entry, None, reason)
            self.bring_up_to_date()

        heading = _("Withdraw the sight {start} → {end}").format(
            start=sight.station, end=sight.target
        )
        self.app.push_screen(Form.single(heading, Field(_("Reason")), withdraw))

    def _compute(self) -> None:
        survey = self.campaign.survey()

        def compute(progress: Progress) -> Result:
            from fieldkit.workflows.leveling.traverse import traverse

            return traverse(survey)

        def show(result: Result) -> None:
            self.app.push_screen(Notice(_("Lines and traverse"), result.view(), result.findings))

        self.work(compute, show)


def _checked(sight: Sight) -> Sight:
    if problem := sight_problem(sight):
        raise FieldkitError(str(problem))
    measured = (sight.zenith, sight.direction, sight.slope_distance_m, sight.geodesic_m)
    if all(value is None for value in measured):
        raise FieldkitError(_("A sight needs an angle or a distance"))
    if sight.zenith is not None and None in (sight.instrument_height_m, sight.target_height_m):
        raise FieldkitError(_("A zenith angle needs the instrument and target heights"))
    return sight
