"""What the Mega has room for, and the tables that its 16-bit pointers cannot reach."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

from beatforest.codegen import forest_flash_bytes
from beatforest.hil import build_firmware, open_board
from beatforest.hil.boards import BOARDS
from beatforest.hil.building.build import stack_reserve_bytes
from beatforest.host import BeatforestError, load_model
from beatforest.host.simulator import simulate

MEGA = BOARDS["mega2560"]
ECG = simulate(35, heart_rate_bpm=130, ectopic_share=0.3).samples


def grown(model, table_bytes):
    """The model with copies of its trees, whose packed forest is just under this size.

    The copies' thresholds are moved, or a compiler would fold them into one.
    """

    def with_trees(count):
        trees = [model.trees[index % len(model.trees)] for index in range(count)]
        moved = [
            replace(tree, threshold=tuple(np.add(tree.threshold, i // len(model.trees)).tolist()))
            for i, tree in enumerate(trees)
        ]
        return replace(model, trees=tuple(moved))

    count = len(model.trees) * table_bytes // forest_flash_bytes(model)
    while forest_flash_bytes(with_trees(count + 1)) <= table_bytes:
        count += 1
    while forest_flash_bytes(with_trees(count)) > table_bytes:
        count -= 1
    return with_trees(count)


def test_beats_and_rhythm_run_together_with_large_tables():
    model = grown(load_model(), 32_000)
    with open_board(MEGA, model=model, rhythm_model="rhythm", emulator=True) as device:
        result = device.compare("fast", [ECG])
        stack_bytes = device.greet().stack_peak_bytes
    assert (result.mismatches, result.warnings) == (0, [])
    assert stack_bytes < stack_reserve_bytes(MEGA, with_rhythm=True)


def test_a_forest_too_large_for_a_table_is_refused_and_runs_as_code_beyond_64_kb():
    model = grown(load_model(), 36_000)
    with pytest.raises(BeatforestError, match=r"32,767 at most. Use --backend emlearn"):
        build_firmware(MEGA, model, progress=lambda *_: pytest.fail("it compiled"))
    assert build_firmware(MEGA, model, "emlearn").flash_bytes > 100_000
    with open_board(MEGA, model=model, backend="emlearn", emulator=True) as device:
        result = device.compare("fast", [ECG])
    assert (result.mismatches, result.warnings) == (0, [])


def test_a_branch_that_the_compiler_misjudges_is_explained():
    if not subprocess.check_output(["avr-gcc", "-dumpversion"], text=True).startswith("5.4"):
        pytest.skip("the fault is known only in avr-gcc 5.4")
    with pytest.raises(BeatforestError, match=r"avr-gcc misjudged .* Use --backend packed"):
        build_firmware(MEGA, load_model("large"), "emlearn")


def test_two_tables_that_together_pass_64_kb_are_refused():
    model, rhythm_model = (
        grown(load_model(name, task=None), 32_767) for name in ("default", "rhythm")
    )
    with pytest.raises(BeatforestError, match=r"tables take 6\d,\d+ bytes.*first 65,536"):
        build_firmware(MEGA, model, rhythm_model=rhythm_model)
