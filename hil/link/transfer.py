"""Gets every sample to the board once and every result back once, over a line that loses bytes.

Several requests are in flight, never more bytes than the board can hold. The board answers each
with how far it has got, and when that falls short the host goes back to there.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from ...host.pipeline.integers import Samples
from ...host.pipeline.rhythm import Rhythm
from ...host.stream import Beat
from .connection import GIVE_UP_S, Link
from .frames import CRC_BYTES, encode_frame
from .messages import (
    REQUEST_HEADER,
    Assessment,
    Identity,
    LinkError,
    Mode,
    PackedSamples,
    Request,
    Result,
    Status,
    encode_request,
)

_MAX_IN_FLIGHT = 8
_MAX_GAP_SAMPLES = 2**32 - 1
_FRAMING_BYTES = CRC_BYTES + 2
_BITS_PER_BYTE = 10
_LATENCY_S = 0.03  # a USB adapter may sit on bytes for 16 ms

Cutter = Callable[[int, int], tuple[bytes, int]]
"""Given the steps done and the room in bytes: a request's body and the steps in it."""


class BoardResetError(LinkError):
    """The board has forgotten the session. The record can be sent again from its start."""


@dataclass(frozen=True)
class _Sent:
    ticket: int
    wire_bytes: int
    end: int  # the board's position if it takes this request and all before it
    setbacks: int  # as counted when this was sent


class Transfer:
    """The pipeline on a board, with Stream's methods. Each returns when the board is done."""

    def __init__(
        self, link: Link, identity: Identity, on_advance: Callable[[int], None] = lambda _: None
    ) -> None:
        self.status = link.start(Mode.STREAM)
        self.setbacks = 0
        self._link = link
        self._on_advance = on_advance
        self._window_bytes = identity.receive_bytes
        payload_bytes = min(identity.payload_bytes, identity.receive_bytes - _FRAMING_BYTES)
        self._body_bytes = payload_bytes - REQUEST_HEADER.size
        self._patience_s = _LATENCY_S + 2 * payload_bytes * _BITS_PER_BYTE / link.line.baud
        self._in_flight: deque[_Sent] = deque()
        self._taken = 0  # steps that the board has confirmed
        self._cursor = 0  # the next step to send
        self._received = 0  # results
        self._poll_is_due = False

    def push(self, samples: Samples) -> list[Beat]:
        return self._deliver(Request.SAMPLES, len(samples), PackedSamples(samples).cut)

    def gap(self, missing_samples: int) -> None:
        while missing_samples > _MAX_GAP_SAMPLES:
            self.gap(_MAX_GAP_SAMPLES)
            missing_samples -= _MAX_GAP_SAMPLES
        body = missing_samples.to_bytes(4, "little")
        self._deliver(Request.GAP, 1, lambda *_: (body, 1))

    def flush(self) -> list[Beat]:
        return self._deliver(Request.FLUSH, 1, lambda *_: (b"", 1))

    def rhythm(self) -> Rhythm:
        """Asking changes nothing on the board, so it is enough to ask until the answer comes."""
        request = encode_request(Request.ASSESS, self._link.next_ticket(), received=self._received)
        for reply in self._link.ask(request):
            if isinstance(reply, Assessment) and reply.position == self._taken % 2**32:
                self._in_flight.clear()
                return reply.rhythm
            if isinstance(reply, Status) and reply.mode != Mode.STREAM:
                raise self._was_reset()
        raise self._link.hung()

    def _deliver(self, request: Request, steps: int, cut: Cutter) -> list[Beat]:
        start, end = self._taken, self._taken + steps
        beats: list[Beat] = []
        wait_s = self._patience_s
        advanced_at = heard_at = time.monotonic()
        while self._taken < end or self._results_are_missing():
            self._fill_window(request, start, end, cut)
            before = self._taken, self._received
            reply = self._link.receive(wait_s)
            if isinstance(reply, Status):
                self._take_status(reply, end)
            elif isinstance(reply, Result) and reply.number == self._received % 256:
                beats.append(reply.beat)
                self._received += 1

            now = time.monotonic()
            if (self._taken, self._received) != before:
                advanced_at = now
            elif now - advanced_at > GIVE_UP_S:
                raise self._link.hung() if now - heard_at > GIVE_UP_S / 2 else self._stuck()
            if reply:
                heard_at, wait_s = now, self._patience_s
            else:
                # Whatever was lost, the answer to a poll shows it.
                self._poll()
                wait_s = min(2 * wait_s, max(self._patience_s, GIVE_UP_S / 10))
        return beats

    def _fill_window(self, request: Request, start: int, end: int, cut: Cutter) -> None:
        if self._poll_is_due or (self._cursor == end and not self._in_flight):
            if self._room_bytes() < 2 * (REQUEST_HEADER.size + _FRAMING_BYTES):
                return
            self._poll()
        while self._cursor < end and len(self._in_flight) < _MAX_IN_FLIGHT:
            limit_bytes = self._body_bytes
            if self._room_bytes() < limit_bytes + REQUEST_HEADER.size + _FRAMING_BYTES:
                return
            ticket = self._link.next_ticket()
            while True:
                body, steps = cut(self._cursor - start, limit_bytes)
                frame = self._frame(request, ticket, body)
                excess_bytes = len(frame) - self._room_bytes()  # escapes lengthen a frame
                if excess_bytes <= 0:
                    break
                limit_bytes -= (excess_bytes + 1) // 2
            self._cursor += steps
            self._send(ticket, frame)

    def _poll(self) -> None:
        self._poll_is_due = False
        ticket = self._link.next_ticket()
        self._send(ticket, self._frame(Request.POLL, ticket, b""))

    def _frame(self, request: Request, ticket: int, body: bytes) -> bytes:
        return encode_frame(encode_request(request, ticket, self._cursor, self._received, body))

    def _send(self, ticket: int, frame: bytes) -> None:
        self._in_flight.append(_Sent(ticket, len(frame), self._cursor, self.setbacks))
        self._link.line.write(frame)

    def _room_bytes(self) -> int:
        return self._window_bytes - sum(sent.wire_bytes for sent in self._in_flight)

    def _results_are_missing(self) -> bool:
        """Results may also be ahead of the last status, which is no loss."""
        return 0 < (self.status.results_made - self._received) % 256 <= 128

    def _take_status(self, status: Status, end: int) -> None:
        if all(sent.ticket != status.ticket for sent in self._in_flight):
            return  # a repeat
        # The line keeps order, so the requests before this one have been read or are lost.
        while (sent := self._in_flight.popleft()).ticket != status.ticket:
            pass
        taken = self._taken + (status.position - self._taken) % 2**16
        if status.mode != Mode.STREAM or taken > end:
            raise self._was_reset()
        self.status, self._taken = status, taken
        self._cursor = max(self._cursor, taken)
        self._on_advance(taken)
        # Requests sent before the last setback fall short too; going back once is enough.
        if sent.setbacks == self.setbacks and (taken < sent.end or self._results_are_missing()):
            self.setbacks += 1
            self._poll_is_due = self._results_are_missing()
            if taken < sent.end:
                self._cursor = taken

    def _was_reset(self) -> BoardResetError:
        return BoardResetError(f"the board on {self._link.line.url} was reset. Run again.")

    def _stuck(self) -> LinkError:
        return LinkError(
            f"the board on {self._link.line.url} answers, but nothing has got through for "
            f"{GIVE_UP_S:g} s. Try another cable, and check its firmware's receive buffer size."
        )
