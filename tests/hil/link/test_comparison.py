"""The comparison must be able to fail."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from beatforest.codegen.export import export_library
from beatforest.hil.building.build import build_from_library
from beatforest.hil.checking.comparison import compare_beats
from beatforest.hil.checking.junit import junit_xml
from beatforest.hil.checking.results import RecordResult
from beatforest.host.stream import Beat

BEATS = [Beat(100 * n, "N", 100, 100, (256, 256), (18, 0, 0, 0)) for n in range(1, 9)]
SIGNAL = np.arange(1000, dtype=np.int16)


def differing(mismatch):
    return [(field.name, field.host, field.device) for field in mismatch.fields if field.differs]


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        ({"sample": 301}, ("position", "300", "301")),
        ({"rr_samples": 99}, ("RR", "100", "99")),
        ({"features": (256, -1)}, ("feature rr_next_over_rr0", "256", "-1")),
        ({"features": (256,)}, ("feature rr_next_over_rr0", "256", "none")),
        ({"votes": (18, 0, 0, 1)}, ("votes Q", "0", "1")),
        ({"label": "V"}, ("label", "N", "V")),
        ({"confidence": 99}, ("confidence", "100", "99")),
    ],
)
def test_any_one_value_is_a_mismatch(model, change, shown):
    device = [*BEATS[:2], replace(BEATS[2], **change), *BEATS[3:]]
    beats, mismatches, first = compare_beats("r", [SIGNAL], model, BEATS, device)
    assert (beats, mismatches, first.index, differing(first)) == (8, 1, 2, [shown])


@pytest.mark.parametrize("index", [0, 3, 7])
def test_a_beat_on_one_side_only_is_one_mismatch(model, index):
    fewer, position = BEATS[:index] + BEATS[index + 1 :], str(BEATS[index].sample)
    beats, mismatches, first = compare_beats("r", [SIGNAL], model, BEATS, fewer)
    assert (beats, mismatches, differing(first)[0]) == (8, 1, ("position", position, "none"))
    beats, mismatches, first = compare_beats("r", [SIGNAL], model, fewer, BEATS)
    assert (beats, mismatches, differing(first)[0]) == (8, 1, ("position", "none", position))


def test_a_beat_missed_just_before_the_counter_wraps_is_one_mismatch(model):
    host = [replace(beat, sample=(beat.sample - 450) % 2**32) for beat in BEATS]
    assert compare_beats("r", [SIGNAL], model, host, host[:3] + host[4:])[:2] == (8, 1)


def test_junit_counts_the_records_that_failed(model):
    failed = RecordResult("a", 1.0, (), *compare_beats("a", [SIGNAL], model, BEATS, []))
    passed = RecordResult("b", 1.0, (), *compare_beats("b", [SIGNAL], model, BEATS, BEATS))
    suite = ElementTree.fromstring(junit_xml("uno", [failed, passed], None))[0]
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["2", "1", "0"]


def test_a_silent_device_fails_on_every_beat(model):
    assert compare_beats("r", [SIGNAL], model, BEATS, [])[:2] == (8, 8)


def test_the_signal_around_the_first_mismatch_is_kept_up_to_a_gap(model):
    *_, first = compare_beats("r", [SIGNAL[:50], 200, SIGNAL], model, BEATS, BEATS[:2])
    assert (first.sample, first.signal_start) == (300, 250)
    assert first.signal.tolist() == list(range(50 + 450))


def test_one_changed_threshold_fails_the_comparison(
    run_cli, usable_board, model, model_path, tmp_path
):
    # No beat is early for the changed model. Its forest goes into the library under the old hash.
    changed = replace(model, trees=(replace(model.trees[0], threshold=(30,)), model.trees[1]))
    export_library(model, tmp_path / "library", with_hil=True)
    export_library(changed, tmp_path / "changed")
    forest = (tmp_path / "changed/src/bf_model_forest.c").read_text()
    forest = forest.replace(changed.hash[:8], model.hash[:8])
    (tmp_path / "library/src/bf_model_forest.c").write_text(forest)
    image = build_from_library(usable_board("microbit"), tmp_path / "library").image

    done = run_cli(
        *("hil", "--board", "microbit", "--emulator", "--firmware", image, "--model", model_path),
        *("--junit", tmp_path / "hil.xml"),
    )

    assert done.returncode == 1
    assert re.search(r"First mismatch: record synthetic, beat \d+", done.stdout)
    assert re.search(r"votes S +15 +0  <- differs", done.stdout)
    assert re.search(r"label +S +N  <- differs", done.stdout)
    assert re.search(r"feature rr0_over_mean +(\d+) +\1\n", done.stdout)
    assert "FAIL" in done.stdout
    assert "votes S" in ElementTree.parse(tmp_path / "hil.xml").find(".//failure").text


def test_one_changed_feature_fails_the_comparison(
    run_cli, usable_board, model, model_path, tmp_path
):
    export_library(model, tmp_path, with_hil=True)
    source = tmp_path / "src/bf_intervals.c"
    right, wrong = "* sum.count, sum.total)", "* sum.count, sum.total + 1)"
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong))
    image = build_from_library(usable_board("native"), tmp_path).image

    done = run_cli("hil", "--board", "native", "--firmware", image, "--model", model_path, "--json")

    result = json.loads(done.stdout)
    assert (done.returncode, result["passed"]) == (1, False)
    assert result["mismatches"] > 0
    # The first beat is on time by definition: 256 * 120 / 120 against 256 * 120 / 121.
    assert [f for f in result["first_mismatch"]["fields"] if f["host"] != f["device"]] == [
        {"name": "feature rr0_over_mean", "host": "256", "device": "253"}
    ]
