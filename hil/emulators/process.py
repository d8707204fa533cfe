"""Starts an emulator under supervisor.py, and ends it."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...host.errors import BeatforestError
from .supervisor import FAILED

_SUPERVISOR = Path(__file__).with_name("supervisor.py")


@contextmanager
def serve(command: Sequence[str], scratch_dir: Path) -> Iterator[str]:
    """Run a command, and yield the pyserial URL of its standard input and output."""
    log_path = scratch_dir / "emulator.log"
    with (
        log_path.open("wb") as log,
        subprocess.Popen(
            [sys.executable, "-I", "-S", _SUPERVISOR, *command],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            # Ctrl-C is for this process, which then ends the emulator in good order.
            start_new_session=True,
        ) as supervisor,
    ):
        assert supervisor.stdin is not None and supervisor.stdout is not None
        try:
            port = supervisor.stdout.readline().decode().strip()
            if not port:
                raise _stopped(command, log_path)
            yield f"socket://127.0.0.1:{port}"
        except BeatforestError as error:
            # A link that fails because the emulator has stopped should say why that did.
            if FAILED in log_path.read_text(errors="replace"):
                raise _stopped(command, log_path) from error
            raise
        finally:
            # A word, and not just the pipe's end, which a forked child might be holding open.
            with suppress(OSError):
                supervisor.stdin.write(b"stop")


def _stopped(command: Sequence[str], log_path: Path) -> BeatforestError:
    lines = log_path.read_text(errors="replace").replace(FAILED, "").strip().splitlines()
    reason = next((f": {line}" for line in lines if "warning:" not in line), "")
    return BeatforestError(
        f"{Path(command[0]).name} stopped{reason}. Check that the image is for this board."
    )
