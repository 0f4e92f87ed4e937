import string

import pytest

from fieldkit.cli.main import COMMANDS
from fieldkit.core.i18n import ngettext, set_language, system_language
from scripts.update_catalogue import source_messages, translations


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(text) if name is not None}


def test_spanish_is_complete_and_holds_nothing_unused():
    spanish = translations()
    assert spanish.keys() == source_messages().keys(), "run python -m scripts.update_catalogue"
    for english, translated in spanish.items():
        pairs = [(english, translated)]
        if not isinstance(english, str):
            pairs = zip(english, translated, strict=True)
        for one, other in pairs:
            assert other, one
            assert placeholders(other) == placeholders(one), one


def test_spanish_plurals():
    set_language("es")
    forms = [ngettext("setup {numbers}", "setups {numbers}", n) for n in (1, 2, 10**6)]
    assert forms == ["estación {numbers}", "estaciones {numbers}", "estaciones {numbers}"]


@pytest.mark.parametrize(("name", "code"), [("es_UY.UTF-8", "es"), ("C", "en"), ("et_EE", "en")])
def test_the_locale_picks_the_language(monkeypatch, name, code):
    for variable in ("FIELDKIT_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("LANG", name)
    assert system_language() == code


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_in_spanish(cli, command):
    text = cli(command, "--help", "--lang", "es").out
    assert text.startswith("Uso: fieldkit")
    assert not {"the", "of", "and", "Options:"} & set(text.split())


def test_usage_errors_are_in_spanish(cli):
    outcome = cli("--lang", "es", "adjust")
    assert (outcome.code, "Falta el argumento" in outcome.err) == (2, True)
