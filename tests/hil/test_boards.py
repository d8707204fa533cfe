"""Each board's own image, in its emulator, against the host model."""

import re

import numpy as np
import pytest
from elftools.elf.elffile import ELFFile

from beatforest.firmware import PROJECT_DIR
from beatforest.hil.boards import BAUD, BOARDS, EMULATED_BOARDS, get_board
from beatforest.hil.building.build import build_firmware, stack_reserve_bytes
from beatforest.hil.checking.device import connect
from beatforest.hil.link.targets import open_target
from beatforest.host import load_model
from beatforest.host.data.datasets import find_records, load_record
from beatforest.host.errors import BeatforestError
from beatforest.host.simulator import simulate

MINUTE = 60 * 150
CHIPS = [name for name in EMULATED_BOARDS if name != "native"]


def compare(name, signals, model_name="default"):
    model = load_model(model_name)
    with (
        open_target(BOARDS[name], model, emulator=True) as target,
        connect(target, model) as device,
    ):
        results = [device.compare("signal", runs) for runs in signals]
        return results, device.greet()


@pytest.mark.parametrize("name", EMULATED_BOARDS)
def test_a_board_agrees_with_the_host_on_real_records(name, data_dir):
    sources = find_records(["100", "200", "232"], data_dir)
    results, _ = compare(name, [[load_record(source).samples[:MINUTE]] for source in sources])
    assert [result.mismatches for result in results] == [0, 0, 0]
    assert all(result.beats > 40 for result in results)


@pytest.mark.parametrize("name", EMULATED_BOARDS)
def test_a_board_agrees_on_extremes_and_stays_within_its_stack(name):
    ecg = simulate(30, seed=2).samples
    noise = np.random.default_rng(0).integers(-32768, 32768, 1500).astype(np.int16)
    square = np.tile(np.repeat(np.array([-32768, 32767], np.int16), 40), 15)
    (result,), identity = compare(name, [[ecg, noise, 2**32 - 7000, ecg, square]])
    assert (identity.board, result.mismatches) == (name, 0)
    assert result.beats > 50
    assert name == "native" or 50 < identity.stack_peak_bytes < stack_reserve_bytes(BOARDS[name])


def test_the_papers_model_also_runs_where_int_has_16_bits():
    (result,), identity = compare("uno", [[simulate(30, seed=3).samples]], "paper")
    assert result.mismatches == 0
    assert result.beats > 25
    assert identity.stack_peak_bytes < stack_reserve_bytes(BOARDS["uno"])


@pytest.mark.parametrize("name", EMULATED_BOARDS)
def test_a_board_builds_without_a_warning(name):
    log = build_firmware(BOARDS[name], load_model()).log.read_text(encoding="utf-8")
    assert "Compiling" in log
    assert re.findall(r".*warning.*", log, re.IGNORECASE) == []


def test_the_unos_whole_image_fits_beside_its_bootloader():
    firmware = build_firmware(BOARDS["uno"], load_model())
    assert firmware.flash_bytes == firmware.image.with_suffix(".bin").stat().st_size
    assert firmware.flash_bytes <= 32 * 1024 - 512
    assert firmware.ram_bytes + stack_reserve_bytes(BOARDS["uno"]) <= 2048


@pytest.mark.parametrize("name", CHIPS)
def test_the_resampler_costs_nothing_unless_used(name):
    firmware = build_firmware(BOARDS[name], load_model())
    assert (firmware.library_dir / "src" / "bf_resampler.c").is_file()
    with firmware.elf.open("rb") as file:
        symbols = ELFFile(file).get_section_by_name(".symtab")
        assert symbols.get_symbol_by_name("bf_push")
        assert not symbols.get_symbol_by_name("bf_resampler_push")


@pytest.mark.parametrize("name", [name for name in BOARDS if BOARDS[name].target == "qemu"])
def test_the_linker_script_and_the_board_file_agree(name):
    script = (PROJECT_DIR / "ports" / name / "memory.ld").read_text()
    flash, ram = (
        (int(origin, 16), int(size) << {"K": 10, "M": 20}[unit])
        for origin, size, unit in re.findall(r"ORIGIN = (\w+), LENGTH = (\d+)([KM])", script)
    )
    assert flash == (BOARDS[name].flash_start, BOARDS[name].flash_bytes)
    assert ram[1] == BOARDS[name].ram_bytes


def test_host_and_ports_use_one_baud_rate():
    assert f"#define PORT_BAUD {BAUD}UL" in (PROJECT_DIR / "ports" / "port.h").read_text()


def test_an_unknown_board_gets_the_list_of_known_ones():
    with pytest.raises(BeatforestError, match=r"no board 'due'.*microbit"):
        get_board("due")
