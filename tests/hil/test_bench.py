"""The benchmark counts exactly, and the shipped models stay within their budgets."""

import dataclasses
import json

import pytest

from beatforest.codegen.export import export_library
from beatforest.hil.bench.budgets import BUDGETS, EVENTS_BUDGET, LARGE_BUDGET, over_budget
from beatforest.hil.bench.cost import measure_cost, measure_library
from beatforest.hil.bench.signals import first_minutes
from beatforest.hil.boards import BOARDS
from beatforest.hil.building.build import missing_build_tools
from beatforest.hil.emulators import missing_emulator_tools
from beatforest.host.errors import BeatforestError
from beatforest.host.event_settings import EventSettings
from beatforest.host.model import load_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream
from beatforest.train.data_options import DataOptions
from beatforest.train.recipe import load_recipe
from beatforest.train.training import train_model

SHORT_SIGNAL = simulate(5).samples

# A bf_push whose cost is known: it never finds a beat.
KNOWN_CORE = """\
#include "beatforest.h"
void bf_init(bf_state *state) {{ (void)state; }}
bool bf_push(bf_state *state, int16_t sample, bf_beat *beat)
{{
    volatile uint8_t on_stack[{stack_bytes}];
    on_stack[0] = 0;
    __asm__ volatile(".rept {nops}\\n nop\\n .endr");
    return false;
}}
bool bf_push_many(bf_state *state, const int16_t *samples, size_t count, size_t *used, bf_beat *b)
{{
    __asm__ volatile(".rept {nops}\\n nop\\n .endr");
    *used = count;
    return false;
}}
"""


def installed(name):
    board = BOARDS[name]
    if missing := missing_build_tools(board) + missing_emulator_tools(board):
        pytest.skip(f"{missing[0]} is not installed")
    return board


def measure_known_core(board, folder, **sizes):
    model = load_model()
    library = export_library(model, folder)
    for source in library.glob("src/*.c"):
        source.unlink()
    (library / "src/beatforest.c").write_text(KNOWN_CORE.format(**sizes))
    return measure_library(board, library, model, "packed", [0 * SHORT_SIGNAL[:150]])


@pytest.mark.parametrize("name", BUDGETS)
def test_the_default_model_is_within_its_budgets(name, data_dir):
    signals = list(first_minutes(data_dir=data_dir).values())
    cost = measure_cost(installed(name), load_model(), "packed", signals)
    assert over_budget(cost) == []
    assert sum(stage.flash_bytes or 0 for stage in cost.stages) == cost.flash_bytes
    assert sum(stage.percent for stage in cost.stages) == pytest.approx(100, abs=1)

    field, limit = next(iter(BUDGETS[name].items()))
    (complaint,) = over_budget(dataclasses.replace(cost, **{field: limit + 1}))
    assert field in complaint
    if name == "microbit":
        (complaint,) = over_budget(dataclasses.replace(cost, in_blocks=cost))
        assert "in_blocks" in complaint


def test_the_large_model_is_within_its_budget(data_dir):
    signals = list(first_minutes(data_dir=data_dir).values())
    cost = measure_cost(installed("microbit"), load_model("large"), "packed", signals)
    for field, limit in LARGE_BUDGET.items():
        assert 0 < getattr(cost, field) <= limit


@pytest.mark.parametrize("name", ["microbit", "nucleo_f401re", "hifive1", "uno", "mega2560"])
def test_added_instructions_flash_and_stack_are_counted_exactly(name, tmp_path):
    board = installed(name)
    small = measure_known_core(board, tmp_path / "small", nops=100, stack_bytes=16)
    large = measure_known_core(board, tmp_path / "large", nops=700, stack_bytes=48)
    assert 100 < small.worst_push_instructions < 125
    assert large.worst_push_instructions - small.worst_push_instructions == 600
    assert large.instructions_per_s == 150 * large.worst_push_instructions
    assert large.in_blocks.instructions_per_s - small.in_blocks.instructions_per_s == 5 * 600
    assert large.flash_bytes - small.flash_bytes == 600 * 2
    # AVR also pushes a frame pointer, and a return address of two bytes, or on the Mega three.
    assert 16 <= small.stack_bytes <= 20 + (name == "mega2560")
    assert large.stack_bytes - small.stack_bytes == 32
    if name == "uno":
        assert large.worst_push_cycles - small.worst_push_cycles == 600


