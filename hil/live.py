"""ECG as it happens: from a board's own front end, or a recording played through it."""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..host.errors import BeatforestError
from ..host.pipeline.batch import SAMPLE_RATE_HZ
from ..host.pipeline.signal_check import SignalStatus
from ..host.pipeline.stream import SAMPLE_INDEX_MODULUS, Beat
from .comparison import Run
from .frames import encode_frame
from .link import GIVE_UP_S, Link
from .messages import Identity, LinkError, Mode, Request, Result, Trace
from .transfer import Transfer

_REPLAY_STEP_SAMPLES = 10


@dataclass(frozen=True)
class Update:
    """What is new since the last update."""

    samples: Sequence[int | None]  # None while the lead is off, and for a sample lost on the way
    results: Sequence[Beat]
    signal: SignalStatus
    heart_rate_bpm: int
    lost_results: int = 0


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
            link.line.write(encode_frame(bytes([Request.HELLO])))


def replay(link: Link, identity: Identity, runs: Sequence[Run], speed: float) -> Updates:
    """Send a recording at `speed` times its true pace. The board does the labelling."""
    transfer = Transfer(link, identity)
    started_at = time.monotonic()
    elapsed_samples = shown_results = 0

    def update(samples: Sequence[int | None]) -> Update:
        nonlocal shown_results
        results, shown_results = transfer.results[shown_results:], len(transfer.results)
        return Update(samples, results, transfer.status.signal, transfer.status.heart_rate_bpm)

    for piece in _pieces(runs):
        if isinstance(piece, int):
            transfer.gap(piece)
        else:
            transfer.push(piece)
        samples = [None] * piece if isinstance(piece, int) else piece.tolist()
        elapsed_samples += len(samples)
        time.sleep(max(0, started_at + elapsed_samples / SAMPLE_RATE_HZ / speed - time.monotonic()))
        yield update(samples)
    transfer.flush()
    yield update([])


def _listen(link: Link) -> Iterator[Update]:
    results: list[Beat] = []
    next_sample, last_number, lost_results = 0, -1, 0
    while reply := link.receive(GIVE_UP_S):
        if isinstance(reply, Result) and reply.number != last_number:
            lost_results += (reply.number - last_number - 1) % 256
            last_number = reply.number
            results.append(reply.beat)
        elif isinstance(reply, Trace):
            skipped = (reply.sample - next_sample) % SAMPLE_INDEX_MODULUS
            if skipped >= SAMPLE_INDEX_MODULUS // 2:
                continue  # a repeat
            next_sample = reply.sample + 1
            value = None if reply.signal == SignalStatus.LEAD_OFF else reply.value
            samples = [*[None] * skipped, value]
            yield Update(samples, results, reply.signal, reply.heart_rate_bpm, lost_results)
            results, lost_results = [], 0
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
