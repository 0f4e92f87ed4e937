"""Follow the tutorial: write its files, run its commands, press its keys and see its screens.

Before a fenced block, ``<!-- file NAME -->`` saves it and ``<!-- keys KEYS -->`` compares it with
the app's screen. ``⏎`` is Enter and ``{f4}`` any other key. ``...`` stands for lines left out.
"""

import re
import shlex
from pathlib import Path

import pytest

from fieldkit.campaign.campaign import Campaign
from fieldkit.core.i18n import set_language
from tests.support import ROOT
from tests.tui.driver import running

STEP = re.compile(r"(?s)(?:<!-- (file|keys) (.*?) -->\n)?```(\w+)\n(.*?)```")


def screen_after(keys):
    with Campaign.open(Path("town.fieldkit")) as campaign, running(campaign) as surveyor:
        for part in re.findall(r"\{\w+\}|[^{⏎]*⏎|[^{⏎]+", keys):
            if part.startswith("{"):
                surveyor.press(part[1:-1])
            else:
                surveyor.type(part.replace("⏎", "\n"))
        return surveyor.text


def assert_shows(shown, actual):
    flowing = " ".join(actual.split())
    for line in shown.splitlines():
        assert " ".join(line.removesuffix("...").split()) in flowing, actual


@pytest.mark.parametrize(("page", "language"), [("tutorial.md", "en"), ("tutorial-es.md", "es")])
def test_the_tutorial_is_true(page, language, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FIELDKIT_LANG", language)
    steps = STEP.findall((ROOT / "docs" / page).read_text(encoding="utf-8"))
    for step, argument, _syntax, block in steps:
        set_language(language)
        if step == "file":
            Path(argument).write_text(block, encoding="utf-8")
        elif step == "keys":
            assert_shows(block, screen_after(argument))
        for command in () if step else block.split("$ fieldkit ")[1:]:
            line, _newline, shown = command.partition("\n")
            outcome = cli(*shlex.split(line))
            assert outcome.code == 0, outcome.err
            assert_shows(shown, outcome.out)
    assert 'class="accepted"' in Path("town.html").read_text(encoding="utf-8")
