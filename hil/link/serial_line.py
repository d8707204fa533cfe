"""A serial port or pyserial URL, with its failures put into words."""

import errno
import socket
from contextlib import suppress

import serial
from serial.urlhandler.protocol_socket import Serial as SocketSerial

from .messages import LinkError, SilentBoardError

_READ_WAIT_S = 0.01
_WRITE_WAIT_S = 5.0


class SerialLine:
    def __init__(self, url: str, baud: int) -> None:
        self.url = url
        self.baud = baud
        try:
            self._port = serial.serial_for_url(url, baud, timeout=_READ_WAIT_S, do_not_open=True)
            self._port.exclusive = True
            if not url.lower().startswith("rfc2217:"):  # which refuses the setting
                self._port.write_timeout = _WRITE_WAIT_S
            self._port.open()
        except (OSError, ValueError, OverflowError) as error:
            raise LinkError(_why_not_open(url, error)) from error
        if isinstance(self._port, SocketSerial):
            # Without this, TCP holds a short request back until the last one is acknowledged.
            connection = socket.socket(fileno=self._port.fileno())
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.detach()

    def read(self) -> bytes:
        """All that has come, after waiting a moment if nothing has."""
        try:
            if not isinstance(self._port, SocketSerial):
                return bytes(self._port.read(self._port.in_waiting or 1))
            # On a socket, in_waiting is only ever 0 or 1.
            self._port.timeout = _READ_WAIT_S
            first = self._port.read(1)
            self._port.timeout = 0
            return bytes(first + self._port.read(4096))
        except OSError as error:
            raise self._lost() from error

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except serial.SerialTimeoutException as error:
            raise LinkError(f"{self.url} takes no more data. Reset the board.") from error
        except OSError as error:
            raise self._lost() from error

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _lost(self) -> LinkError:
        return SilentBoardError(
            f"lost the connection to {self.url}. Check the cable, and that no other program "
            "has the port open."
        )


def _why_not_open(url: str, error: Exception) -> str:
    # On Windows, pyserial gives only the text of the cause, and a busy port denies access.
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{url} is in use. Close the serial monitor that has it open."
    if number in (errno.EACCES, errno.EPERM):
        return (
            f"no permission to open {url}. Join the group that owns it and log in again; "
            "on Debian: sudo usermod -aG dialout $USER"
        )
    if number in (errno.ENOENT, errno.ENXIO, errno.ENODEV) or "FileNotFoundError" in text:
        return f"there is no port {url}. Plug the board in; `beatforest doctor` lists the ports."
    if isinstance(error.__context__, ConnectionRefusedError):
        return f"nothing listens at {url}. Start the emulator or the serial server there."
    return (
        f"cannot open {url} as a serial port ({text.rpartition(f'{url}: ')[2]}). Give a port "
        "such as /dev/ttyACM0 or COM3, or a URL such as socket://127.0.0.1:4000"
    )
