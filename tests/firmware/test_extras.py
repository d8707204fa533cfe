"""The scaler against its twin and arithmetic, and the Bluetooth bytes against the specification."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforest.codegen.library import library_sources
from beatforest.codegen.native_build import build_program
from beatforest.hil.native_core import SANITIZED_FLAGS
from beatforest.host import BeatforestError, Stream, load_model
from beatforest.host.data.datasets import find_records, load_record
from beatforest.host.pipeline.scaler import Scaler
from beatforest.host.storage import cache_dir

ADS1292R = 20_798  # counts a millivolt

int32s = st.sampled_from([-(2**31), 2**31 - 1, 0]) | st.integers(-(2**31), 2**31 - 1)
scales = st.sampled_from([1, 200, 65_535, 65_536, 2**32 - 1]) | st.integers(1, 2**32 - 1)
steps_mv = st.sampled_from([0, 20, -20, 20.01]) | st.floats(-25, 25)


@pytest.fixture(scope="module")
def in_c():
    wanted = (".h", "bf_scaler.c", "bf_bluetooth.c")
    library = library_sources(load_model(), "packed")
    sources = {name: text for name, text in library.items() if name.endswith(wanted)}
    sources["driver.c"] = Path(__file__).with_name("extras_driver.c").read_text()
    program = build_program(sources, SANITIZED_FLAGS, cache_dir() / "extras")
    return lambda text: subprocess.check_output([program], input=text, text=True).split()


def scale_in_c(in_c, counts_per_mv, samples):
    is_taken, *outputs = in_c(" ".join([f"i {counts_per_mv}", *(f"s {x}" for x in samples)]))
    assert is_taken == str(int(counts_per_mv > 0))
    return list(map(int, outputs))


@given(scales, st.lists(st.tuples(int32s, steps_mv, st.integers(1, 40)), min_size=1, max_size=8))
def test_the_scaler_and_its_twin_agree_and_never_wrap(in_c, counts_per_mv, ramps):
    chunks = [
        np.clip(start + np.arange(count) * round(mv * counts_per_mv), -(2**31), 2**31 - 1)
        for start, mv, count in ramps
    ]
    twin = Scaler(counts_per_mv)
    outputs = np.concatenate([twin.push(chunk) for chunk in chunks]).astype(int)
    assert outputs.tolist() == scale_in_c(in_c, counts_per_mv, np.concatenate(chunks))
    assert np.abs(outputs).max() <= 16_384 + 4_001
    assert np.abs(np.diff(outputs, prepend=0)).max() <= 4_001 + 20


@pytest.mark.parametrize("counts_per_mv", [200, 2_621, ADS1292R, 5_324_288])
def test_a_millivolt_is_200_counts_on_any_offset(counts_per_mv):
    pulse = np.tile([0, 0, 1, 0, -2], 3) * counts_per_mv - 300 * counts_per_mv
    assert Scaler(counts_per_mv).push(pulse) == pytest.approx([0, 0, 200, 0, -400] * 3, abs=2)


def test_a_jump_is_left_out_and_a_stuck_input_stays_flat():
    millivolts = np.array([0, 10, 310, 311, *[311] * 5000])
    outputs = Scaler(ADS1292R).push(millivolts * ADS1292R)
    assert outputs[:4] == pytest.approx([0, 2000, 2000, 2200], abs=2)
    assert len(set(outputs[3:])) == 1


def test_a_record_on_300_mv_of_offset_and_drift_keeps_its_beats(in_c, data_dir):
    samples = load_record(find_records(["208"], data_dir)[0]).samples[: 600 * 150]
    time_s = np.arange(len(samples)) / 150
    drift_mv = 300 * np.cos(np.pi * time_s / 600)  # from +300 mV to -300: twice int16's range
    wide = np.rint((samples / 200 + drift_mv) * ADS1292R).astype(np.int32)
    scaled = scale_in_c(in_c, ADS1292R, wide)
    assert scaled == Scaler(ADS1292R).push(wide).tolist()

    plain = Stream(load_model()).push(samples)
    found = {beat.sample: beat.label for beat in Stream(load_model()).push(scaled)}
    same = [b for b in plain if b.label in (found.get(b.sample + lag) for lag in (-1, 0, 1))]
    assert len(found) == pytest.approx(len(plain), rel=0.005)
    assert len(same) >= 0.98 * len(plain) > 900


def test_no_scale_and_too_wide_a_sample_are_refused(in_c):
    assert scale_in_c(in_c, 0, [0, 5, -5]) == [0, 0, 0]
    for bad in (lambda: Scaler(0), lambda: Scaler(2.5), lambda: Scaler(1).push([2**31])):
        with pytest.raises(BeatforestError):
            bad()


# Flags: 1 a two-byte rate, 2 contact, 4 contact is sensed, 0x10 intervals. Then the rate, and the
# intervals in 1/1024 s, oldest first, with the low byte first.
@pytest.mark.parametrize(
    ("calls", "measurements"),
    [
        ("m 72", ["06 48"]),
        ("o 0", ["04 00"]),
        ("r 150 r 75 m 80 m 80", ["16 50 0004 0002", "06 50"]),
        ("r 125 r 1 m 255", ["16 ff 5503 0700"]),  # 853.3 and 6.8 ticks
        ("r 30 m 300", ["17 2c01 cd00"]),
        ("r 0 r 450 m 60", ["06 3c"]),
        ("r 75 " + "r 150 " * 8 + "r 300 m 60", ["16 3c" + " 0004" * 8 + " 0008"]),
        ("r 75 " + "r 150 " * 8 + "m 256", ["17 0001" + " 0004" * 8]),
    ],
)
def test_a_heart_rate_measurement_has_the_specifications_layout(in_c, calls, measurements):
    assert list(map(bytes.fromhex, in_c(calls))) == list(map(bytes.fromhex, measurements))
