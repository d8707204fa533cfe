"""What `build` and `flash` say about an image."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .console import out

if TYPE_CHECKING:
    from ...hil.building.build import Firmware
    from ...host.model import Model


def firmware_as_json(
    firmware: Firmware, model: Model, backend: str, rhythm: Model | None
) -> dict[str, object]:
    return {
        "board": firmware.board.name,
        "revision": firmware.board.revision,
        "model": model.name,
        "model_hash": model.hash,
        "rhythm_hash": rhythm.hash if rhythm else None,
        "backend": backend,
        "flash_bytes": firmware.flash_bytes,
        "ram_bytes": firmware.ram_bytes,
        "image": str(firmware.image),
        "elf": str(firmware.elf),
        "library": str(firmware.library_dir),
    }


def print_firmware(firmware: Firmware, model: Model, backend: str, rhythm: Model | None) -> None:
    board = firmware.board
    out.print(f"Board    {board.name} ({board.revision})")
    out.print(f"Model    {model.name} ({model.hash}), {backend}")
    if rhythm:
        out.print(f"Rhythm   {rhythm.name} ({rhythm.hash})")
    if board.flash_bytes:
        out.print(f"Flash    {firmware.flash_bytes:,} of {board.flash_bytes:,} bytes")
        out.print(f"RAM      {firmware.ram_bytes:,} of {board.ram_bytes:,} bytes, and the stack")
