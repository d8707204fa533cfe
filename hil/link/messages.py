"""The payloads of the serial protocol. Twins: firmware/hil/bf_hil.c and bf_hil_replies.c."""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...host.errors import BeatforestError
from ...host.pipeline.events import Event
from ...host.pipeline.integers import Ints, Samples
from ...host.pipeline.rhythm import Rhythm
from ...host.pipeline.signal_check import SignalStatus
from ...host.stream import Beat

PROTOCOL_VERSION = 1
MIN_RECEIVE_BYTES = 32
REQUEST_HEADER = struct.Struct("<BBHB")

# Options, in a last byte that the firmware of the first release ignores.
HELLO_WITH_REVISION = 0x01
HELLO_WITH_EVENTS = 0x02
START_WITH_NO_ECG = 0x01
START_WITH_EVENTS = 0x02

_FIRST_REVISION = 1  # which does not state its number
_WHOLE_SAMPLE = 0x80
_IDENTITY = struct.Struct("<BBHH")
_STATUS = struct.Struct("<BBHBBH")
_EVENTS = struct.Struct("<BHH")
_BEAT = struct.Struct("<BIBBH4H")
_RHYTHM = struct.Struct("<IBB4H")
_TRACE = struct.Struct("<IhBH")


class LinkError(BeatforestError):
    """The board could not be reached or understood. This says nothing about its results."""


class SilentBoardError(LinkError):
    """The board has gone or hung, or has never said who it is."""


class Request(IntEnum):
    HELLO = 0x01
    START = 0x02
    SAMPLES = 0x03
    GAP = 0x04
    FLUSH = 0x05
    POLL = 0x06
    ASSESS = 0x07


class Mode(IntEnum):
    IDLE = 0
    STREAM = 1
    LIVE = 2


@dataclass(frozen=True)
class Identity:
    board: str
    model_name: str
    model_hash: str
    rhythm_hash: str  # empty if the firmware has no rhythm model
    payload_bytes: int  # the longest request that it takes
    receive_bytes: int  # how many can wait unread without loss
    stack_peak_bytes: int  # since reset; 0 if it is not measured
    pipeline_revision: int = _FIRST_REVISION
    events_hash: str = ""  # empty if the firmware has no events


@dataclass(frozen=True)
class EventsReport:
    events: Event
    evidence: int  # the recent share of the votes for VT or VF, in 256ths
    digest: int  # of every change since the start


@dataclass(frozen=True)
class Status:
    ticket: int
    mode: Mode
    position: int  # steps taken, modulo 2**16
    results_made: int  # modulo 256
    signal: SignalStatus
    heart_rate_bpm: int
    events: EventsReport | None = None


@dataclass(frozen=True)
class Result:
    number: int  # modulo 256
    beat: Beat


@dataclass(frozen=True)
class Assessment:
    position: int  # the steps taken when it was made, modulo 2**32
    rhythm: Rhythm


@dataclass(frozen=True)
class Trace:
    """One sample period of live ECG. While the lead is off the value means nothing."""

    sample: int  # modulo 2**32
    value: int
    signal: SignalStatus
    heart_rate_bpm: int
    events: Event | None = None


Reply = Identity | Status | Result | Assessment | Trace


def encode_hello() -> bytes:
    return bytes([Request.HELLO, HELLO_WITH_REVISION | HELLO_WITH_EVENTS])


def encode_start(ticket: int, mode: Mode) -> bytes:
    options = START_WITH_NO_ECG | START_WITH_EVENTS
    return encode_request(Request.START, ticket, body=bytes([mode, options]))


def fold_change(digest: int, clock: int, events: int) -> int:
    """The digest after one more change of the events, when `clock` samples have gone by."""
    return ((digest * 31 + clock) * 67 + events) % 2**16


def encode_request(
    request: Request, ticket: int, position: int = 0, received: int = 0, body: bytes = b""
) -> bytes:
    return REQUEST_HEADER.pack(request, ticket % 256, position % 2**16, received % 256) + body


