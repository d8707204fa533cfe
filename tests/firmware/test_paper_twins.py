"""The paper's features in C: equal to the host's, with 16-bit int too, and in any combination."""

import random

import numpy as np
import pytest

from beatforest.hil.boards import get_board
from beatforest.hil.building.build import build_firmware, missing_build_tools
from beatforest.hil.checking.device import connect
from beatforest.hil.emulators import missing_emulator_tools
from beatforest.hil.link.targets import open_target
from beatforest.hil.native_core import NativeStream
from beatforest.host.model import Model
from beatforest.host.pipeline.features.registry import FEATURE_GROUPS
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream

NAMES = FEATURE_GROUPS["paper"]
NORMALISED = [name for name in NAMES if name.endswith("_norm")]
UNO_RAM_BYTES = 2048


def model_of(features):
    stump = Tree((0,), (100,), (-1,), (-2,), ((15, 0, 0, 0), (0, 0, 15, 0)))
    return Model("features", tuple(features), (stump,), {})


def hard_runs(seconds):
    """Beats of either polarity up to full scale, a gap, and noise that spans all of int16."""
    generator = np.random.default_rng(0)
    ecg = simulate(seconds, seed=2, ectopic_share=0.3, noise_mv=0.05).samples.astype(np.int64)
    loud = np.clip(-250 * ecg + 20_000, -32768, 32767)
    spikes = np.where(generator.random(len(ecg)) < 0.02, 32767, -32768)
    noise = generator.integers(-32768, 32768, len(ecg))
    return [ecg, 700, loud, spikes, -1 - spikes, noise]


def skip_without_tools(board):
    if missing := missing_build_tools(board) + missing_emulator_tools(board):
        pytest.skip(f"{board.name} needs {', '.join(missing)}")


def run_on(board, features):
    """Compare an emulated board with the host, and return its stack's peak."""
    skip_without_tools(board)
    model = model_of(features)
    with open_target(board, model, emulator=True) as target, connect(target, model) as device:
        result = device.compare("hard", hard_runs(15))
        assert not result.first_mismatch, result.first_mismatch.describe()
        assert result.beats > 32
        return device.greet().stack_peak_bytes


def test_all_85_agree_under_the_sanitizers():
    def beats_of(stream):
        beats = []
        for run in hard_runs(200):
            beats += (stream.gap(run) if isinstance(run, int) else stream.push(run)) or []
        return beats + stream.flush()

    expected = beats_of(Stream(model_of(NAMES)))
    assert np.ptp([beat.features for beat in expected], axis=0).all()
    assert beats_of(NativeStream(model_of(NAMES), sanitize=True)) == expected


@pytest.mark.parametrize("seed", range(4))
def test_any_six_build_and_pass_hil(seed):
    run_on(get_board("native"), random.Random(seed).sample(NAMES, 6))


@pytest.mark.parametrize("third", range(3))
def test_every_feature_agrees_where_int_has_16_bits(third):
    run_on(get_board("uno"), NAMES[third::3])


def test_the_six_with_the_most_state_fit_the_uno():
    uno, features = get_board("uno"), NORMALISED[:5] + NORMALISED[-1:]
    stack_bytes = run_on(uno, features)
    assert build_firmware(uno, model_of(features)).ram_bytes + stack_bytes < UNO_RAM_BYTES


def test_a_build_keeps_only_the_tables_and_the_state_that_it_uses():
    uno = get_board("uno")
    skip_without_tools(uno)
    small = build_firmware(uno, model_of(["hbf_d4_c1", "qrs_w2_norm", "qrs_w4"]))
    large = build_firmware(uno, model_of(["hbf_d4_c1", "qrs_w2_norm", "qrs_w4_norm"]))
    assert large.ram_bytes - small.ram_bytes == 32 * 2

    large = build_firmware(uno, model_of(["hbf_d4_c1", "qrs_w2_norm", "hbf_d5_c0"]))
    assert large.ram_bytes == small.ram_bytes
    assert 75 * 2 <= large.flash_bytes - small.flash_bytes < 2 * 75 * 2
