"""The host's side of firmware/bench/bench.c, which describes the requests."""

import struct
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from ...host.errors import BeatforestError
from ...host.pipeline.integers import Samples
from ..boards import BAUD
from ..serial_line import SerialLine

DONE = 0
START, MEMORY, PING = b"\xfd", b"\xfe", b"\xff"
MAX_BLOCK_SAMPLES = 31
REPLY_WAIT_S = 60


@dataclass(frozen=True)
class ReportedBeat:
    sample: int
    label: str
    votes: tuple[int, ...]
    delay_samples: int  # from the R peak to the sample whose bf_push reported it


@dataclass(frozen=True)
class Session:
    beats: tuple[tuple[ReportedBeat, ...], ...]  # of each signal
    state_bytes: int
    beat_bytes: int
    stack_bytes: int


def run_session(url: str, signals: Sequence[Samples]) -> Session:
    """Push each signal through the bench firmware at this pyserial URL, from a fresh state."""
    with closing(SerialLine(url, BAUD)) as line:
        device = _Device(line)
        device.wait_until_listening()
        beats = tuple(device.push_signal(signal) for signal in signals)
        line.write(MEMORY)
        return Session(beats, *device.read("<3H"))


class _Device:
    def __init__(self, line: SerialLine) -> None:
        self._line = line
        self._received = b""

    def wait_until_listening(self) -> None:
        """A chip drops what arrives before its UART is on."""
        self._wait_for_bytes(1, repeated_request=PING)

    def push_signal(self, samples: Samples) -> tuple[ReportedBeat, ...]:
        self._line.write(START)
        while self.read("B") != (DONE,):
            pass  # answers to pings
        beats = []
        for start in range(0, len(samples), MAX_BLOCK_SAMPLES):
            block = samples[start : start + MAX_BLOCK_SAMPLES]
            self._line.write(bytes([len(block)]) + block.astype("<i2").tobytes())
            while (place := self.read("B")[0]) != DONE:
                sample, label, *votes = self.read("<IB4H")
                delay = start + place - 1 - sample
                beats.append(ReportedBeat(sample, chr(label), tuple(votes), delay))
        return tuple(beats)

    def read(self, layout: str) -> tuple[int, ...]:
        size = struct.calcsize(layout)
        self._wait_for_bytes(size)
        values = struct.unpack_from(layout, self._received)
        self._received = self._received[size:]
        return values

    def _wait_for_bytes(self, count: int, repeated_request: bytes = b"") -> None:
        deadline = time.monotonic() + REPLY_WAIT_S
        while len(self._received) < count:
            if time.monotonic() > deadline:
                raise BeatforestError(
                    "the bench firmware stopped answering, as when its stack overflows. "
                    "Try a model with fewer features."
                )
            self._line.write(repeated_request)
            self._received += self._line.read()
