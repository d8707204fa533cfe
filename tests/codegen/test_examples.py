"""The library's example sketches: in simavr where they need a chip, else on a stand-in Arduino."""

import re
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import serial
from scipy.signal import resample_poly

from beatforest.codegen import export_library
from beatforest.firmware import PROJECT_DIR
from beatforest.hil.boards import BOARDS
from beatforest.hil.emulators import AnalogInput, run_emulator
from beatforest.hil.link.frames import FrameReader, encode_frame
from beatforest.hil.link.messages import Request, decode_reply
from beatforest.host import Stream, load_model
from beatforest.host.data.datasets import find_records, load_record
from beatforest.host.simulator import simulate

STAND_IN = Path(__file__).with_name("arduino_stand_in")
MARKS = {"N": 100, "S": 200, "V": 300, "Q": -100}
UNO_LED, UNO_BUZZER = 1 << 5, 1 << 0  # D13 and D8, on port B


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries") / "beatforest"
    export_library(load_model(), folder, with_hil=True)
    subprocess.run(["cc", "-O1", "-c", *folder.glob("src/*.c")], cwd=folder.parent, check=True)
    return folder


@pytest.fixture(scope="module")
def record(data_dir):
    """Record 119, of which about a fifth of the beats are ventricular."""
    return load_record(find_records(["119"], data_dir)[0])


def build_for_uno(library, name, folder):
    if not shutil.which("arduino-builder"):
        pytest.skip("needs arduino-builder")
    command = [
        *("arduino-builder", "-hardware", "/usr/share/arduino/hardware"),
        *("-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin"),
        *("-libraries", library.parent, "-fqbn", "arduino:avr:uno", "-warnings", "all"),
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),  # for Debian's core
        *("-build-path", folder, library / "examples" / name / f"{name}.ino"),
    ]
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout
    assert not re.search(rf"(beatforest|{name})\S* warning|WARNING", result.stdout), result.stdout
    return folder / f"{name}.ino.hex"


def run_on_stand_in(library, sources, data, folder, *flags):
    flags = ("-std=c++17", "-Wall", "-Wextra", "-Werror", "-include", "Arduino.h", *flags)
    inputs = (*library.parent.glob("*.o"), "-xc++", *sources, STAND_IN / "main.cpp")
    program = folder / "sketch"
    command = ["c++", *flags, "-I", STAND_IN, "-I", library / "src", *inputs, "-o", program]
    subprocess.run(command, check=True)
    return subprocess.check_output([program], input=data, timeout=60).decode().splitlines()


def sketch(library, name):
    return [library / "examples" / name / f"{name}.ino"]


def host_beats(samples):
    """The beat that each sample brings, or None. A negative sample is a lead that is off."""
    stream = Stream(load_model())
    for sample in samples:
        beats = stream.gap(1) if sample < 0 else stream.push([sample])
        yield beats[0] if beats else None


@pytest.mark.parametrize("name", ["LabelBeats", "DigitalFrontEnd"])
def test_a_sketch_builds_for_an_uno_without_warnings_and_with_its_trees(library, name, tmp_path):
    image = build_for_uno(library, name, tmp_path)
    symbols = subprocess.check_output(["avr-nm", image.with_suffix(".elf")], text=True)
    assert symbols.count(" t trees") == 2  # the forest's and the gate's


