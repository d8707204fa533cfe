"""The resampler: C under the sanitizers against its twin, and the twin against arithmetic."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforest.codegen.library import library_sources
from beatforest.codegen.native_build import build_program
from beatforest.host import Stream, load_model
from beatforest.host.errors import BeatforestError
from beatforest.host.pipeline.resampler import Resampler
from beatforest.host.simulator import simulate
from beatforest.host.storage import cache_dir

SENSOR_RATES_HZ = [100, 125, 128, 151, 250, 256, 360, 500, 512, 1000]
SANITIZE = ["-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]

int16s = st.sampled_from([-32768, 32767, 0]) | st.integers(-32768, 32767)
chunks = st.lists(int16s, max_size=150) | st.builds(
    lambda high, width: ([high] * width + [~high] * width) * 6, int16s, st.integers(1, 15)
)
gaps = st.integers(0, 2000) | st.integers(2**31, 2**32 - 1)


@pytest.fixture(scope="module")
def in_c():
    library = library_sources(load_model(), "packed")
    sources = {name: text for name, text in library.items() if name.endswith((".h", "sampler.c"))}
    sources["driver.c"] = Path(__file__).with_name("resampler_driver.c").read_text()
    program = build_program(sources, SANITIZE, cache_dir() / "resampler")

    def run(rate_hz, runs):
        lines = [str(rate_hz)]
        for run in runs:
            lines += [f"g {run}"] if isinstance(run, int) else [f"s {value}" for value in run]
        text = "\n".join(lines)
        return subprocess.check_output([program], input=text, text=True).splitlines()

    return run


def on_host(rate_hz, runs):
    resampler, lines = Resampler(rate_hz), []
    for run in runs:
        if isinstance(run, int):
            lines.append(f"g {resampler.gap(run) % 2**32}")
        else:
            lines += [f"s {value}" for value in resampler.push(np.array(run, np.int16))]
    return lines


def sine(frequency_hz, rate_hz, count):
    return 10000 * np.sin(2 * np.pi * frequency_hz * np.arange(count) / rate_hz + 1)


def resampled_sine(frequency_hz, rate_hz):
    samples = np.rint(sine(frequency_hz, rate_hz, 2 * rate_hz)).astype(np.int16)
    return Resampler(rate_hz).push(samples)


@given(st.sampled_from(SENSOR_RATES_HZ) | st.integers(100, 1000), st.lists(chunks | gaps))
def test_c_and_host_agree_on_any_input_chunking_and_gaps(in_c, rate_hz, runs):
    assert in_c(rate_hz, runs) == on_host(rate_hz, runs)


@pytest.mark.parametrize("rate_hz", [100, 149, 997, 1000])
def test_c_and_host_agree_at_every_phase_on_full_scale_noise(in_c, rate_hz):
    noise = np.random.default_rng(rate_hz).choice([-32768, 32767], 20_000).tolist()
    assert in_c(rate_hz, [noise]) == on_host(rate_hz, [noise])


def test_the_signal_that_fits_the_filter_best_saturates_and_does_not_wrap(in_c):
    worst = np.where(np.sinc(np.arange(-100, 101) * 150 / 1000) >= 0, 32767, -32768).tolist()
    assert in_c(1000, [worst])[15] == "s 32767"


@pytest.mark.parametrize("rate_hz", [0, 99, 1001, 65535])
def test_a_rate_out_of_range_is_refused_and_gives_nothing(in_c, rate_hz):
    assert in_c(rate_hz, [[1] * 100, 7]) == ["refused", "g 0"]
    with pytest.raises(BeatforestError, match="from 100 to 1000"):
        Resampler(rate_hz)


@given(st.integers(100, 1000), int16s)
def test_a_steady_input_passes_unchanged_from_the_first_sample(rate_hz, level):
    assert set(Resampler(rate_hz).push(np.full(rate_hz, level, np.int16))) == {level}


def test_150_hz_passes_unchanged():
    noise = np.random.default_rng(0).integers(-32768, 32768, 500).astype(np.int16)
    assert Resampler(150).push(noise).tolist() == noise[:-4].tolist()


@pytest.mark.parametrize("rate_hz", SENSOR_RATES_HZ)
def test_the_ecg_band_keeps_its_size_and_its_time_within_two_percent(rate_hz):
    for frequency_hz in range(1, min(rate_hz, 150) // 3 + 1):
        output = resampled_sine(frequency_hz, rate_hz)
        error = output - sine(frequency_hz, 150, len(output))
        assert np.abs(error[10:]).max() < 200, frequency_hz


@pytest.mark.parametrize("rate_hz", [250, 256, 360, 500, 512, 1000])
def test_what_would_fold_below_50_hz_is_40_db_down(rate_hz):
    for frequency_hz in range(100, rate_hz // 2):
        assert np.abs(resampled_sine(frequency_hz, rate_hz)[10:]).max() <= 100, frequency_hz


@given(st.integers(100, 1000), st.lists(st.tuples(st.integers(0, 300), st.integers(0, 10**6))))
def test_outputs_and_losses_add_up_to_the_time_that_has_passed(rate_hz, runs):
    resampler, inputs, outputs = Resampler(rate_hz), 0, 0
    for present, missing in runs:
        outputs += len(resampler.push(np.zeros(present, np.int16))) + resampler.gap(missing)
        inputs += present + missing
    assert 0 <= outputs * rate_hz - inputs * 150 < rate_hz


@pytest.mark.parametrize("rate_hz", [128, 512])
def test_beats_from_a_sensor_are_found_at_their_true_times(rate_hz):
    ecg = simulate(60, seed=1)
    times = np.arange(60 * rate_hz) * 150 / rate_hz
    sensor = np.interp(times, np.arange(len(ecg.samples)), ecg.samples).astype(np.int16)
    found = np.array([b.sample for b in Stream(load_model()).push(Resampler(rate_hz).push(sensor))])
    assert max(np.abs(found - position).min() for position in ecg.positions[3:-3]) <= 6
