"""Builds and flashes the firmware, and compares a board with the host model.

flash_board("microbit", "my-model.json")
result = compare_on_board("microbit", ["100"], model="my-model.json")
"""

from typing import TYPE_CHECKING

from ..host.lazy import importer

if TYPE_CHECKING:
    from .building.build import Firmware, build_firmware
    from .building.flash import Flashed, flash_board
    from .checking.harness import compare_on_board, open_board
    from .checking.results import HilRun
    from .link.messages import LinkError

__all__ = [
    "Firmware",
    "Flashed",
    "HilRun",
    "LinkError",
    "build_firmware",
    "compare_on_board",
    "flash_board",
    "open_board",
]

_MODULES = {
    "Firmware": "building.build",
    "Flashed": "building.flash",
    "HilRun": "checking.results",
    "LinkError": "link.messages",
    "build_firmware": "building.build",
    "compare_on_board": "checking.harness",
    "flash_board": "building.flash",
    "open_board": "checking.harness",
}

if not TYPE_CHECKING:
    __getattr__ = importer(__name__, _MODULES)
