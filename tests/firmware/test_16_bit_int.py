"""The AVR against the host, on input that drives each sum and product towards its bound.

The sanitizers cannot see an overflow that happens only where int has 16 bits.
"""

from dataclasses import replace

import numpy as np
import pytest

from beatforest.hil.boards import BOARDS
from beatforest.hil.building.build import missing_build_tools
from beatforest.hil.checking.device import connect
from beatforest.hil.emulators import missing_emulator_tools
from beatforest.hil.link.targets import open_target
from beatforest.host import Model, load_model
from beatforest.host.model import Gate
from beatforest.host.pipeline.features.registry import FEATURE_GROUPS, FEATURES
from beatforest.host.pipeline.forest import Tree
from beatforest.host.pipeline.rhythm import RHYTHM_FEATURES
from beatforest.host.simulator import simulate

LOW, HIGH = -32768, 32767


def pulses(period, width, count):
    return np.where(np.arange(period * count) % period < width, HIGH, LOW)


def extreme_runs():
    random = np.random.default_rng(0)

    def ecg(seconds, heart_rate_bpm, gain, offset=0):
        samples = simulate(seconds, 1, heart_rate_bpm=heart_rate_bpm, ectopic_share=0.5).samples
        return np.clip(samples * float(gain) + offset, LOW, HIGH).astype(np.int64)

    irregular = np.concatenate([pulses(period, 3, 1) for period in random.integers(31, 440, 20)])
    ripple = random.integers(0, 2, len(irregular))  # or the signal check would call it a rail
    return [
        *(ecg(20, 75, 130, -10_000), np.full(300, HIGH), ecg(20, 220, -400), np.full(300, LOW)),
        *(1, irregular ^ ripple, ecg(40, 25, 150), 2**32 - 16_000, ecg(15, 75, 0.2, HIGH - 80)),
        *(random.integers(LOW, HIGH + 1, 1500), random.choice([LOW, HIGH], 1500), 65_536),
        *(pulses(8, 4, 50), pulses(24, 12, 40), pulses(31, 5, 70) ^ np.arange(31 * 70) % 2),
    ]


def compare_on(board_name, model, rhythm_model=None):
    board = BOARDS[board_name]
    if missing := missing_build_tools(board) + missing_emulator_tools(board):
        pytest.skip(f"the {board_name} needs {', '.join(missing)}")
    with (
        open_target(board, model, emulator=True, rhythm_model=rhythm_model) as target,
        connect(target, model, rhythm_model=rhythm_model) as device,
    ):
        result = device.compare("extremes", extreme_runs())
    assert not result.first_mismatch, result.first_mismatch.describe()
    return result


def test_the_large_forest_a_gate_and_all_features_but_the_papers_agree():
    """One build holds them all, for which only the Mega has room."""
    large, default = load_model("large"), load_model()
    ours = [name for name in FEATURES if name not in FEATURE_GROUPS["paper"]]
    features = tuple(dict.fromkeys([*large.features, *default.measured, *ours]))
    columns = [features.index(name) for name in default.measured]
    trees = [replace(t, feature=tuple(columns[i] for i in t.feature)) for t in default.gate.trees]
    model = replace(large, features=features, gate=Gate((), tuple(trees)))
    assert compare_on("mega2560", model).beats > 200


def test_every_rhythm_feature_agrees():
    one_leaf = (Tree((), (), (), (), ((15, 0, 0, 0),)),)
    every_feature = Model("registry", tuple(RHYTHM_FEATURES), one_leaf, task="rhythm")
    assert compare_on("uno", Model("small", ("earliness",), one_leaf), every_feature).rhythms > 10
