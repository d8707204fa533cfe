"""The boards, as described by their files in platform/boards/."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

PLATFORM_DIR = Path(__file__).resolve().parents[1] / "platform"

Target = Literal["qemu", "simavr", "native"]


@dataclass(frozen=True)
class UsbIdentity:
    """How one revision of a board shows on USB."""

    revision: str
    ids: tuple[str, ...]  # vendor:product, in lower-case hex
    serial_prefixes: tuple[str, ...]  # where revisions share their ids; empty matches any
    runs_image: bool
    is_shared: bool  # the ids are those of a USB chip that many other devices have too


@dataclass(frozen=True)
class Board:
    name: str  # also its PlatformIO environment, and what its firmware reports
    revision: str  # the hardware that the image is for
    mcu: str
    clock_hz: int
    compiler: str  # empty if only a stock platform builds for it
    stock_environment: str  # in platformio.ini; empty if there is none
    machine_flags: tuple[str, ...]
    has_adc: bool
    flash_start: int
    flash_bytes: int  # left for the image beside any bootloader; 0 if there is no limit
    bootloader_bytes: int  # above the image
    ram_bytes: int
    upload_methods: tuple[str, ...]  # of the local platform
    upload_bauds: tuple[int, ...]  # of its bootloaders, in the order in which they are tried
    programmer: str  # avrdude's name for its bootloader's protocol
    image_name: str  # the build's output that goes onto the board
    drive_ids: tuple[str, ...]  # the Mbed board ids by which its USB drive is known
    usb: tuple[UsbIdentity, ...]
    target: Target | None  # what emulates it
    qemu: tuple[str, ...]  # the program and the options that choose the machine


def _read_board(path: Path) -> Board:
    manifest = json.loads(path.read_text(encoding="utf-8"))
    build, upload, emulator = manifest["build"], manifest["upload"], manifest.get("emulator", {})
    return Board(
        name=path.stem,
        revision=manifest["name"],
        mcu=build["mcu"],
        clock_hz=int(build.get("f_cpu", "0").removesuffix("L")),
        compiler=build.get("compiler", ""),
        stock_environment=build.get("stock_environment", ""),
        machine_flags=tuple(build.get("machine_flags", ())),
        has_adc=build["has_adc"],
        flash_start=int(upload.get("offset_address", "0"), 0),
        flash_bytes=upload["maximum_size"],
        bootloader_bytes=upload.get("bootloader_size", 0),
        ram_bytes=upload["maximum_ram_size"],
        upload_methods=tuple(upload.get("protocols", ())),
        upload_bauds=tuple(filter(None, [upload.get("speed"), *upload.get("other_speeds", ())])),
        programmer=upload.get("programmer", "arduino"),
        image_name=upload["image"],
        drive_ids=tuple(upload.get("drive_ids", ())),
        usb=tuple(
            UsbIdentity(
                revision=entry.get("other_revision", manifest["name"]),
                ids=tuple(entry["ids"]),
                serial_prefixes=tuple(entry.get("serial_prefixes", ())),
                runs_image="other_revision" not in entry,
                is_shared=entry.get("shared", False),
            )
            for entry in manifest.get("usb", ())
        ),
        target=emulator.get("target"),
        qemu=tuple(emulator.get("command", ())),
    )


BOARDS = {path.stem: _read_board(path) for path in sorted(PLATFORM_DIR.glob("boards/*.json"))}
