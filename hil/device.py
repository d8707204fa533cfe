"""A board that holds a known model, and can be tested against it."""

import shlex
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

import numpy as np

from ..host.errors import BeatforestError
from ..host.model import Model
from ..host.pipeline.stream import Beat, Stream
from .boards import BOARDS
from .comparison import Run, compare
from .link import Link, open_link
from .messages import Identity, LinkError, SilentBoardError
from .results import RecordResult
from .targets import Target
from .transfer import BoardResetError, Transfer

_MAX_RESTARTS = 2

Advance = Callable[[float], None]
"""Called with the share of a signal that the board has taken, from 0 to 1."""


class Device:
    def __init__(self, link: Link, target: Target, model: Model, model_option: str = "") -> None:
        """`model_option` is how the user named the model, for the advice on flashing it."""
        self.link = link
        self.target = target
        self.model = model
        self._model_option = model_option or model.name
        self.identity = self.greet()

    def greet(self) -> Identity:
        """Ask the board who it is, and refuse it if it holds another model."""
        with self._explaining_silence():
            identity = self.link.greet()
        if identity.model_hash != self.model.hash:
            raise BeatforestError(
                f"the board holds the model {identity.model_name} ({identity.model_hash}), not "
                f"{self.model.name} ({self.model.hash}). {self._remedy(identity)}"
            )
        return identity

    def compare(
        self, name: str, runs: Iterable[Run], advance: Advance = lambda _: None
    ) -> RecordResult:
        """Stream a signal through the board and through the host model, and compare all beats."""
        started_at = time.monotonic()
        runs = _joined(runs)
        expected = self._host_beats(runs)
        with self._explaining_silence():
            transfer, restarts = self._stream_despite_resets(name, runs, advance)
        beats, mismatches, first = compare(name, runs, self.model, expected, transfer.results)
        return RecordResult(
            name=name,
            duration_s=time.monotonic() - started_at,
            device_beats=tuple(transfer.results),
            beats=beats,
            mismatches=mismatches,
            first_mismatch=first,
            resends=transfer.setbacks,
            restarts=restarts,
        )

    def _host_beats(self, runs: Sequence[Run]) -> list[Beat]:
        stream, beats = Stream(self.model), []
        for run in runs:
            if isinstance(run, int):
                stream.gap(run)
            else:
                beats += stream.push(run)
        return beats + stream.flush()

    def _stream_despite_resets(
        self, name: str, runs: Sequence[Run], advance: Advance
    ) -> tuple[Transfer, int]:
        for restarts in range(_MAX_RESTARTS + 1):
            try:
                return self._stream(runs, advance), restarts
            except BoardResetError:
                self.identity = self.greet()  # it may have been flashed, not only reset
        raise LinkError(
            f"the board was reset {_MAX_RESTARTS + 1} times during record {name}. "
            "Check its power supply, its watchdog and its stack."
        )

    def _stream(self, runs: Sequence[Run], advance: Advance) -> Transfer:
        total = sum(1 if isinstance(run, int) else len(run) for run in runs) + 1
        transfer = Transfer(self.link, self.identity, lambda done: advance(done / total))
        for run in runs:
            if isinstance(run, int):
                transfer.gap(run)
            else:
                transfer.push(run)
        transfer.flush()
        return transfer

    @contextmanager
    def _explaining_silence(self) -> Iterator[None]:
        """Advice about cables and baud rates is of no use with an emulator."""
        try:
            yield
        except SilentBoardError as error:
            if self.target.kind == "serial":
                raise
            raise LinkError(
                f"the emulated firmware ({self.target.kind}) has crashed or does not answer. Check "
                "that it is for this --board, and hands each byte from its UART to bf_hil_receive."
            ) from error

    def _remedy(self, identity: Identity) -> str:
        model = shlex.quote(self._model_option)
        if self.target.kind == "serial" and identity.board in BOARDS:
            return (
                f"Run: beatforest flash --board {identity.board} --model {model} "
                f"--port {shlex.quote(self.target.url)}"
            )
        return (
            "Name its model with --model, or build and flash it again with the library from: "
            f"beatforest export --with-hil --model {model} -o DIR"
        )


@contextmanager
def connect(target: Target, model: Model, model_option: str = "") -> Iterator[Device]:
    with open_link(target.url, target.baud) as link:
        yield Device(link, target, model, model_option)


def _joined(runs: Iterable[Run]) -> list[Run]:
    """Join chunks that touch: the line runs empty at the end of each."""
    joined: list[Run] = []
    for is_gap, group in groupby(runs, lambda run: isinstance(run, int)):
        members = list(group)
        joined += members if is_gap else [np.concatenate(members)]
    return joined
