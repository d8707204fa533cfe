"""Runs PlatformIO on a project of ours, without telemetry and untouched by the user's settings."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

_QUIET = {
    "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
    "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
    "PLATFORMIO_SETTING_CHECK_PRUNE_SYSTEM_THRESHOLD": "0",
    "PLATFORMIO_NO_ANSI": "true",
}
_OURS_TO_SET = ("PLATFORMIO_", "BEATFOREST_UPLOAD_")


def run_platformio(
    project_dir: Path, arguments: Sequence[str], variables: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """`pio run ARGUMENTS`, with its output and errors together in `stdout`."""
    inherited = {key: text for key, text in os.environ.items() if not key.startswith(_OURS_TO_SET)}
    return subprocess.run(
        [sys.executable, "-P", "-m", "platformio", "run", *arguments],
        cwd=project_dir,
        env=inherited | _QUIET | {"PYTHONUTF8": "1"} | dict(variables or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
