"""Runs COMMAND with its standard input and output on a loopback port, whose number it prints.

This is a process of its own so that it outlives whoever started it just long enough to end the
emulator. However they go, even killed, its standard input closes. It needs only the standard
library, and so starts at once.
"""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress

CHUNK_BYTES = 65536
# Emulators write a byte at a time. A short wait gathers a frame, and spares the host many reads.
GATHER_S = 0.0002
GRACE_S = 2
FAILED = "the emulator failed"  # the last line on standard error, before the port closes
PR_SET_PDEATHSIG = 1


class Cable:
    """Joins the emulator's pipes to the latest client. With none, output is lost, as on a wire."""

    def __init__(self, to_emulator: int, from_emulator: int) -> None:
        self.to_emulator = to_emulator
        self.from_emulator = from_emulator
        self.client: socket.socket | None = None

    def carry_input(self, listener: socket.socket) -> None:
        while True:
            client, _ = listener.accept()
            with client, suppress(OSError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.client = client
                while data := client.recv(CHUNK_BYTES):
                    while data:
                        data = data[os.write(self.to_emulator, data) :]

    def carry_output(self) -> None:
        while data := os.read(self.from_emulator, CHUNK_BYTES):
            if self.client:
                with suppress(OSError):
                    self.client.sendall(data)
            time.sleep(GATHER_S)


def stop_when_told(emulator: "subprocess.Popen[bytes]") -> None:
    os.read(sys.stdin.fileno(), 1)
    emulator.terminate()  # lets it finish its logs
    time.sleep(GRACE_S)
    emulator.kill()


def die_with_parent() -> None:
    """In case this process is itself killed. Only Linux offers it."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def main(command: list[str]) -> None:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        try:
            emulator = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                preexec_fn=die_with_parent if sys.platform == "linux" else None,
            )
        except OSError as error:
            print(error.strerror, file=sys.stderr)
            return
        signal.signal(signal.SIGTERM, lambda *_: emulator.kill())
        assert emulator.stdin is not None and emulator.stdout is not None
        cable = Cable(emulator.stdin.fileno(), emulator.stdout.fileno())
        threading.Thread(target=stop_when_told, args=[emulator], daemon=True).start()
        threading.Thread(target=cable.carry_input, args=[listener], daemon=True).start()
        with suppress(OSError):
            print(listener.getsockname()[1], flush=True)
        cable.carry_output()
        if emulator.wait():
            print(f"\n{FAILED}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
