"""An output path that cannot be written is refused before the work starts."""

import pytest
from typer.testing import CliRunner

from beatforest.cli.main import app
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


@pytest.mark.parametrize(
    "command",
    [
        "build --board native --model KEPT -o KEPT",
        "hil --board native --records walk.csv --junit KEPT",
        "monitor --board native --replay walk.csv --save KEPT",
    ],
)
def test_a_model_or_reference_labels_are_not_written_over(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    for name in ("walk.csv", "walk.labels.csv"):
        (tmp_path / name).touch()
    arguments = command.replace("KEPT", "walk.labels.csv").split()
    with pytest.raises(BeatforestError, match="also an input"):
        CliRunner().invoke(app, arguments, catch_exceptions=False)
