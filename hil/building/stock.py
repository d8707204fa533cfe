"""PlatformIO's stock platforms, which download their own compilers and upload tools."""

import os
import re

from ...host.errors import BeatforestError
from ..boards import Board

_USED_BYTES = re.compile(r"^(Flash|RAM):.*\(used (\d+) bytes", re.MULTILINE)
_NO_REGISTRY = re.compile(r"HTTPClientError|InternetConnectionError|UnknownPackageError")


def uses_stock(board: Board, is_asked_for: bool) -> bool:
    """Whether this build goes through a stock platform. Some boards have no other way."""
    if is_asked_for and not board.stock_environment:
        raise BeatforestError(f"{board.name} has no stock platform. Leave out --stock.")
    return is_asked_for or not board.compiler


def stock_variables(board: Board) -> dict[str, str]:
    """What PlatformIO needs to share its downloads among all builds, and with the user's own."""
    if os.environ.get("BEATFOREST_OFFLINE", "") not in ("", "0"):
        raise BeatforestError(
            f"PlatformIO's stock platform for {board.name} downloads its tools, and "
            "BEATFOREST_OFFLINE forbids downloads. Unset it."
        )
    from platformio.project.options import get_default_core_dir

    core_dir = os.environ.get("PLATFORMIO_CORE_DIR") or get_default_core_dir()
    return {"PLATFORMIO_CORE_DIR": os.path.abspath(core_dir)}  # noqa: PTH100 (it stays a text)


def reported_sizes(log: str) -> tuple[int, int] | None:
    """Flash and static RAM as the platform counts them. An ESP32's ELF file would mislead."""
    used = dict(_USED_BYTES.findall(log))
    return (int(used["Flash"]), int(used["RAM"])) if len(used) == 2 else None


def could_not_download(log: str) -> bool:
    return bool(_NO_REGISTRY.search(log))
