"""What `build` and `flash` say about an image."""

from ...hil.building.build import Firmware
from .console import out


def print_firmware(firmware: Firmware) -> None:
    board = firmware.board
    out.print(f"Board    {board.name} ({board.revision})")
    if model := firmware.model:
        out.print(f"Model    {model.name} ({model.hash}), {firmware.backend}")
    if events := firmware.events:
        out.print(f"Events   {', '.join(events.changed_limits()) or 'default'} ({events.hash})")
    if rhythm := firmware.rhythm_model:
        out.print(f"Rhythm   {rhythm.name} ({rhythm.hash})")
    if board.flash_bytes:
        out.print(f"Flash    {firmware.flash_bytes:,} of {board.flash_bytes:,} bytes")
        out.print(f"RAM      {firmware.ram_bytes:,} of {board.ram_bytes:,} bytes, and the stack")
