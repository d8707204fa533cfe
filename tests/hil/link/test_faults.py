"""Real firmware behind a bad cable. A fault is survived or named, never a mismatch or a pass."""

import json
import os
import signal
import socket
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import psutil
import pytest
import serial

from beatforest.hil.checking.device import connect
from beatforest.hil.link.connection import identify
from beatforest.hil.link.messages import LinkError
from beatforest.hil.link.targets import Target
from beatforest.host.errors import BeatforestError
from beatforest.host.model import Model
from beatforest.host.stream import Stream

termios = pytest.importorskip("termios", reason="the fault injector needs pseudo-terminals")

from .fault_injector import Cable, Damage, faulty_cable  # noqa: E402

NOBODY = 65534


@pytest.fixture(scope="module")
def clean_beats(model, ecg):
    stream = Stream(model)
    return (*stream.push(ecg), *stream.flush())


def stream_through(port, model, ecg):
    with connect(Target(port), model) as device:
        return device.compare("ecg", [ecg])


@pytest.mark.parametrize("direction", ["to_board", "to_host"])
@pytest.mark.parametrize("fault", ["drop", "flip", "repeat"])
def test_each_kind_of_damage_is_repaired(start_board, model, ecg, clean_beats, direction, fault):
    with faulty_cable(start_board(), **{direction: Damage(**{fault: 0.003})}) as cable:
        result = stream_through(cable.port, model, ecg)
    assert cable.damaged_bytes > 5 and result.resends > 0
    assert result.device_beats == clean_beats


@pytest.mark.parametrize("board", ["native", "microbit", "uno"])
def test_one_damaged_byte_in_a_thousand_changes_no_beat(
    start_board, model, ecg, clean_beats, board
):
    damage = Damage(drop=1 / 3000, flip=1 / 3000, repeat=1 / 3000)
    with faulty_cable(start_board(board), to_board=damage, to_host=damage) as cable:
        result = stream_through(cable.port, model, ecg)
    assert cable.damaged_bytes > 10
    assert (result.device_beats, result.mismatches) == (clean_beats, 0)


def test_boot_chatter_and_two_deaf_seconds_are_waited_out(start_board, model, ecg, clean_beats):
    chatter = b"rst:0x1 (POWERON_RESET)\r\n\xc0\x81\xff\xdb" * 40
    with faulty_cable(start_board(), boot_chatter=chatter, deaf_s=2) as cable:
        assert stream_through(cable.port, model, ecg).device_beats == clean_beats


def test_a_64_byte_buffer_at_true_baud_rate_never_overflows(start_board, model, ecg):
    with connect(Target(start_board("uno", real_time=True)), model) as device:
        assert device.identity.receive_bytes == 63
        result = device.compare("ecg", [ecg[:6000]])
        device.identity = replace(device.identity, receive_bytes=400)
        overfilled = device.compare("ecg", [ecg[:6000]])
    assert result.beats > 40
    assert result.mismatches == overfilled.mismatches == 0
    assert result.resends <= 1  # the last flush may fill the backlog
    assert overfilled.resends > 10  # so this buffer can overflow


def test_a_record_is_sent_again_after_a_reset(start_board, model, ecg, clean_beats):
    fresh = start_board()
    with faulty_cable(start_board(), events=[(9000, lambda c: c.plug_into(fresh))]) as cable:
        result = stream_through(cable.port, model, ecg)
    assert (result.device_beats, result.restarts) == (clean_beats, 1)


def test_a_board_that_keeps_resetting_is_given_up(start_board, model, ecg):
    urls = [start_board() for _ in range(3)]
    events = [(5000 * (n + 1), lambda cable: cable.plug_into(urls.pop())) for n in range(3)]
    with (
        faulty_cable(start_board(), events=events) as cable,
        pytest.raises(LinkError, match=r"reset 3 times during record ecg.*power supply"),
    ):
        stream_through(cable.port, model, ecg)


def test_a_board_flashed_with_another_model_in_mid_record_is_refused(start_board, model, ecg):
    other = start_board(model=Model("other", model.features, model.trees[:1]))
    with (
        faulty_cable(start_board(), events=[(9000, lambda c: c.plug_into(other))]) as cable,
        pytest.raises(BeatforestError, match="holds the model other"),
    ):
        stream_through(cable.port, model, ecg)


