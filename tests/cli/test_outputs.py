"""An output path that cannot be written is refused before the work starts."""

import pytest

from beatforest.cli.outputs import check_output
from beatforest.host.errors import BeatforestError


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("notes.txt/model.json", "no writable folder"),
        ("notes.txt/new/model.json", "no writable folder"),
        (".", "not a regular file"),
    ],
)
def test_a_path_that_cannot_become_a_file_is_refused(tmp_path, name, cause):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(BeatforestError, match=cause):
        check_output(tmp_path / name, [])


def test_missing_folders_are_accepted_and_not_yet_made(tmp_path):
    check_output(tmp_path / "new" / "newer" / "model.json", [])
    assert list(tmp_path.iterdir()) == []
