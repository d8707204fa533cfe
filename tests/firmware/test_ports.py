"""The ports' buffers, samplers and stack marks, on the emulated chips."""

from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import serial

from beatforest.codegen.export import export_library
from beatforest.hil.boards import BOARDS
from beatforest.hil.building.build import build_firmware, build_from_library
from beatforest.hil.emulators import AnalogInput, run_emulator
from beatforest.hil.link.connection import open_link
from beatforest.hil.live.feeds import sample_live
from beatforest.host import load_model
from beatforest.host.errors import BeatforestError
from beatforest.host.pipeline.resampler import Resampler
from beatforest.host.pipeline.scaler import Scaler

UNO = BOARDS["uno"]
SAMPLE = np.dtype([("value", "<i2"), ("lead_off", "?"), ("lost_before", "u1")])


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    library = export_library(load_model(), tmp_path_factory.mktemp("library"))
    image = build_from_library(UNO, library, Path(__file__).with_name("port_probe")).image

    @contextmanager
    def start(**options):
        with (
            run_emulator(UNO, image, **options) as emulator,
            serial.serial_for_url(emulator.url, timeout=30) as port,
        ):
            port.write(b"?" * 100 + b".")  # the first few may come before the UART is on
            assert port.read_until(b".").endswith(b".")
            yield port

    return start


def test_a_busy_uno_keeps_as_many_bytes_as_it_says_it_can(probe):
    with probe() as port:
        port.write(b"b" + bytes(200))
        assert port.read(1)[0] == 63


def test_the_emulated_uart_overruns_like_the_real_one(probe):
    with probe() as port:
        port.write(b"i" + bytes(200))
        assert port.read(1)[0] in (3, 4)  # the buffer, the shift register, and one on the wire


def test_the_uno_reads_what_is_fed_to_its_adc_and_lead_off_pins(probe):
    counts = np.linspace(0, 4095, 190).astype(int)
    lead_off = np.arange(190) % 7 == 3
    with probe(analog=AnalogInput(counts, lead_off)) as port:
        port.write(b"a")
        samples = np.frombuffer(port.read(200 * SAMPLE.itemsize), SAMPLE)
    assert samples["value"][:190].tolist() == (counts // 4 * 4).tolist()
    assert samples["lead_off"].tolist() == [*lead_off, *[True] * 10]
    assert not samples["lost_before"].any()


def test_the_uno_takes_150_samples_a_second_and_counts_those_it_had_to_drop(probe):
    with probe() as port:
        port.write(b"l")
        samples = np.frombuffer(port.read(17 * SAMPLE.itemsize), SAMPLE)
    assert samples["lost_before"].tolist() == [0] * 16 + [150 - 16]


def test_the_stack_mark_sees_a_deep_call(probe):
    with probe() as port:
        port.write(b"s")
        assert 500 < int.from_bytes(port.read(2), "little") < 580


@pytest.mark.parametrize("rate_hz", [100, 1000])
def test_the_resampler_is_exact_where_int_has_16_bits(probe, rate_hz):
    noise = np.random.default_rng(0).integers(-32768, 32768, 300).astype("<i2")
    outputs = b""
    with probe() as port:
        port.write(b"r" + rate_hz.to_bytes(2, "little"))
        for sample in noise:
            port.write(sample.tobytes())
            outputs += port.read(2 * port.read(1)[0])
    assert np.frombuffer(outputs, "<i2").tolist() == Resampler(rate_hz).push(noise).tolist()


@pytest.mark.parametrize("counts_per_mv", [65_535, 167_772])
def test_the_scaler_is_exact_where_int_has_16_bits(probe, counts_per_mv):
    steps_mv = np.random.default_rng(0).uniform(-12, 22, 300) * np.repeat([1, -1], 150)
    samples = (np.cumsum(steps_mv) * counts_per_mv - 2**26).astype("<i4")
    outputs = b""
    with probe() as port:
        port.write(b"w" + counts_per_mv.to_bytes(4, "little"))
        for sample in samples:
            port.write(sample.tobytes())
            outputs += port.read(2)
    assert np.frombuffer(outputs, "<i2").tolist() == Scaler(counts_per_mv).push(samples).tolist()


def test_qemu_delivers_bytes_that_came_before_the_receiver_started(tmp_path):
    microbit, library = BOARDS["microbit"], export_library(load_model(), tmp_path)
    image = build_from_library(microbit, library, Path(__file__).with_name("late_receiver")).image
    with (
        run_emulator(microbit, image) as emulator,
        serial.serial_for_url(emulator.url, timeout=0.5) as port,
    ):
        # QEMU holds a lone early byte until another follows, so ask again as the handshake does.
        assert any(port.write(b"?") and port.read(1) == b"!" for _ in range(40))
        port.write(bytes(range(100)))
        port.timeout = 30
        assert port.read_until(bytes([99])).lstrip(b"?") == bytes(range(100))


@contextmanager
def live_updates(board):
    with (
        run_emulator(board, build_firmware(board, load_model()).image) as emulator,
        open_link(emulator.url) as link,
        closing(sample_live(link, link.greet())) as updates,
    ):
        yield updates


def test_the_microbits_sampler_ticks_and_calls_a_conversion_that_never_ends_a_lead_off():
    """QEMU has this chip's timer, but not its ADC."""
    with live_updates(BOARDS["microbit"]) as updates:
        samples = list(islice((sample for update in updates for sample in update.samples), 30))
    assert samples == [None] * 30


@pytest.mark.parametrize("name", [name for name, board in BOARDS.items() if not board.has_adc])
def test_a_board_without_an_adc_says_so(name):
    with live_updates(BOARDS[name]) as updates, pytest.raises(BeatforestError, match="no analogue"):
        next(updates)
