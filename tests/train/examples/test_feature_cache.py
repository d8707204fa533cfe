import errno

import numpy as np
import pytest

from beatforest.host.pipeline.measure import measure_beats
from beatforest.host.simulator import simulate
from beatforest.train.examples import feature_cache
from beatforest.train.examples.feature_cache import measure_cached, source_digest

ECG = simulate(30)
NAMES = ("rr0", "qrs_w2")


def assert_right(cache, samples=ECG.samples, names=NAMES, positions=None):
    cached = measure_cached(samples, names, positions, cache)
    for name, expected in vars(measure_beats(samples, names, positions)).items():
        assert np.array_equal(getattr(cached, name), expected)


def files(cache):
    return [path for path in cache.rglob("*") if path.is_file()]


def test_the_second_call_measures_nothing(tmp_path, monkeypatch):
    assert_right(tmp_path)
    monkeypatch.delattr(feature_cache, "FASTEST")
    assert_right(tmp_path)


def test_each_input_is_part_of_the_key(tmp_path, monkeypatch):
    assert_right(tmp_path)
    assert_right(tmp_path, samples=ECG.samples // 2)
    assert_right(tmp_path, names=NAMES[::-1])
    assert_right(tmp_path, positions=ECG.positions)
    assert_right(tmp_path, positions=ECG.positions + 1)
    monkeypatch.setattr(feature_cache, "PIPELINE_DIGEST", "edited")
    assert_right(tmp_path)
    assert len(files(tmp_path)) == 6


def test_the_twin_and_each_build_of_the_core_have_entries_of_their_own(tmp_path, monkeypatch):
    for engine, compiler in [("twin", "cc"), ("compiled", "cc"), ("compiled", "cc -DEDITED")]:
        monkeypatch.setenv("BEATFOREST_ENGINE", engine)
        monkeypatch.setenv("CC", compiler)
        assert_right(tmp_path)
    assert len(files(tmp_path)) == 3


def test_an_edit_anywhere_in_the_pipeline_changes_its_digest(tmp_path):
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/widths.py").write_text("LEVEL = 2")
    before = source_digest(tmp_path)
    (tmp_path / "paper/widths.py").write_text("LEVEL = 4")
    assert source_digest(tmp_path) != before


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:200] + b"\xff" + b[201:]]
)
def test_a_damaged_entry_is_measured_again(tmp_path, damage):
    assert_right(tmp_path)
    (entry,) = files(tmp_path)
    entry.write_bytes(damage(entry.read_bytes()))
    assert_right(tmp_path)


def test_a_full_disk_leaves_no_entry_and_loses_no_result(tmp_path, monkeypatch):
    def fill_disk(file, **arrays):
        file.write(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez", fill_disk)
    assert_right(tmp_path)
    assert files(tmp_path) == []
