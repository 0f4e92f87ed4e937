"""Keeps every test and doctest off the user's own cache, preferences and language."""

import importlib.util

import pytest

from fieldkit.core.i18n import set_language

collect_ignore = (
    [] if importlib.util.find_spec("pyrtklib5") else ["fieldkit/gnss/rtklib_process.py"]
)


@pytest.fixture(scope="session", autouse=True)
def _scratch_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIELDKIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FIELDKIT_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("FIELDKIT_LANG", "en")
        yield


@pytest.fixture(autouse=True)
def _own_laptop(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path_factory.mktemp("laptop")))
    yield
    set_language("en")
