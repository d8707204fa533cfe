"""ECG as it happens: from a board's own front end, or a recording played through it."""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...host.errors import BeatforestError
from ...host.pipeline.events import Event
from ...host.pipeline.rhythm import STEP_SAMPLES, Rhythm
from ...host.pipeline.sampling import SAMPLE_INDEX_MODULUS, SAMPLE_RATE_HZ
from ...host.pipeline.signal_check import SignalStatus
from ...host.stream import Beat
from ..checking.comparison import Run
from ..link.connection import GIVE_UP_S, Link
from ..link.frames import encode_frame
from ..link.messages import Assessment, Identity, LinkError, Mode, Result, Trace, encode_hello
from ..link.transfer import Transfer

_REPLAY_STEP_SAMPLES = 10


@dataclass(frozen=True)
class Update:
    """What is new since the last update."""

    samples: Sequence[int | None]  # None while the lead is off, and for a sample lost on the way
    beats: Sequence[Beat]
    signal: SignalStatus
    heart_rate_bpm: int
    rhythm: Rhythm | None = None
    lost_beats: int = 0
    events: Event | None = None  # None if the firmware has none


Updates = Generator[Update, None, None]


def sample_live(link: Link, identity: Identity) -> Updates:
    """Have the board sample its front end. Closing the iterator stops it."""
    if link.start(Mode.LIVE).mode != Mode.LIVE:
        raise BeatforestError(
            f"the {identity.board} firmware has no analogue input. Use a board with an ADC, or "
            "play a recording with --replay 100"
        )
    try:
        yield from _listen(link)
    finally:
        with suppress(LinkError):
            link.line.write(encode_frame(encode_hello()))


def replay(link: Link, identity: Identity, runs: Sequence[Run], speed: float) -> Updates:
    """Send a recording at `speed` times its true pace. The board does the labelling."""
    transfer = Transfer(link, identity)
    started_at = time.monotonic()
    elapsed_samples = 0
    for piece in _pieces(runs):
        if isinstance(piece, int):
            transfer.gap(piece)
            samples, beats = [None] * piece, []
        else:
            samples, beats = piece.tolist(), transfer.push(piece)
        elapsed_samples += len(samples)
        rhythm_is_due = identity.rhythm_hash and elapsed_samples % STEP_SAMPLES < len(samples)
        rhythm = transfer.rhythm() if rhythm_is_due else None
        time.sleep(max(0, started_at + elapsed_samples / SAMPLE_RATE_HZ / speed - time.monotonic()))
        status = transfer.status
        events = status.events.events if status.events else None
        yield Update(samples, beats, status.signal, status.heart_rate_bpm, rhythm, events=events)
    signal, heart_rate_bpm = transfer.status.signal, transfer.status.heart_rate_bpm
    yield Update([], transfer.flush(), signal, heart_rate_bpm)


def _listen(link: Link) -> Iterator[Update]:
    beats: list[Beat] = []
    rhythm = None
    next_sample, last_number, lost_beats = 0, -1, 0
    while reply := link.receive(GIVE_UP_S):
        if isinstance(reply, Result) and reply.number != last_number:
            lost_beats += (reply.number - last_number - 1) % 256
            last_number = reply.number
            beats.append(reply.beat)
        elif isinstance(reply, Assessment):
            rhythm = reply.rhythm
        elif isinstance(reply, Trace):
            skipped = (reply.sample - next_sample) % SAMPLE_INDEX_MODULUS
            if skipped >= SAMPLE_INDEX_MODULUS // 2:
                continue  # a repeat
            next_sample = reply.sample + 1
            value = None if reply.signal == SignalStatus.LEAD_OFF else reply.value
            samples = [*[None] * skipped, value]
            yield Update(
                samples, beats, reply.signal, reply.heart_rate_bpm, rhythm, lost_beats, reply.events
            )
            beats, rhythm, lost_beats = [], None, 0
    raise LinkError(
        f"the board on {link.line.url} has stopped sending. Check its power and start again."
    )


def _pieces(runs: Sequence[Run]) -> Iterator[Run]:
    step = _REPLAY_STEP_SAMPLES
    for run in runs:
        if isinstance(run, int):
            yield from (min(step, run - start) for start in range(0, run, step))
        else:
            yield from (run[start : start + step] for start in range(0, len(run), step))
