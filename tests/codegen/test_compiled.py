"""The compiled engine against the twin, and how one of them is chosen."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatforest.codegen import FASTEST, library, native_build
from beatforest.codegen.compiled import builds
from beatforest.codegen.compiled.core import ROOM_ROWS
from beatforest.codegen.compiled.engine import _build_once, measuring_digest
from beatforest.firmware.flashing.zig import find_zig
from beatforest.host import (
    BeatforestError,
    EventSettings,
    classification,
    classify,
    episodes,
    find_rhythm,
    load_model,
)
from beatforest.host.classification import classify_with_rhythm
from beatforest.host.engine import TWIN
from beatforest.host.pipeline.features.registry import FEATURES
from beatforest.host.pipeline.rhythm.windows import measure_windows
from beatforest.host.pipeline.verdict import Quality
from beatforest.host.recording import ArrayReader, Recording
from beatforest.host.simulator import simulate

RANDOM = np.random.default_rng(0)
ECG = simulate(30, 2, ectopic_share=0.4).samples
PIECES = [
    piece.astype(np.int16)
    for piece in (
        ECG,
        ECG[:1],
        ECG[:200] // 6,
        simulate(30, 1, noise_mv=0.12).samples,
        150 * np.sin(np.cumsum(RANDOM.normal(0.16, 0.05, 3000))),  # flutter
        RANDOM.normal(0, 400, 2500),
        RANDOM.integers(-32768, 32768, 700),
        np.full(600, 32767),
    )
]
RUNS = st.lists(st.sampled_from(PIECES) | st.integers(1, 6000), min_size=1, max_size=6)
NAMES = ("clarity",)


@pytest.fixture(autouse=True)
def never_falls_back(monkeypatch):
    monkeypatch.setenv("BEATFOREST_ENGINE", "compiled")


def assert_measures_alike(samples, names):
    measured = FASTEST.measure_beats(samples, names)
    for name, expected in vars(TWIN.measure_beats(samples, names)).items():
        np.testing.assert_array_equal(getattr(measured, name), expected, name, strict=True)
    return measured


def test_every_feature_and_every_quality_is_the_twins():
    measured = assert_measures_alike(np.concatenate(PIECES * 2), tuple(FEATURES))
    assert set(measured.quality) == set(Quality)


@settings(max_examples=25)
@given(st.lists(st.sampled_from(PIECES), max_size=4))
def test_the_measures_are_the_twins_on_any_run_of_signals(pieces):
    assert_measures_alike(np.concatenate([ECG[:0], *pieces]), tuple(FEATURES))


@pytest.mark.parametrize("names", [(), NAMES * 2])
def test_features_may_be_none_or_repeated(names):
    assert_measures_alike(ECG, names)


def test_more_beats_than_one_call_has_room_for_all_come_back_from_a_strided_array():
    samples = np.tile(ECG, 70).repeat(2)[::2]
    assert len(assert_measures_alike(samples, NAMES).positions) > 2 * ROOM_ROWS


@settings(max_examples=25)
@given(RUNS)
def test_the_labels_are_the_twins(runs):
    def rows(labeller):
        given = [labeller.gap(run) if isinstance(run, int) else labeller.push(run) for run in runs]
        return [part.tolist() for part in (*given, labeller.flush()) if part is not None]

    assert rows(FASTEST.labeller(load_model())) == rows(TWIN.labeller(load_model()))


def test_labelled_beats_do_not_keep_their_features_in_memory():
    rows = FASTEST.labeller(load_model()).push(simulate(20).samples)
    assert len(rows) > 10
    assert rows.base is None


@settings(max_examples=25)
@given(RUNS, st.sampled_from(PIECES))
def test_the_events_change_at_the_twins_samples_also_after_a_warm_up(runs, warm_up):
    def changes(engine):
        labeller = engine.labeller(load_model(), EventSettings())
        labeller.push(warm_up)
        labeller.flush()
        recorded = labeller.record_events()
        for run in runs:
            labeller.gap(run) if isinstance(run, int) else labeller.push(run)
        labeller.flush()
        return recorded

    assert changes(FASTEST) == changes(TWIN)


@settings(max_examples=25)
@given(RUNS)
def test_the_rhythms_windows_are_the_twins(runs):
    assert list(measure_windows(runs, FASTEST.follower())) == list(measure_windows(runs))


@pytest.mark.parametrize("as_device", [False, True])
def test_one_compiled_pass_gives_the_twins_beats_events_and_rhythm(as_device, monkeypatch):
    signal = np.concatenate([*PIECES[:6], np.full(900, np.nan), ECG, ECG]) / 200
    recording = Recording(Path("a"), "a", "II", "mV", 150, len(signal), ArrayReader(signal))
    (expected,) = episodes.judge_recordings(
        load_model("rhythm", task="rhythm"), [episodes.measure_recording(recording)]
    )
    monkeypatch.setattr(episodes, "_BATCH_WINDOWS", 4)
    monkeypatch.setattr(classification, "CHUNK_SAMPLES", 0)  # so that it takes the threads
    how = {"as_device": as_device, "events": EventSettings()}
    beats, rhythm = classify_with_rhythm(recording, load_model(), engine=FASTEST, **how)
    twins = classify(recording, **how)
    assert beats == twins and len(beats) > 100
    assert beats.events == twins.events != ()
    assert rhythm == expected == find_rhythm(recording, engine=FASTEST)
    assert len(rhythm.episodes) > 2


@pytest.mark.skipif(not find_zig(), reason="the extra ziglang is not installed")
def test_ziglang_alone_builds_the_core_and_the_board_native(run_cli, tmp_path):
    (tmp_path / "sh").symlink_to(shutil.which("sh"))
    np.save(tmp_path / "a.npy", ECG)
    no_compiler = {"PATH": tmp_path, "CC": None, "BEATFOREST_CACHE": tmp_path / "cache"}
    arguments = ("classify", tmp_path / "a.npy", "--fs", 150, "--json")
    twin = run_cli(*arguments, env={"BEATFOREST_ENGINE": "twin"})
    assert run_cli(*arguments, env=no_compiler).stdout == twin.stdout != ""
    hil = run_cli("hil", "--board", "native", "--records", "synthetic", env=no_compiler)
    assert hil.returncode == 0, hil.stderr


def test_a_second_process_builds_nothing(monkeypatch):
    digest = measuring_digest(NAMES)
    _build_once.cache_clear()
    monkeypatch.delattr(native_build, "_compile")
    assert measuring_digest(NAMES) == digest is not None


def test_a_second_process_generates_no_sources_unless_the_generator_has_changed(monkeypatch):
    digest = measuring_digest(NAMES)
    _build_once.cache_clear()
    monkeypatch.setattr(library, "library_sources", None)
    assert measuring_digest(NAMES) == digest
    _build_once.cache_clear()
    monkeypatch.setattr(builds, "_DIGEST_AT_IMPORT", "another")
    with pytest.raises(TypeError, match="not callable"):
        measuring_digest(NAMES)


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_without_a_working_compiler_the_twin_runs_unless_the_core_is_demanded(
    compiler, monkeypatch
):
    monkeypatch.setenv("CC", compiler)
    with pytest.raises(BeatforestError, match=compiler):
        FASTEST.measure_beats(ECG, NAMES)
    monkeypatch.delenv("BEATFOREST_ENGINE")
    assert measuring_digest(NAMES) is None
    assert len(assert_measures_alike(ECG, NAMES).positions) > 20


def test_a_cache_that_cannot_be_written_leaves_the_twin(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path / "file"))
    monkeypatch.delenv("BEATFOREST_ENGINE")
    assert measuring_digest(NAMES) is None


def test_the_twin_can_be_forced_and_then_nothing_is_built(tmp_path, monkeypatch):
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path))
    monkeypatch.setenv("BEATFOREST_ENGINE", "twin")
    assert_measures_alike(ECG, NAMES)
    assert list(tmp_path.iterdir()) == []


def test_an_unknown_engine_is_refused(monkeypatch):
    monkeypatch.setenv("BEATFOREST_ENGINE", "numpy")
    with pytest.raises(BeatforestError, match="auto, compiled, twin"):
        FASTEST.follower()
