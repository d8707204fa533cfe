"""Resampling to the device's rate, against arithmetic and SciPy."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from beatforest.host.recording import CHUNK_SAMPLES, ArrayReader, Gap, Recording
from beatforest.host.signal.device_signal import device_rate_hz, device_runs, device_samples
from beatforest.host.simulator import simulate


def recording_of(signal, rate_hz, unit="mV"):
    return Recording(Path("a"), "a", "II", unit, rate_hz, len(signal), ArrayReader(signal))


@pytest.mark.parametrize("rate_hz", [100, 128, 150, 150.05, 360, 513.625, 44100])
def test_a_sine_keeps_its_size_and_phase(rate_hz):
    recording = recording_of(np.sin(60 * np.arange(int(5 * rate_hz)) / rate_hz), rate_hz)
    samples = device_samples(recording)
    expected = 200 * np.sin(60 * np.arange(len(samples)) / device_rate_hz(recording))
    assert len(samples) == pytest.approx(750, abs=1)
    assert samples[20:-20] == pytest.approx(expected[20:-20], abs=1)


def test_after_resampling_only_the_chunks_near_a_gap_are_read_again_to_find_it():
    signal = np.resize(simulate(24).samples / 200, 4 * CHUNK_SAMPLES)
    signal[-1000:-500] = np.nan
    starts = []

    def read(start, stop):
        starts.append(start)
        return signal[start:stop]

    recording = Recording(Path("a"), "a", "II", "mV", 200, len(signal), read)
    device_samples(recording)
    starts.clear()
    assert recording.gaps == (Gap((len(signal) - 1000) / 200, (len(signal) - 500) / 200),)
    assert starts == [3 * CHUNK_SAMPLES]


def test_it_agrees_with_scipy_to_the_count():
    signal = simulate(24).samples / 200
    expected = resample_poly(200 * signal, 5, 12, padtype="edge")
    assert device_samples(recording_of(signal, 360)) == pytest.approx(expected, abs=0.7)


def test_chunking_changes_no_sample_and_no_gap(monkeypatch):
    signal = simulate(240).samples / 200
    signal[4000:14800] = signal[20000:20003] = np.nan

    def runs():
        found = list(device_runs(recording_of(signal, 360)))
        gaps = [run for run in found if isinstance(run, int)]
        return gaps, np.concatenate([run for run in found if not isinstance(run, int)]).tolist()

    whole = runs()
    monkeypatch.setattr("beatforest.host.signal.device_signal.CHUNK_SAMPLES", 1000)
    assert runs() == whole
    assert whole[0] == [30 * 150]
    assert len(whole[1]) == 70 * 150


def test_an_electrode_offset_does_not_overflow_or_ripple():
    assert not device_samples(recording_of(np.full(1000, 300.0), 128)).any()
    assert set(device_samples(recording_of(np.full(1000, 19.0), 128))) == {3800}


@pytest.mark.parametrize(("gain", "offset"), [(1e-6, 0), (1, 512), (-4000, 8e6)])
def test_raw_counts_get_a_qrs_of_about_200(gain, offset):
    ecg = simulate(30, ectopic_share=0)
    samples = device_samples(recording_of(ecg.samples * float(gain) + offset, 150, unit=""))
    assert 170 < np.median([np.ptp(samples[r - 10 : r + 10]) for r in ecg.positions]) < 260