@pytest.mark.parametrize("backend", ["packed", "emlearn"])
def test_rare_kinds_of_node_are_exact_where_int_has_16_bits(backend):
    # Lone thresholds make long splits, and 300 different votes are too many to share.
    trees = []
    for index, limit in enumerate(range(-32768, 32768, 437)):
        votes = (*divmod(index, 16), 0, 15), (15, 1, *divmod(index, 16))
        trees.append(Tree((index % 2,), (limit,), (-1,), (-2,), votes))
    model = dataclasses.replace(load_model(), trees=tuple(trees))
    assert measure_cost(installed("mega2560"), model, backend, [SHORT_SIGNAL]).beats > 0


def test_the_papers_unpruned_forest_runs_on_a_microbit_and_is_refused_on_an_uno(data_dir):
    recipe = dataclasses.replace(load_recipe("paper"), max_leaves=None)
    model = train_model(recipe, DataOptions(data_dir))
    cost = measure_cost(installed("microbit"), model, "packed", [SHORT_SIGNAL])
    assert cost.beats > 0 and cost.flash_bytes > 100_000
    with pytest.raises(BeatforestError, match=r"needs about \d{3},\d{3} bytes.*uno has 32,256"):
        measure_cost(BOARDS["uno"], model, "packed", [SHORT_SIGNAL])


def test_firmware_that_gives_other_beats_is_not_measured(tmp_path):
    model = load_model()
    other = dataclasses.replace(model, trees=model.trees[1:])
    with pytest.raises(BeatforestError, match="not the host model's"):
        measure_library(
            BOARDS["native"], export_library(other, tmp_path), model, "packed", [SHORT_SIGNAL]
        )


def test_the_delay_runs_from_the_r_peak_to_the_push_that_reports_it():
    host = Stream(load_model())
    delays = [
        index - beat.sample
        for index, sample in enumerate(SHORT_SIGNAL)
        for beat in host.push(sample)
    ]
    cost = measure_cost(BOARDS["native"], load_model(), "packed", [SHORT_SIGNAL])
    assert (cost.beats, cost.worst_delay_ms) == (len(delays), round(max(delays) / 0.15))
    assert cost.in_blocks.worst_delay_ms == cost.worst_delay_ms


def test_without_data_the_command_says_that_the_signal_is_synthetic(run_cli, tmp_path):
    result = run_cli("bench", "--board", "native", "--json", env={"BEATFOREST_DATA": tmp_path})
    report = json.loads(result.stdout)
    assert "synthetic" in result.stderr
    assert report["records"] == ["synthetic"]
    assert report["results"][0]["static_ram_bytes"] > 0
    assert report["results"][0]["instructions_per_s"] is None


def test_the_table_quotes_osea_and_says_what_native_cannot_give(run_cli):
    result = run_cli("bench", "--board", "native", "--records", "synthetic")
    assert "840,000" in result.stdout
    assert "only static RAM and the delay" in result.stdout


def test_m2cgen_on_the_uno_is_refused_before_compiling(run_cli, tmp_path):
    arguments = ("--board", "uno", "--backend", "m2cgen", "--records", "synthetic")
    result = run_cli("bench", *arguments, env={"BEATFOREST_CACHE": tmp_path})
    assert result.returncode == 2
    assert "m2cgen cannot serve uno" in result.stderr
    assert not (tmp_path / "firmware").exists()


def test_events_add_no_more_than_their_budget(data_dir):
    signals = list(first_minutes(data_dir=data_dir).values())
    without, with_events = (
        measure_cost(installed("microbit"), load_model(), "packed", signals, events=events)
        for events in (None, EventSettings())
    )
    for field, limit in EVENTS_BUDGET.items():
        assert 0 < getattr(with_events, field) - getattr(without, field) <= limit
