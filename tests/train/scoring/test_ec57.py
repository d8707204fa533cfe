import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforest.host.data.annotations import Annotations
from beatforest.host.data.datasets import find_records, load_record
from beatforest.train.examples.reference import CLASSES, Reference, reference_beats
from beatforest.train.scoring.ec57 import compare_beats
from beatforest.train.scoring.scores import count_ratios

CASES = ["mitdb/108", "mitdb/203", "mitdb/207", "mitdb/208", "mitdb/209", "mitdb/217"]
CASES += ["svdb/800", "svdb/841"]
MARK = 300 * 360


def events(true, test, start_s=0, reference=None):
    """Each scored event as two letters, for normal beats at 360 Hz."""
    reference = reference or Reference(360, np.array(true, np.int64), "N" * len(true))
    samples = np.array(test, np.int64)
    pairs = compare_beats(reference, samples, np.zeros_like(samples), start_s)
    return [CLASSES[r] + CLASSES[t] for r, t in zip(pairs.reference, pairs.test, strict=True)]


@pytest.mark.parametrize("name", CASES)
def test_counts_are_those_of_bxb(name, shared_dir, data_dir):
    expected = json.loads((shared_dir / "ec57/expected.json").read_text())[name]
    with (shared_dir / "ec57" / f"{name.replace('/', '-')}.csv").open() as file:
        rows = list(csv.DictReader(file))
    confusion = compare_beats(
        reference_beats(load_record(find_records([name], data_dir)[0]).annotations),
        np.array([int(row["sample"]) for row in rows]),
        np.array([CLASSES.index(row["label"]) for row in rows]),
    ).confusion

    assert confusion.tolist() == [[expected["pairs"][r][t] for t in CLASSES] for r in CLASSES]
    ratios = count_ratios(confusion, "detected")
    for key, counts in expected["ratios"].items():
        label, measure = key.split("_")
        measure = {"se": "sensitivity", "pp": "predictivity"}[measure]
        assert list(ratios[measure, label.upper()]) == counts, key


def test_the_window_of_150_ms_includes_its_ends():
    assert events([1000, 2000], [1054, 1946]) == ["NN", "NN"]
    assert events([1000, 2000], [1055, 1945]) == ["NO", "ON", "ON", "NO"]


def test_the_nearer_of_two_detections_is_paired():
    assert events([1000], [960, 1005]) == ["ON", "NN"]


def test_a_nearer_detection_is_left_for_the_next_beat_if_it_fits_that_better():
    assert events([1000, 1035], [960, 1030]) == ["NN", "NN"]


def test_the_first_five_minutes_are_not_scored():
    assert events([1000, MARK + 500], [5000, MARK + 500], 300) == ["NN"]


def test_a_detection_just_before_the_mark_pairs_with_a_beat_just_after_it():
    assert events([MARK + 5, MARK + 300], [MARK - 5, MARK + 300], 300) == ["NN", "NN"]


def test_a_late_detection_of_a_beat_before_the_mark_is_not_false():
    assert events([MARK - 5, MARK + 300], [MARK + 5, MARK + 300], 300) == ["NN"]


def test_flutter_is_ignored_until_its_end_mark_or_the_end():
    marks = {100: "N", 400: "[", 500: "N", 900: "]", 1200: "N", 1500: "["}
    annotations = Annotations(360, np.array([*marks]), (*marks.values(),), ("",) * len(marks))
    reference = reference_beats(annotations)
    assert events([], [100, 600, 1000, 1200, 9000], reference=reference) == ["NN", "ON", "NN"]


@given(*[st.lists(st.integers(0, 2000), unique=True, max_size=30).map(sorted)] * 2)
def test_every_beat_of_both_lists_is_counted_once(true, test):
    scored = events(true, test)
    assert sum(event[0] == "N" for event in scored) == len(true)
    assert sum(event[1] == "N" for event in scored) == len(test)
