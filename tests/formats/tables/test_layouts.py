"""The kind, not the case: seeded layouts of one survey, and seeded damage to them."""

import io
import zipfile

import pytest

from fieldkit.core.errors import FieldkitError
from fieldkit.formats.options import ReadOptions
from fieldkit.workflows.inspection import inspect_file
from tests.formats.tables.layouts import Layout, tally
from tests.fuzzing import mutations


def test_a_survey_is_read_rightly_or_with_a_word_of_why_not(tmp_path):
    plain, others = tally(range(130), tmp_path)
    assert set(plain) == {"right"}
    assert "silent" not in others
    assert min(plain["right"], others["stopped"], others["right, with a finding"]) > 20


@pytest.mark.parametrize("seed", range(12))
def test_damage_gives_items_or_our_error(tmp_path, seed):
    layout = Layout(seed)
    path = layout.write(tmp_path)
    for data in damaged(path.read_bytes(), 12, seed):
        path.write_bytes(data)
        seen = inspect_file(path, ReadOptions(crs=layout.crs))
        assert isinstance(seen.error, FieldkitError) != (seen.contents is not None)
        assert seen.view()


def damaged(data, count, seed):
    """In a workbook the damage goes into a sheet or the styles, where the archive cannot see it."""
    if not data.startswith(b"PK"):
        yield from mutations(data, count, seed)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for target in ("xl/worksheets/sheet1.xml", "xl/styles.xml"):
        for content in mutations(members[target], count // 2, seed):
            with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
                for name, member in (members | {target: content}).items():
                    copy.writestr(name, member)
            yield stream.getvalue()