class PackedSamples:
    """Samples as one-byte differences, ready to be cut into requests at any point."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples.astype("<i2")
        wide: Ints = samples.astype(np.int64)
        differences = wide - np.roll(wide, 1)  # the first is never sent
        is_whole = np.abs(differences) > 127
        codes = np.empty((len(samples), 3), np.uint8)
        codes[:, 0] = np.where(is_whole, _WHOLE_SAMPLE, differences & 0xFF)
        codes[:, 1:] = self._samples.view(np.uint8).reshape(-1, 2)
        self._bytes = codes[np.column_stack([np.ones_like(is_whole), is_whole, is_whole])].tobytes()
        self._ends = np.cumsum(1 + 2 * is_whole)

    def cut(self, start: int, limit_bytes: int) -> tuple[bytes, int]:
        """A request's body for the samples from `start` on, and how many it holds: at least one."""
        first = struct.pack("<Bh", _WHOLE_SAMPLE, self._samples[start])
        offset = self._ends[start]
        room = max(limit_bytes - len(first), 0)
        stop = int(self._ends.searchsorted(offset + room, side="right"))
        return first + self._bytes[offset : self._ends[stop - 1]], stop - start


def decode_reply(payload: bytes) -> Reply | None:
    """None for a type that is not a reply of this version, such as an echoed request."""
    decode = _DECODERS.get(payload[0])
    try:
        return decode(payload[1:]) if decode else None
    except (struct.error, ValueError, IndexError) as error:
        raise LinkError(
            f"the board sent a malformed message of type {payload[0]:#04x}. "
            "Build its firmware with this version of beatforest."
        ) from error


def _printable(text: bytes) -> str:
    """What a board sent, made safe to show on a terminal."""
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else "?" for byte in text)


def _identity(body: bytes) -> Identity:
    if body[0] != PROTOCOL_VERSION:
        raise LinkError(
            f"the board speaks protocol version {body[0]}, and this beatforest speaks "
            f"{PROTOCOL_VERSION}. Update it with: beatforest flash"
        )
    _, payload_bytes, receive_bytes, stack_peak_bytes = _IDENTITY.unpack_from(body)
    if min(payload_bytes, receive_bytes) < MIN_RECEIVE_BYTES:
        raise LinkError(
            f"the board can take only {min(payload_bytes, receive_bytes)} bytes at a time. "
            f"Give its firmware a receive buffer of {MIN_RECEIVE_BYTES} or more."
        )
    *texts, rest = body[_IDENTITY.size :].split(b"\0", 4)
    board, model_name, model_hash, rhythm_hash = map(_printable, texts)
    sizes = payload_bytes, receive_bytes, stack_peak_bytes
    revision = rest[0] if rest else _FIRST_REVISION
    events_hash = _printable(rest[1:].partition(b"\0")[0])
    return Identity(board, model_name, model_hash, rhythm_hash, *sizes, revision, events_hash)


def _status(body: bytes) -> Status:
    ticket, mode, position, results_made, signal, bpm = _STATUS.unpack_from(body)
    report = None
    if rest := body[_STATUS.size :]:
        events, evidence, digest = _EVENTS.unpack(rest)
        report = EventsReport(Event(events), evidence, digest)
    return Status(ticket, Mode(mode), position, results_made, SignalStatus(signal), bpm, report)


def _beat(body: bytes) -> Result:
    number, sample, label, confidence, rr_samples, *votes = _BEAT.unpack_from(body)
    features = _features(body[_BEAT.size :])
    beat = Beat(sample, _printable(bytes([label])), confidence, rr_samples, features, tuple(votes))
    return Result(number, beat)


def _assessment(body: bytes) -> Assessment:
    position, label, confidence, *votes = _RHYTHM.unpack_from(body)
    features = _features(body[_RHYTHM.size :])
    return Assessment(
        position, Rhythm(_printable(bytes([label])), confidence, features, tuple(votes))
    )


def _features(body: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(body) // 2}h", body)


def _trace(body: bytes) -> Trace:
    sample, value, signal, heart_rate_bpm = _TRACE.unpack_from(body)
    events = Event(*struct.unpack("B", body[_TRACE.size :])) if len(body) > _TRACE.size else None
    return Trace(sample, value, SignalStatus(signal), heart_rate_bpm, events)


_DECODERS: dict[int, Callable[[bytes], Reply]] = {
    0x81: _identity,
    0x82: _status,
    0x83: _beat,
    0x84: _assessment,
    0x85: _trace,
}
