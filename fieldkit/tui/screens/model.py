"""Fit the height model: why it is so, its residuals on a map, and the marks' roles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.content import Content

from fieldkit.core.errors import FieldkitError
from fieldkit.core.i18n import N_, _
from fieldkit.core.items import FitRole
from fieldkit.core.results import Progress, Table
from fieldkit.core.survey import Survey
from fieldkit.tui.keys import Key
from fieldkit.tui.screen import Action, BaseScreen
from fieldkit.tui.screens import model_panels as panels
from fieldkit.tui.themes import GOOD, WARN
from fieldkit.tui.widgets.dialogs import Choice, Notice
from fieldkit.tui.widgets.form import Field, Form, Values, complete_path, parse_path
from fieldkit.tui.widgets.lists import Picker
from fieldkit.tui.widgets.painted import Painted
from fieldkit.workflows import edits

if TYPE_CHECKING:
    from fieldkit.core.items import Role
    from fieldkit.workflows.geoid.fit import FitResult

_NEXT_ROLE: dict[str, "Role"] = {"fit": "check", "check": "off", "off": "fit"}


class ModelScreen(BaseScreen):
    HEADING = N_("Height model")
    HELP = N_(
        "The model turns GNSS heights into official ones. It is fitted to the marks that have "
        "both a leveled height and a fixed GNSS position, and fitted again whenever they change."
        "\n\n"
        "Unless you choose a surface, many are averaged, from a plain shift to one that bends "
        "through every mark. The model is tested by leaving out each mark in turn. "
        "A mark's residual is its ΔN less the model's, in mm. On the map ● is "
        "a fit mark, ○ a check, × a mark that is off, ! an outlier, and + the place where one "
        "more mark would help most.\n\n"
        "Enter switches the mark under the cursor between fit, check and off. A check mark only "
        "tests the model.\n\n"
        "The GNSS screen keeps using the current model until you make another one current. The "
        "current model reaches the other crews when you sync."
    )

    def __init__(self) -> None:
        super().__init__()
        self._state = panels.State()
        self._asked: dict[str, Any] = {}
        """The fields of ``FitOptions`` that were chosen here; ``geoid`` is a path."""
        self._names: list[str] = []
        self._picker = Picker()
        self._picker.styles.width = panels.LIST_WIDTH

    def body(self) -> ComposeResult:
        yield Painted(lambda width, height: panels.status(self._state), classes="wrap")
        drawing = Painted(self._paint_map, classes="fill")
        drawing.styles.width = "1fr"
        yield Horizontal(self._picker, drawing)

    def actions(self) -> Sequence[Action]:
        actions = [Action("enter", _("Role"), self._switch_role)] if self._names else []
        if self._state.result:
            actions += [
                Action("1", _("Make current"), self._ask_to_make_current),
                Action("2", _("Details"), self._show_details),
                Action("3", _("Surface"), self._choose_surface),
            ]
        actions.append(Action("4", _("Options"), self._ask_options))
        if self._state.result:
            actions.append(Action("5", _("Save"), self._ask_for_file))
        if self._state.current:
            actions.append(Action("6", _("In use"), self._show_current))
        if self._state.is_stale:
            actions.append(Action("9", _("Fit again"), self._refit))
        return actions

    def take_key(self, key: Key) -> bool:
        return self._picker.take_key(key)

    def take_name(self, name: str) -> None:
        if name in self._names:
            self._picker.row = self._names.index(name)

    def reload(self) -> None:
        self.work(partial(_fitted, self.campaign.survey(), dict(self._asked)), self._show)

    def _show(self, state: panels.State) -> None:
        self._state = state
        if state.result:
            self._names = [point.name for point in state.result.points]
            self._picker.show(*panels.mark_list(state.result))
        else:
            # Roles can be what prevents a fit, so they stay within reach.
            roles = self._roles()
            self._names = list(roles)
            self._picker.show(panels.role_list(roles) if roles else Table("", ("",), []))

    def _paint_map(self, width: int, height: int) -> Sequence[Content]:
        result = self._state.result
        return panels.residual_map(result, self._picker.row, width, height) if result else []

    def _roles(self) -> dict[str, "Role"]:
        return {stated.name: stated.role for stated in self.campaign.snapshot().of(FitRole)}

    def _switch_role(self) -> None:
        name = self._names[self._picker.row]
        edits.enter(self.campaign, FitRole(name, _NEXT_ROLE[self._roles().get(name, "fit")]))
        self.bring_up_to_date()

    def _result(self) -> "FitResult":
        if self.busy or self._state.result is None:
            raise FieldkitError(
                _("The fit is still being computed"), remedy=_("Try again shortly.")
            )
        return self._state.result

    def _ask(self, **asked: Any) -> None:
        self._asked |= asked
        self.reload()

    def _refit(self) -> None:
        from fieldkit.tui.screens.base_dialogs import refit

        refit(self)

    def _show_details(self) -> None:
        result = self._result()
        self.app.push_screen(Notice(_("Details"), result.view(), result.findings))

    def _show_current(self) -> None:
        from fieldkit.workflows.geoid.model_view import model_blocks

        if self._state.current:
            self.app.push_screen(Notice(_("Current model"), model_blocks(self._state.current)))

    def _choose_surface(self) -> None:
        result = self._result()
        options = [(_("Choose automatically"), partial(self._ask, surface=None, collocation=False))]
        options += [
            (
                panels.candidate_label(result, trial),
                partial(self._ask, surface=trial.surface, collocation=trial.collocated),
            )
            for trial in result.ranking.trials
            if not trial.posterior
        ]
        self.app.push_screen(Choice(_("Surface"), options, _("Leave-one-out RMS (mm)")))

    def _ask_options(self) -> None:
        def submit(values: Values) -> None:
            self._ask(
                surface=None,
                collocation=False,
                weighted=values[weighted],
                keep_outliers=values[keep_outliers],
                geoid=values[geoid],
            )

        weights = {False: _("equal"), True: _("by leveling and GNSS sigmas")}
        outliers = {False: _("leave them out"), True: _("fit them too")}
        grid = str(self._asked.get("geoid") or "")
        fields = [
            weighted := Field.among(_("Weights"), weights, bool(self._asked.get("weighted"))),
            keep_outliers := Field.among(
                _("Outliers"), outliers, bool(self._asked.get("keep_outliers"))
            ),
            geoid := Field(
                _("Geoid grid"), grid, parse_path, optional=True, complete=complete_path
            ),
        ]
        text = _("With no grid, the geoid is EGM2008. The surface is chosen afresh.")
        self.app.push_screen(Form(_("Options"), fields, submit, text))

    def _ask_to_make_current(self) -> None:
        from fieldkit.workflows import review
        from fieldkit.workflows.geoid.model_view import summary_lines

        result = self._result()

        def store() -> None:
            review.make_current(self.campaign, result.model)
            self.bring_up_to_date()
            self.say(_("✓ The GNSS screen now uses this model."), GOOD)

        lines = summary_lines(result.model)
        confirm = (_("Make current"), store)
        self.app.push_screen(Notice(_("Use this model?"), lines, result.findings, confirm))

    def _ask_for_file(self) -> None:
        result = self._result()
        offered = self.campaign.path.with_name(f"{self.campaign.path.stem}-model.json")
        field = Field(_("File"), str(offered), parse_path, complete=complete_path)
        self.app.push_screen(
            Form.single(_("Save to file"), field, lambda path: self._offer_file(result, path))
        )

    def _offer_file(self, result: "FitResult", path: Path) -> None:
        from fieldkit.workflows.models import save_model

        def save() -> None:
            save_model(result.model, path)
            self.say(_("The model is saved as {file}.").format(file=path), GOOD)

        if not path.is_file():
            save()
            return
        keep = (_("Keep that file"), lambda: self.say(_("The model was not saved."), WARN))
        options = [keep, (_("Replace it"), save)]
        self.app.push_screen(Choice(_("There is already a file of that name"), options, str(path)))


def _fitted(survey: Survey, asked: dict[str, Any], progress: Progress) -> panels.State:
    """The campaign's current model, and a new fit or why there is none."""
    from fieldkit.workflows.analysis import analysis_of
    from fieldkit.workflows.geoid.fit import fit
    from fieldkit.workflows.models import load_geoid

    analysis, state = analysis_of(survey), panels.State()
    try:
        current = analysis.standard.model
        state = panels.State(None, current, standing=analysis.standard.findings)
        asked["geoid"] = load_geoid(asked.get("geoid"))
        if current and survey.settings.datum in ("", current.datum):
            asked["offsets_m"] = current.offsets_m
        options = replace(analysis.fit_options, **asked)
        if options != analysis.fit_options:
            analysis = replace(analysis, fit_options=options, progress=progress)
        result = fit(analysis)
        return replace(state, result=replace(result, findings=survey.standing(result.findings)))
    except FieldkitError as error:
        error.file = None if error.file == str(survey.sources[0].path) else error.file
        return replace(state, problem=str(error))
