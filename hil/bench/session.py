"""The host's side of firmware/bench/bench.c, which describes the requests."""

import struct
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from ...host.errors import BeatforestError
from ...host.pipeline.integers import Samples
from ..boards import BAUD
from ..link.serial_line import SerialLine

DONE = 0
START_BLOCKS, START, MEMORY, ECHO = b"\xfc", b"\xfd", b"\xfe", b"\xff"
MAX_BLOCK_SAMPLES = 30
REPLY_WAIT_S = 60
# Few pings, since QEMU can go deaf if over 32 bytes arrive before the UART is on.
PING_WAITS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 20)


@dataclass(frozen=True)
class ReportedBeat:
    sample: int
    label: str
    votes: tuple[int, ...]
    delay_samples: int  # from the R peak to the sample whose bf_push reported it


@dataclass(frozen=True)
class Session:
    beats: tuple[tuple[ReportedBeat, ...], ...]  # of each signal
    calls: int  # of bf_push, or of bf_push_many
    state_bytes: int
    beat_bytes: int
    stack_bytes: int


def run_session(url: str, signals: Sequence[Samples], in_blocks: bool = False) -> Session:
    """Push each signal through the bench firmware at this pyserial URL, from a fresh state."""
    with closing(SerialLine(url, BAUD)) as line:
        device = _Device(line)
        device.wait_until_listening()
        beats = tuple(device.push_signal(signal, in_blocks) for signal in signals)
        line.write(MEMORY)
        return Session(beats, device.calls, *device.read("<3H"))


class _Device:
    def __init__(self, line: SerialLine) -> None:
        self._line = line
        self._received = b""
        self.calls = 0

    def wait_until_listening(self) -> None:
        """A chip may drop what arrives before its UART is on, so ask until it answers."""
        for wait_s in PING_WAITS_S:
            self._line.write(ECHO)
            if self._has_bytes(1, wait_s):
                return
        raise BeatforestError("the bench firmware did not start. Run: beatforest doctor")

    def push_signal(self, samples: Samples, in_blocks: bool) -> tuple[ReportedBeat, ...]:
        self._line.write(START_BLOCKS if in_blocks else START)
        while self.read("B") != (DONE,):
            pass  # answers to pings
        beats = []
        for start in range(0, len(samples), MAX_BLOCK_SAMPLES):
            block = samples[start : start + MAX_BLOCK_SAMPLES]
            self._line.write(bytes([len(block)]) + block.astype("<i2").tobytes())
            self.calls += 1 if in_blocks else len(block)
            while (place := self.read("B")[0]) != DONE:
                self.calls += in_blocks and place < len(block)  # for the rest of the block
                sample, label, *votes = self.read("<IB4H")
                delay = start + place - 1 - sample
                beats.append(ReportedBeat(sample, chr(label), tuple(votes), delay))
        return tuple(beats)

    def read(self, layout: str) -> tuple[int, ...]:
        size = struct.calcsize(layout)
        if not self._has_bytes(size, REPLY_WAIT_S):
            raise BeatforestError(
                "the bench firmware stopped answering, as when its stack overflows. "
                "Try a model with fewer features."
            )
        values = struct.unpack_from(layout, self._received)
        self._received = self._received[size:]
        return values

    def _has_bytes(self, count: int, wait_s: float) -> bool:
        deadline = time.monotonic() + wait_s
        while len(self._received) < count and time.monotonic() < deadline:
            self._received += self._line.read()
        return len(self._received) >= count
