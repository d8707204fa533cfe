"""A bad cable between the harness and real firmware.

The harness opens a pseudo-terminal, as it would a USB serial port. The other end is an emulator's
socket. All that passes between them can be damaged, delayed or cut.
"""

import os
import random
import select
import socket
import termios
import threading
import time
import tty
from collections.abc import Callable
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from urllib.parse import urlsplit


@dataclass(frozen=True)
class Damage:
    """The chance of each fault, for each byte."""

    drop: float = 0
    flip: float = 0
    repeat: float = 0


@dataclass(frozen=True)
class Faults:
    to_board: Damage = Damage()
    to_host: Damage = Damage()
    board_speed: int = termios.B115200  # at any other, every byte arrives as another
    babbles: bool = False  # at another speed, it answers each write with a stray byte
    boot_chatter: bytes = b""
    deaf_s: float = 0  # from the first byte that the host sends
    events: tuple[tuple[int, Callable[["Cable"], None]], ...] = ()  # after so many bytes sent


class Cable:
    def __init__(self, url, faults):
        self.bytes_to_board = 0
        self.damaged_bytes = 0
        self._faults = faults
        self._events = list(faults.events)
        self._chance = random.Random(1)
        self._board = None
        self._deaf_until = None
        self._is_connected = True
        self._host, self._terminal = os.openpty()
        tty.setraw(self._terminal)
        self.port = os.ttyname(self._terminal)
        self.plug_into(url)

    def plug_into(self, url):
        """Go on with another emulator. To the host, a fresh one is a board that was reset."""
        if self._board:
            self._board.close()
        address = urlsplit(url)
        self._board = socket.create_connection((address.hostname, address.port))
        self._board.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def unplug(self):
        self._is_connected = False

    def set_board_speed(self, speed):
        self._faults = replace(self._faults, board_speed=speed)

    def hang(self):
        self._deaf_until = float("inf")

    def carry(self):
        with suppress(ConnectionError):  # the emulator was stopped
            while self._is_connected:
                ready, _, _ = select.select([self._host, self._board], [], [], 0.02)
                if self._board in ready:
                    self._carry_to_host(self._board.recv(4096))
                if self._host in ready:
                    self._carry_to_board(os.read(self._host, 4096))
        self._board.close()
        os.close(self._host)
        os.close(self._terminal)

    def _carry_to_host(self, data):
        if not data:
            self.unplug()
        os.write(self._host, self._damaged(data, self._faults.to_host))

    def _carry_to_board(self, data):
        if self._faults.babbles and not self._speeds_agree():
            os.write(self._host, b"\0")
            return
        if self._deaf_until is None:
            self._deaf_until = time.monotonic() + self._faults.deaf_s
            os.write(self._host, self._at_line_speed(self._faults.boot_chatter))
        if time.monotonic() >= self._deaf_until:
            self._board.sendall(self._damaged(data, self._faults.to_board))
        self.bytes_to_board += len(data)
        if self._events and self.bytes_to_board >= self._events[0][0]:
            self._events.pop(0)[1](self)

    def _speeds_agree(self):
        _, _, _, _, _, host_speed, _ = termios.tcgetattr(self._terminal)
        return host_speed == self._faults.board_speed

    def _at_line_speed(self, data):
        return data if self._speeds_agree() else self._chance.randbytes(len(data))

    def _damaged(self, data, damage):
        passed = bytearray()
        for byte in self._at_line_speed(data):
            draw = self._chance.random()
            if draw >= damage.drop + damage.flip + damage.repeat:
                passed.append(byte)
                continue
            self.damaged_bytes += 1
            if draw < damage.flip:
                passed.append(byte ^ 1 << self._chance.randrange(8))
            elif draw < damage.flip + damage.repeat:
                passed += bytes([byte, byte])
        return bytes(passed)


@contextmanager
def faulty_cable(url, **faults):
    """Yield a Cable to the emulator at `url`. Its `port` is for the harness."""
    cable = Cable(url, Faults(**faults))
    carrier = threading.Thread(target=cable.carry, daemon=True)
    carrier.start()
    try:
        yield cable
    finally:
        cable.unplug()
        carrier.join(timeout=10)
