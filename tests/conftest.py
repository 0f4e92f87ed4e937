import os

import pytest
from hypothesis import HealthCheck, settings

from fieldkit.cli.main import run
from fieldkit.core.i18n import set_language
from tests.support import PUBLIC, Outcome

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def invoke(*arguments):
        capsys.readouterr()
        code = run([str(argument) for argument in arguments])
        set_language("en")
        return Outcome(code, *capsys.readouterr())

    return invoke


@pytest.fixture(scope="session")
def public():
    """The folder of other people's real files, which are not part of the project."""
    if not PUBLIC.is_dir():
        reason = "the real instrument files are not at ../shared/public"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return PUBLIC


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a scratch file and return its path."""

    def to_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to_file
