"""Choosing among boards on USB. The list of ports is made up, and no upload tool is run."""

import os
import threading
import time

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from beatforest.firmware.flashing import drive, upload
from beatforest.firmware.flashing.errors import UploadError
from beatforest.firmware.flashing.usb import identify_port
from beatforest.hil.boards import BOARDS
from beatforest.hil.doctor import examine
from beatforest.hil.link.discovery import choose_port
from beatforest.hil.link.targets import find_live_port
from beatforest.host.errors import BeatforestError

MICROBIT_V1 = ("0d28:0204", "9900000031324e45")
MICROBIT_V2 = ("0d28:0204", "9904360251864e45")
UNO = ("2341:0043", "7573530303135")
UNKNOWN = ("1234:5678", None)
CH340 = ("1a86:7523", None)


@pytest.fixture
def desk(monkeypatch, tmp_path):
    """Boards to plug in, with their drives. `tool_runs` records the tools that would have run."""

    class Desk:
        def __init__(self):
            self.ports, self.drives, self.tool_runs = [], [], []

        def plug_in(self, ids, serial_number, location=None):
            device = tmp_path / f"tty{len(self.ports)}"
            device.touch()
            info = ListPortInfo(str(device))
            info.vid, info.pid = (int(part, 16) for part in ids.split(":"))
            info.serial_number, info.location = serial_number, location
            self.ports.append(info)
            return info.device

        def mount(self, probe_id):
            folder = tmp_path / probe_id
            folder.mkdir()
            (folder / "DETAILS.TXT").write_text(f"Unique ID: {probe_id}\n")
            self.drives.append(drive.read_drive(folder))
            return folder

        def upload(self, name, port=None):
            (tmp_path / "firmware.hex").write_text("the image")
            upload.upload(BOARDS[name], tmp_path, port, None, [])

    desk = Desk()
    monkeypatch.setattr(list_ports, "comports", lambda: desk.ports)
    monkeypatch.setattr(drive, "mounted_drives", lambda: desk.drives)
    monkeypatch.setattr(
        upload, "_run", lambda tool, words, _: desk.tool_runs.append([tool, *words])
    )
    return desk


def test_the_one_board_is_found_among_other_devices(desk):
    for other in (UNKNOWN, MICROBIT_V2, UNO):
        desk.plug_in(*other)
    assert choose_port(BOARDS["microbit"]) is None
    port = desk.plug_in(*MICROBIT_V1)
    assert choose_port(BOARDS["microbit"]) == port


def test_several_boards_are_listed_and_none_is_flashed(desk):
    ports = ", ".join([desk.plug_in(*UNO), desk.plug_in(*UNO)])
    with pytest.raises(BeatforestError, match=ports):
        choose_port(BOARDS["uno"])
    with pytest.raises(UploadError, match=ports):
        desk.upload("uno")
    assert desk.tool_runs == []


@pytest.mark.parametrize("numbers", [("FT4XA1B", "FT4XA1A"), ("6", "6")])
def test_on_windows_an_ftdi_board_counts_once_and_two_count_twice(desk, numbers):
    ports = [desk.plug_in("0403:6010", number) for number in numbers]
    assert choose_port(BOARDS["hifive1"]) == ports[numbers[0] == "6"]
    assert identify_port(BOARDS["hifive1"], None).serial_number in ("FT4XA1", "")
    for number in numbers:
        desk.plug_in("0403:6010", number.replace("X", "Y"))
    with pytest.raises(BeatforestError, match="several"):
        choose_port(BOARDS["hifive1"])


def test_a_windows_port_is_known_however_it_is_spelled(desk):
    desk.plug_in(*MICROBIT_V1)
    desk.ports[0].device = "COM12"
    for spelling in ("com12", "\\\\.\\COM12"):
        assert identify_port(BOARDS["microbit"], spelling).device == "COM12"


def test_a_ch340_is_taken_for_a_nano_or_an_esp32_only_if_that_board_is_asked_for(desk):
    clone = desk.plug_in(*CH340)
    assert choose_port(BOARDS["nano"]) == choose_port(BOARDS["esp32"]) == clone
    assert choose_port(BOARDS["mega2560"]) is None
    desk.upload("nano")
    assert clone in desk.tool_runs[0]
    with pytest.raises(BeatforestError, match="--board or --port"):
        find_live_port(None)
    [check] = [check for check in examine().checks if check.name == clone]
    assert "--board esp32 or --board nano" in check.detail


