"""Messages to and from a board: the greeting, and the start of a session."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ..boards import BAUD
from .frames import FrameReader, encode_frame
from .messages import (
    Identity,
    LinkError,
    Mode,
    Reply,
    SilentBoardError,
    Status,
    decode_reply,
    encode_hello,
    encode_start,
)
from .serial_line import SerialLine

GIVE_UP_S = 5.0  # opening the port resets an Arduino, which is then deaf for two seconds
_ASK_AGAIN_S = 0.2
_OVERHEARD_BYTES = 40


class Link:
    def __init__(self, line: SerialLine) -> None:
        self.line = line
        self._reader = FrameReader()
        self._replies: deque[Reply] = deque()
        self._overheard = b""
        self._ticket = 0

    def next_ticket(self) -> int:
        self._ticket = (self._ticket + 1) % 256
        return self._ticket

    def receive(self, wait_s: float) -> Reply | None:
        """The next sound message, or None if none comes in time."""
        deadline = time.monotonic() + wait_s
        while not self._replies:
            data = self.line.read()
            self._overheard = (self._overheard + data)[-_OVERHEARD_BYTES:]
            self._replies.extend(filter(None, map(decode_reply, self._reader.feed(data))))
            if not self._replies and time.monotonic() >= deadline:
                return None
        return self._replies.popleft()

    def greet(self) -> Identity:
        """Ask the board who it is. This also ends whatever it was doing."""
        self._overheard = b""
        for reply in self.ask(encode_hello()):
            if isinstance(reply, Identity):
                return reply
        raise SilentBoardError(self._why_no_greeting())

    def start(self, mode: Mode) -> Status:
        """Have the board forget all samples so far. The status says which mode it is now in."""
        ticket = self.next_ticket()
        for reply in self.ask(encode_start(ticket, mode)):
            if isinstance(reply, Status) and reply.ticket == ticket:
                return reply
        raise self.hung()

    def hung(self) -> LinkError:
        return SilentBoardError(
            f"the board on {self.line.url} has not answered for {GIVE_UP_S:g} s. "
            "Reset it, check the cable and run again."
        )

    def ask(self, payload: bytes) -> Iterator[Reply]:
        """Repeat a request until it is time to give up, and yield what comes meanwhile."""
        give_up_at = time.monotonic() + GIVE_UP_S
        while time.monotonic() < give_up_at:
            self.line.write(encode_frame(payload))
            ask_again_at = time.monotonic() + _ASK_AGAIN_S
            while (wait_s := ask_again_at - time.monotonic()) > 0:
                if reply := self.receive(wait_s):
                    yield reply

    def _why_no_greeting(self) -> str:
        url, baud = self.line.url, self.line.baud
        words = b" ".join(self._overheard.split())
        flash = f"beatforest flash --board BOARD --port {url}"
        if not self._overheard:
            return (
                f"nothing answers on {url} at {baud} baud. Reset the board, check the port and "
                f"--baud, or load the firmware: {flash}"
            )
        if words and words.isascii() and words.decode().isprintable():
            return f'{url} has other firmware: it says "{words.decode()}". Load ours: {flash}'
        return (
            f"what comes from {url} makes no sense at {baud} baud. Give the firmware's rate with "
            f"--baud, or load ours: {flash}"
        )


@contextmanager
def open_link(url: str, baud: int = BAUD) -> Iterator[Link]:
    with closing(SerialLine(url, baud)) as line:
        yield Link(line)


def identify(url: str, baud: int = BAUD) -> Identity:
    """Ask the board on a port who it is, waiting for it to boot."""
    with open_link(url, baud) as link:
        return link.greet()