def test_a_line_too_noisy_to_use_is_given_up(start_board, model, ecg):
    with (
        faulty_cable(start_board(), to_board=Damage(flip=0.05)) as cable,
        pytest.raises(LinkError, match=r"nothing has got through.*another cable"),
    ):
        stream_through(cable.port, model, ecg)


@pytest.mark.parametrize(
    ("event", "words"), [(Cable.unplug, "lost the connection"), (Cable.hang, "has not answered")]
)
def test_a_lost_board_is_an_error_that_keeps_the_finished_records(
    start_board, run_cli, model_path, ecg, tmp_path, event, words
):
    first = tmp_path / "first.txt"
    first.write_text("\n".join(map(str, ecg[:3000])))
    with faulty_cable(start_board(), events=[(20000, event)]) as cable:
        done = run_cli(
            *("hil", "--port", cable.port, "--model", model_path, "--fs", 150),
            *("--records", first, "synthetic", "--json", "--junit", tmp_path / "hil.xml"),
        )
    result = json.loads(done.stdout)
    assert done.returncode == 2
    assert words in result["error"] and done.stderr.endswith(f"error: {result['error']}\n")
    assert (result["records"], result["mismatches"], result["passed"]) == (1, 0, False)
    assert result["beats"] > 15
    suite = ElementTree.parse(tmp_path / "hil.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("2", "0", "1")


def test_a_busy_port_is_named(start_board):
    with (
        faulty_cable(start_board()) as cable,
        serial.Serial(cable.port, exclusive=True),
        pytest.raises(LinkError, match=f"{cable.port} is in use. Close the serial monitor"),
    ):
        identify(cable.port)


def test_a_port_without_permission_says_how_to_get_it(start_board):
    user = os.geteuid()
    with faulty_cable(start_board()) as cable:
        os.chmod(cable.port, 0)  # noqa: PTH101
        os.seteuid(user or NOBODY)  # root may open anything
        try:
            with pytest.raises(LinkError, match=r"no permission.*dialout"):
                identify(cable.port)
        finally:
            os.seteuid(user)


@pytest.mark.parametrize(
    ("port", "words"), [("missing", "there is no port"), ("notes.txt", "as a serial port")]
)
def test_what_is_not_a_port_is_named_and_not_written_to(tmp_path, port, words):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(LinkError, match=words):
        identify(str(tmp_path / port))
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_url_where_nothing_listens_is_named():
    with socket.socket() as reserved, pytest.raises(LinkError, match="nothing listens"):
        reserved.bind(("127.0.0.1", 0))
        identify(f"socket://127.0.0.1:{reserved.getsockname()[1]}")


@pytest.mark.parametrize("url", ["nonsense://x", "socket://127.0.0.1", "socket://127.0.0.1:x", ""])
def test_a_malformed_url_is_named(url):
    with pytest.raises(LinkError, match="port"):
        identify(url)


@pytest.mark.parametrize(
    ("chatter", "words"), [(b"", "nothing answers"), (b"booting\r\n" * 4, "makes no sense")]
)
def test_a_wrong_baud_rate_points_to_the_option_that_mends_it(start_board, chatter, words):
    with faulty_cable(start_board(), board_speed=termios.B57600, boot_chatter=chatter) as cable:
        with pytest.raises(LinkError, match=f"{words}.* at 115200 baud.*--baud"):
            identify(cable.port)
        assert identify(cable.port, 57600).board == "native"


def test_foreign_firmware_is_quoted(start_board):
    with (
        faulty_cable(start_board(), boot_chatter=b"Temp: 21.5\r\n", deaf_s=float("inf")) as cable,
        pytest.raises(LinkError, match=r'other firmware: it says "Temp: 21.5".*beatforest flash'),
    ):
        identify(cable.port)


def test_firmware_that_echoes_is_not_taken_for_ours():
    with pytest.raises(LinkError, match="beatforest flash"):
        identify("loop://")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_emulator_running(usable_board, model_path, stop):
    usable_board("microbit")
    command = [sys.executable, "-m", "beatforest.cli", "hil", "--emulator", "--model", model_path]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's & ignores it
    ) as harness:
        assert any("Streaming" in line for line in harness.stderr)
        emulators = psutil.Process(harness.pid).children(recursive=True)
        harness.send_signal(stop)
        assert harness.wait(timeout=60) == 128 + stop
        assert "Traceback" not in harness.stderr.read()
    assert emulators
    assert not [emulator for emulator in emulators if emulator.is_running()]