def test_a_microbit_with_its_first_daplink_is_flashed_by_its_drive(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(drive, "_VERDICT_WAIT_S", 0)
    desk.plug_in("0d28:0204", "9900023431864e45")
    folder = tmp_path / "MICROBIT"
    folder.mkdir()
    (folder / "DETAILS.TXT").write_text("Version: 0234\r\nBuild:   Oct 12 2015 14:53:22\r\n")
    (folder / "MICROBIT.HTM").write_text('location.replace("/device?mbedcode=99000243");')
    desk.drives.append(drive.read_drive(folder))
    desk.upload("microbit")
    assert (folder / "firmware.hex").read_text() == "the image"


def test_the_hifive1s_second_channel_is_its_uart(desk):
    desk.plug_in("0403:6010", None, "1-2:1.0")
    uart = desk.plug_in("0403:6010", None, "1-2:1.1")
    assert choose_port(BOARDS["hifive1"]) == uart


@pytest.mark.parametrize("usb", [UNKNOWN, CH340])
def test_an_unknown_port_is_written_to_only_when_named(desk, usb):
    clone = desk.plug_in(*usb)
    with pytest.raises(UploadError, match="no Arduino Uno R3 was found"):
        desk.upload("uno")
    assert desk.tool_runs == []
    desk.upload("uno", clone)
    assert clone in desk.tool_runs[0]


@pytest.mark.parametrize(
    ("name", "usb", "revision"),
    [
        ("microbit", MICROBIT_V2, "micro:bit V2"),
        ("hifive1", ("1366:1051", "000979012345"), "Rev B"),
        ("uno", ("2341:1002", "F412FA"), "Uno R4"),
    ],
)
@pytest.mark.parametrize("is_named", [False, True])
def test_another_revision_is_refused(desk, name, usb, revision, is_named):
    port = desk.plug_in(*usb)
    with pytest.raises(UploadError, match=f"{revision}, which cannot run"):
        desk.upload(name, port if is_named else None)
    assert desk.tool_runs == []


def test_the_port_of_another_kind_of_board_is_refused(desk):
    with pytest.raises(UploadError, match="micro:bit V1, which cannot run"):
        desk.upload("uno", desk.plug_in(*MICROBIT_V1))


def test_a_mistyped_port_does_not_flash_the_board_that_happens_to_be_there(desk, tmp_path):
    desk.plug_in(*MICROBIT_V1)
    folder = desk.mount(MICROBIT_V1[1])
    with pytest.raises(UploadError, match="neither the port nor the drive"):
        desk.upload("microbit", str(tmp_path / "typo"))
    assert not (folder / "firmware.hex").exists()


def test_without_a_mounted_drive_openocd_is_given_that_very_probe(desk):
    desk.plug_in(*MICROBIT_V1)
    desk.upload("microbit")
    assert desk.tool_runs[0][0] == "openocd"
    assert f"adapter serial {MICROBIT_V1[1]}" in desk.tool_runs[0]


def test_the_named_ports_own_drive_is_used_and_its_complaint_is_reported(desk):
    desk.plug_in(*MICROBIT_V1)
    port = desk.plug_in("0d28:0204", "99010000aaaa")
    other, own = desk.mount(MICROBIT_V1[1]), desk.mount("99010000aaaa")

    def remount_with_a_complaint():
        deadline = time.monotonic() + 10
        while not (own / "firmware.hex").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        (own / "FAIL.TXT").write_text("error: The transfer timed out.\r\n")
        (own / "firmware.hex").unlink()

    threading.Thread(target=remount_with_a_complaint).start()
    with pytest.raises(UploadError, match="refused the image: error: The transfer timed out"):
        desk.upload("microbit", port)
    assert not (other / "firmware.hex").exists()


@pytest.mark.skipif(os.name != "posix", reason="Windows has no permissions on ports")
def test_doctor_names_each_port_and_what_is_wrong_with_it(desk, tmp_path):
    uno, v2, clone, closed = (desk.plug_in(*usb) for usb in (UNO, MICROBIT_V2, UNKNOWN, UNO))
    (tmp_path / "tty3").unlink()  # the one way to deny access that also holds for root
    checks = {check.name: check for check in examine().checks}
    assert [checks[port].ok for port in (uno, v2, clone, closed)] == [True, False, True, False]
    assert checks[uno].detail == "Arduino Uno R3: --board uno"
    assert "dialout" in checks[closed].remedy
