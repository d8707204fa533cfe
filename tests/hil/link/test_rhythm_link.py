"""The rhythm option over the link."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from beatforest.codegen.export import export_library
from beatforest.hil.building.build import build_firmware, build_from_library, stack_reserve_bytes
from beatforest.hil.checking.device import connect
from beatforest.hil.emulators import AnalogInput, run_emulator
from beatforest.hil.link.connection import identify, open_link
from beatforest.hil.link.targets import Target, open_target
from beatforest.hil.live.feeds import sample_live
from beatforest.host.errors import BeatforestError
from beatforest.host.model import load_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream


@pytest.fixture(scope="module")
def rhythm_model():
    return load_model("rhythm", task="rhythm")


def test_the_rhythm_is_compared_on_the_microbit(run_cli, usable_board, model_path):
    usable_board("microbit")
    done = run_cli("hil", "--emulator", "--with-rhythm", "--model", model_path, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["mismatches"], result["rhythms"]) == (0, 0, 600 // 15 + 1)


def test_a_boards_rhythm_is_compared_unasked_and_over_a_bad_cable(
    usable_board, model, rhythm_model, ecg
):
    pytest.importorskip("termios")
    from .fault_injector import Damage, faulty_cable

    board, damage = usable_board("native"), Damage(flip=0.002, drop=0.002)
    with (
        open_target(board, model, emulator=True, rhythm_model=rhythm_model) as target,
        faulty_cable(target.url, to_board=damage, to_host=damage) as cable,
        connect(Target(cable.port), model) as device,
    ):
        result = device.compare("ecg", [ecg[:9000], 300, ecg[9000:]])
    assert (result.mismatches, result.rhythms) == (0, 4 + 1 + 4 + 1)


def test_changed_rhythm_votes_fail_the_comparison(usable_board, model, rhythm_model, ecg, tmp_path):
    changed = replace(rhythm_model, trees=(Tree((), (), (), (), ((0, 7, 0, 0),)),))
    export_library(model, tmp_path, with_hil=True, rhythm_model=changed)
    for source in tmp_path.glob("src/*"):
        source.write_text(source.read_text().replace(changed.hash, rhythm_model.hash))
    board = usable_board("native")
    with (
        open_target(board, model, image=build_from_library(board, tmp_path).image) as target,
        connect(target, model) as device,
    ):
        result = device.compare("ecg", [ecg])
    first = result.first_mismatch
    assert (result.mismatches, first.kind, first.sample) == (9, "rhythm", 15 * 150 - 1)
    assert {field.name: field.device for field in first.fields}["votes A"] == "7"
    assert not [field for field in first.fields if field.differs and "feature" in field.name]


def test_a_board_without_the_rhythm_model_is_refused_when_it_is_wanted(
    start_board, model, rhythm_model
):
    with pytest.raises(BeatforestError, match=r"is missing.*beatforest flash.*--with-rhythm"):
        connect(Target(start_board()), model, rhythm_model=rhythm_model).__enter__()


def test_live_mode_sends_the_rhythm_every_five_seconds(usable_board, model, rhythm_model, ecg):
    board = usable_board("uno")
    image = build_firmware(board, model, rhythm_model=rhythm_model).image
    analog = AnalogInput(2048 + 4 * ecg, np.zeros(len(ecg), bool))
    with run_emulator(board, image, analog=analog) as uno, open_link(uno.url) as link:
        live = sample_live(link, link.greet())
        updates = [next(live) for _ in range(1500)]
        live.close()
    stream = Stream(model, rhythm_model)
    stream.push([sample for update in updates for sample in update.samples])
    assert [index for index, update in enumerate(updates) if update.rhythm] == [749, 1499]
    assert updates[-1].rhythm == stream.rhythm()


def test_the_uno_judges_a_full_log_exactly_and_within_its_stack(usable_board, model, rhythm_model):
    board = usable_board("uno")
    image = build_firmware(board, model, rhythm_model=rhythm_model).image
    samples = simulate(35, heart_rate_bpm=130, ectopic_share=0.3).samples
    with run_emulator(board, image) as uno:
        with connect(Target(uno.url), model, rhythm_model=rhythm_model) as device:
            assert device.compare("fast", [samples]).mismatches == 0
        assert identify(uno.url).stack_peak_bytes < stack_reserve_bytes(board, with_rhythm=True)


def test_a_replay_reports_each_change_of_rhythm(run_cli, model_path):
    done = run_cli(
        *("monitor", "--replay", "synthetic", "--board", "native", "--model", model_path),
        *("--with-rhythm", "--speed", 100, "--seconds", 30),
    )
    changes = re.findall(r"([\d.]+) s  rhythm: (.*)", done.stdout)
    assert changes[0][0] == "5.00"  # too early to tell, which a later line puts right
    assert changes[1][1] != changes[0][1]
