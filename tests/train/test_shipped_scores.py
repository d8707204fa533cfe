"""Pins what the shipped models say on DS2, so that no change to them or the pipeline goes unseen.

If a change is meant, run this file with Python to rewrite shipped_scores.json, read the
difference, and measure the figures in the docs again.
"""

import json
from pathlib import Path

import pytest

from beatforest.host import load_model
from beatforest.train import evaluate

PINNED = Path(__file__).with_name("shipped_scores.json")
SCORINGS = {
    "default, reference beats": ("default", "reference"),
    "default, detected beats": ("default", "detected"),
    "large, detected beats": ("large", "detected"),
    "rhythm, seconds": ("rhythm", "reference"),
}


def confusion_rows(scoring):
    """A line for each class of the reference, with a count for each label of the model."""
    name, kind = SCORINGS[scoring]
    confusion = evaluate(load_model(name, task=None), "ds2", kind).confusion
    return ["".join(f"{count:7}" for count in row) for row in confusion.tolist()]


@pytest.mark.parametrize("scoring", SCORINGS)
def test_a_shipped_model_keeps_its_confusion_matrix(scoring, data_dir):
    pinned = json.loads(PINNED.read_text(encoding="utf-8"))[scoring]
    assert confusion_rows(scoring) == pinned, f"if this is meant, run: python {__file__}"


if __name__ == "__main__":
    matrices = {scoring: confusion_rows(scoring) for scoring in SCORINGS}
    PINNED.write_text(json.dumps(matrices, indent=2) + "\n", encoding="utf-8")
