import numpy as np
import pytest

from beatforest.codegen.backends import BACKENDS
from beatforest.hil.native_core import DRIVER, CoreCrashError, NativeStream
from beatforest.host.data.datasets import find_records, load_record
from beatforest.host.errors import BeatforestError
from beatforest.host.model import load_model
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream


@pytest.fixture(scope="module")
def ds2(data_dir):
    """Each record's samples, and the host model's beats."""
    records = []
    for source in find_records(["ds2"], data_dir):
        samples, host = load_record(source).samples, Stream(load_model())
        records.append((samples, host.push(samples) + host.flush()))
    return records


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_back_end_gives_the_host_models_beats_on_all_of_ds2(ds2, backend):
    model = load_model()
    assert sum(len(beats) for _, beats in ds2) > 45_000
    for samples, expected in ds2:
        with NativeStream(model, backend) as core:
            assert core.push(samples) + core.flush() == expected


def test_gaps_status_and_heart_rate_follow_the_host_model():
    samples = simulate(20).samples

    def story(stream):
        steps = [(stream.push, samples), (stream.gap, 2**32 + 5), (stream.push, samples)]
        steps.append((stream.push, np.zeros(600, np.int16)))
        return [(step(value), stream.signal_status, stream.heart_rate_bpm) for step, value in steps]

    assert story(NativeStream(load_model())) == story(Stream(load_model()))


@pytest.mark.parametrize("samples", [[0.5], [40000], [[1, 2], [3, 4]]])
def test_samples_that_int16_would_change_are_refused(samples):
    with pytest.raises(BeatforestError, match="int16"):
        NativeStream(load_model()).push(samples)


def test_the_sanitizers_report_a_fault_in_the_core(monkeypatch, tmp_path):
    faulty = tmp_path / DRIVER.name
    faulty.write_text(DRIVER.read_text().replace("block[i]", "samples[i - 1]"))
    monkeypatch.setattr("beatforest.hil.native_core.DRIVER", faulty)
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path))
    with pytest.raises(CoreCrashError, match="out of bounds"):
        NativeStream(load_model(), sanitize=True).push([1])
