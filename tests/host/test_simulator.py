from collections import Counter

import numpy as np
import pytest

from beatforest.host.model import load_model
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream


def test_a_seed_fixes_the_signal():
    assert np.array_equal(simulate(20, 1).samples, simulate(20, 1).samples)
    assert not np.array_equal(simulate(20, 1).samples, simulate(20, 2).samples)


@pytest.mark.parametrize("rate_bpm", [45, 72, 140])
def test_the_heart_beats_at_the_rate_asked(rate_bpm):
    ecg = simulate(300, heart_rate_bpm=rate_bpm, ectopic_share=0)
    assert len(ecg.samples) == 300 * 150
    assert set(ecg.labels) == {"N"}
    assert len(ecg.positions) == pytest.approx(5 * rate_bpm, rel=0.02)


def test_ectopic_beats_are_early_and_only_v_beats_make_up_the_time():
    ecg = simulate(600)
    intervals, labels = np.diff(ecg.positions) / 125, np.array(ecg.labels[1:-1])
    before, both = intervals[:-1], intervals[:-1] + intervals[1:]
    assert before[labels != "N"].max() < 0.8 < before[labels == "N"].min()
    assert both[labels == "V"].mean() == pytest.approx(2, abs=0.05)
    assert both[labels == "S"].mean() < 1.85


def test_the_shipped_model_finds_the_beats_and_tells_the_classes_apart():
    ecg, stream = simulate(600), Stream(load_model())
    beats = stream.push(ecg.samples) + stream.flush()
    found = np.array([beat.sample for beat in beats])
    nearest = np.abs(found - ecg.positions[:, None]).argmin(axis=1)
    assert abs(len(beats) - len(ecg.positions)) <= 3
    assert np.mean(np.abs(found[nearest] - ecg.positions) <= 3) > 0.99
    agreed = Counter(t for t, i in zip(ecg.labels, nearest, strict=True) if beats[i].label == t)
    for label, count in Counter(ecg.labels).items():
        assert agreed[label] > 0.8 * count, label