def test_the_ad8232_sketch_plots_blinks_and_beeps_for_a_real_record(library, record, tmp_path):
    image = build_for_uno(library, "Ad8232Monitor", tmp_path)
    ecg = record.samples[: 25 * 150].astype(int)
    counts = 340 + (ecg - int(np.median(ecg))) // 2  # mid-supply of 3.3 V, on a 5 V ADC
    is_off = (np.arange(len(ecg)) // 150) == 18
    analog, pin_log = AnalogInput(4 * counts, is_off), tmp_path / "pins"
    with (
        run_emulator(BOARDS["uno"], image, analog=analog, pin_log=pin_log) as uno,
        serial.serial_for_url(uno.url, timeout=60) as port,
    ):
        lines = [port.readline().decode() for _ in range(len(ecg))]

    # The sketch does not wait for a listener, so the first lines may have gone by.
    rows = np.array([re.findall(r":(-?\d+)", line) for line in lines[1:]], int)
    assert re.fullmatch(r"(\w+:-?\d+,){2}\w+:\d+\r\n", lines[1]), "the plotter's format"
    samples = np.where(is_off, -1, counts)
    start = samples.tobytes().find(rows[:50, 0].tobytes()) // samples.itemsize
    assert 0 <= start < 10 * 150
    rows = rows[: len(samples) - start]
    marks = [MARKS[beat.label] if beat else 0 for beat in host_beats(samples)]
    assert rows[:, 0].tolist() == samples[start:].tolist()
    assert rows[:, 1].tolist() == marks[start:]
    assert marks.count(100) >= 12 and marks.count(300) >= 3
    assert 50 < rows[15 * 150 - start, 2] < 80

    conversions, pins = np.fromfile(pin_log, np.uint32).astype(int).reshape(-1, 2).T
    rising = pins & ~np.concatenate([[0], pins[:-1]])
    beats_at = np.flatnonzero(marks) + 1
    assert conversions[rising & UNO_LED > 0] == pytest.approx(beats_at, abs=2)
    for at in beats_at[:-1]:
        periods = np.sum((rising & UNO_BUZZER > 0) & (conversions >= at) & (conversions < at + 15))
        assert periods == pytest.approx(0.06 * (440 if marks[at - 1] == 300 else 880), abs=2)


@pytest.mark.parametrize(
    ("chip", "rate_hz", "step_mv", "offset_mv", "drift_mv"),
    [("ADS1292R", 125, 2420 / 6 / 2**23, 300, 80), ("MAX30003", 128, 1000 / 20 / 2**17, -20, 25)],
)
def test_a_digital_front_end_gives_the_beats_of_the_plain_record(
    library, record, tmp_path, chip, rate_hz, step_mv, offset_mv, drift_mv
):
    samples = record.samples[: 300 * 150]
    ecg_mv = resample_poly(samples - np.median(samples), rate_hz, 150) / 200
    time_s = np.arange(len(ecg_mv)) / rate_hz
    values = np.rint((ecg_mv + offset_mv + drift_mv * np.sin(time_s / 40)) / step_mv).astype(int)
    words = values << 6 | 0b010111 if chip == "MAX30003" else values
    assert np.abs(words).max() < 2**23
    data = words.astype(">i4").view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    lines = run_on_stand_in(
        library, sketch(library, "DigitalFrontEnd"), data, tmp_path, f"-D{chip}"
    )

    found = {int(sample): label for sample, label in map(str.split, lines)}
    plain = Stream(load_model()).push(samples)
    same = [b for b in plain if b.label in (found.get(b.sample + lag) for lag in range(-3, 4))]
    assert len(found) == pytest.approx(len(plain), abs=1)
    assert len(same) >= 0.98 * len(plain)
    assert sum(beat.label == "V" for beat in same) > 60


def test_the_bluetooth_sketch_notifies_each_second_with_every_interval(library, tmp_path):
    samples = simulate(30, ectopic_share=0).samples.astype(int) + 2000
    samples[20 * 150 : 22 * 150] = -1
    data = samples.astype(np.int16).tobytes()
    lines = run_on_stand_in(library, sketch(library, "BluetoothHeartRate"), data, tmp_path)

    notes = [bytes.fromhex(line) for line in lines]
    sent_s = [rr / 1024 for note in notes for (rr,) in struct.iter_unpack("<H", note[2:])]
    beats = [beat for beat in host_beats(samples) if beat and beat.label != "Q"]
    assert sent_s == pytest.approx(
        [b.rr_samples / 150 for b in beats if b.rr_samples], abs=1 / 2048
    )
    assert len(notes) == 30 and len(sent_s) > 20
    assert [note[0] & 0b110 for note in notes[19:22]] == [0b110, 0b100, 0b100]
    assert notes[15][1] == pytest.approx(72, abs=5)


def test_the_arduino_port_sends_whole_packets_where_it_is_not_an_avr(library, tmp_path):
    chip = tmp_path / "chip.cpp"
    chip.write_text(
        '#include "chip.h"\nconst chip_description chip = {"stand-in", 10, A0, 10, 11};\n'
        "void chip_timer_start() {}\nvoid chip_timer_stop() {}\n"
    )
    ports, app = PROJECT_DIR / "ports", PROJECT_DIR / "app"
    includes = [f"-I{folder}" for folder in (ports, ports / "arduino", app, library / "src")]
    sources = [app / "app.c", ports / "sample_queue.c"]
    subprocess.run(["cc", *includes, "-c", *sources], cwd=tmp_path, check=True)
    packets = run_on_stand_in(
        library,
        [ports / "arduino/arduino.cpp", chip],
        encode_frame(bytes([Request.HELLO])) * 3,
        tmp_path,
        *includes,
        *tmp_path.glob("*.o"),
    )
    sent = bytes.fromhex("".join(packets))
    assert [decode_reply(frame).board for frame in FrameReader().feed(sent)] == ["stand-in"] * 3
    assert len(packets) == -(-len(sent) // 63)
