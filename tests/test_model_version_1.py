"""A model file of format version 1 keeps its meaning. The files in the fixture never change.

The model lists every feature of release 1.0, and beats.csv is what that release made of
samples.npy, which is simulated ECG.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

from beatforest.hil.native_core import NativeStream
from beatforest.host import Beat, Stream, load_model

FIXTURE = Path(__file__).parent / "fixtures" / "version_1"
SIMULATED_LABELS = "NNNNNNNNSNNNVNNNNNNVNNVNNNNSNNNNNSNNNNSNNNN"


def stored_beats(feature_names):
    with (FIXTURE / "beats.csv").open(encoding="ascii", newline="") as file:
        return [
            Beat(
                sample=int(row["sample"]),
                label=row["label"],
                confidence=int(row["confidence"]),
                rr_samples=int(row["rr_samples"]),
                features=tuple(int(row[name]) for name in feature_names),
                votes=tuple(int(row[f"votes_{label}"]) for label in "NSVQ"),
            )
            for row in csv.DictReader(file)
        ]


@pytest.mark.parametrize("twin", [Stream, NativeStream])
def test_it_gives_the_beats_that_it_gave_when_it_was_made(twin):
    model = load_model(FIXTURE / "model.json")
    stream = twin(model)
    beats = stream.push(np.load(FIXTURE / "samples.npy")) + stream.flush()
    assert "".join(beat.label for beat in beats) == SIMULATED_LABELS
    assert beats == stored_beats(model.features)
