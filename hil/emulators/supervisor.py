"""Runs COMMAND with its standard input and output on a loopback port, whose number it prints.

If OWN_PORT is in the command, it stands for a second port, which the emulator connects to and uses
in place of its standard streams.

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
from collections.abc import Callable
from contextlib import suppress
from functools import partial

CHUNK_BYTES = 65536
# Emulators write a byte at a time. A short wait gathers a frame, and spares the host many reads.
GATHER_S = 0.0002
GRACE_S = 2
FAILED = "the emulator failed"  # the last line on standard error, before the port closes
OWN_PORT = "@EMULATOR_PORT@"
PR_SET_PDEATHSIG = 1


class Cable:
    """Joins the emulator to the latest client. With none, output is lost, as on a wire."""

    def __init__(self, write: Callable[[bytes], int], read: Callable[[int], bytes]) -> None:
        self.write = write
        self.read = read
        self.client: socket.socket | None = None

    def carry_input(self, listener: socket.socket) -> None:
        while True:
            client, _ = listener.accept()
            with client, suppress(OSError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.client = client
                while data := client.recv(CHUNK_BYTES):
                    while data:
                        data = data[self.write(data) :]

    def carry_output(self) -> None:
        with suppress(ConnectionError):
            while data := self.read(CHUNK_BYTES):
                if self.client:
                    with suppress(OSError):
                        self.client.sendall(data)
                time.sleep(GATHER_S)


def piped_cable(emulator: "subprocess.Popen[bytes]") -> Cable:
    assert emulator.stdin is not None and emulator.stdout is not None
    to_emulator, from_emulator = emulator.stdin.fileno(), emulator.stdout.fileno()
    return Cable(partial(os.write, to_emulator), partial(os.read, from_emulator))


def socket_cable(emulator: "subprocess.Popen[bytes]", listener: socket.socket) -> Cable | None:
    """None if the emulator ends before it has connected."""
    listener.settimeout(0.1)
    while emulator.poll() is None:
        with suppress(TimeoutError):
            line, _ = listener.accept()
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return Cable(line.send, line.recv)
    return None


def stop_when_told(emulator: "subprocess.Popen[bytes]") -> None:
    os.read(sys.stdin.fileno(), 1)
    emulator.terminate()  # lets it finish its logs
    time.sleep(GRACE_S)
    emulator.kill()


def die_with_parent() -> None:
    """In case this process is itself killed. Only Linux offers it."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def start(command: list[str]) -> "tuple[subprocess.Popen[bytes], Cable | None]":
    uses_socket = any(OWN_PORT in word for word in command)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        emulator = subprocess.Popen(
            [word.replace(OWN_PORT, str(listener.getsockname()[1])) for word in command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL if uses_socket else subprocess.PIPE,
            preexec_fn=die_with_parent if sys.platform == "linux" else None,
        )
        signal.signal(signal.SIGTERM, lambda *_: emulator.kill())
        threading.Thread(target=stop_when_told, args=[emulator], daemon=True).start()
        return emulator, socket_cable(emulator, listener) if uses_socket else piped_cable(emulator)


def main(command: list[str]) -> None:
    try:
        emulator, cable = start(command)
    except OSError as error:
        print(error.strerror, file=sys.stderr)
        return
    with socket.create_server(("127.0.0.1", 0)) as listener:
        if cable:
            threading.Thread(target=cable.carry_input, args=[listener], daemon=True).start()
            with suppress(OSError):
                print(listener.getsockname()[1], flush=True)
            cable.carry_output()
        if emulator.wait():
            print(f"\n{FAILED}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
