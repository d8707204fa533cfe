"""docs/guides/own-data.md, run as it is written."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

from beatforest.host.model import load_model

TUTORIAL = (Path(__file__).parents[2] / "docs/guides/own-data.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_tutorial_ends_in_matching_firmware_with_no_public_data(run_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BEATFOREST_DATA", raising=False)
    (script,) = blocks("python")
    exec(script, {})

    outputs = []
    for line in "".join(blocks("sh")).splitlines():
        _, command, *arguments = shlex.split(line)
        result = run_cli(command, *arguments, *([] if command == "export" else ["--json"]))
        assert result.returncode == 0, result.stderr
        outputs.append(result.stdout if command == "export" else json.loads(result.stdout))
    shipped, validated, trained, _, compared = outputs

    labelled = sum(len(p.read_text().splitlines()) - 1 for p in Path("ward").glob("*.labels.csv"))
    assert shipped["beats"] == validated["beats"] == labelled
    assert len(validated["folds"]) == 5
    assert min(validated["f1"].values()) > 90
    assert trained["warnings"] == []
    assert load_model("ward.json").hash in Path("ward-library/src/bf_model.h").read_text()
    assert compared["mismatches"] == 0
    assert compared["beats"] == pytest.approx(labelled, rel=0.05)
