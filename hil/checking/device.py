"""A board that holds a known model, and can be tested against it."""

import shlex
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model, load_model
from ...host.pipeline.sampling import PIPELINE_REVISION
from ...host.stream import Stream
from ..boards import BOARDS
from ..link.connection import Link, open_link
from ..link.messages import Identity, LinkError, SilentBoardError
from ..link.targets import Target
from ..link.transfer import BoardResetError, Transfer
from ..models import feature_flags
from .comparison import Run, Tally, compare_beats, compare_events, compare_rhythms
from .playback import Reported, joined, play
from .results import RecordResult

_MAX_RESTARTS = 2
_NAME_OR_REBUILD = "Name its model with --model, or build and flash it again"

Advance = Callable[[float], None]
"""Called with the share of a signal that the board has taken, from 0 to 1."""


class Device:
    def __init__(
        self,
        link: Link,
        target: Target,
        model: Model,
        model_option: str = "",
        rhythm_model: Model | None = None,
        events: EventSettings | None = None,
    ) -> None:
        """`model_option` is how the user named the model, for the advice on flashing it.

        With no `rhythm_model`, rhythm is compared if the board holds the shipped one. With no
        `events`, they are compared if it holds the default settings.
        """
        self.link = link
        self.target = target
        self.model = model
        self.rhythm_model = rhythm_model
        self.events = events
        self._model_option = model_option or model.name
        self.identity = self.greet()
        if self.identity.rhythm_hash and not rhythm_model:
            shipped = load_model("rhythm", task="rhythm")
            self.rhythm_model = shipped if shipped.hash == self.identity.rhythm_hash else None
        if self.identity.events_hash and not events:
            usual = EventSettings()
            self.events = usual if usual.hash == self.identity.events_hash else None

    def greet(self) -> Identity:
        """Ask the board who it is, and refuse it if it holds another pipeline or model."""
        with self._explaining_silence():
            identity = self.link.greet()
        if identity.pipeline_revision != PIPELINE_REVISION:
            age = "an older" if identity.pipeline_revision < PIPELINE_REVISION else "a newer"
            raise BeatforestError(
                f"the board's firmware is from {age} beatforest, which finds other beats (pipeline "
                f"revision {identity.pipeline_revision}, not {PIPELINE_REVISION}), so flash it "
                f"again. {self._remedy(identity, 'Build it')}"
            )
        if identity.model_hash != self.model.hash:
            raise BeatforestError(
                f"the board holds the model {identity.model_name} ({identity.model_hash}), not "
                f"{self.model.name} ({self.model.hash}). {self._remedy(identity)}"
            )
        if self.rhythm_model and identity.rhythm_hash != self.rhythm_model.hash:
            raise BeatforestError(
                f"the board's rhythm model is {identity.rhythm_hash or 'missing'}, and should be "
                f"{self.rhythm_model.hash}. {self._remedy(identity)}"
            )
        if self.events and identity.events_hash != self.events.hash:
            held = "other events, or other limits for them" if identity.events_hash else "no events"
            raise BeatforestError(f"the board's firmware has {held}. {self._remedy(identity)}")
        return identity

    def compare(
        self, name: str, runs: Iterable[Run], advance: Advance = lambda _: None
    ) -> RecordResult:
        """Play a signal into the board and into the host model, and compare all results."""
        started_at = time.monotonic()
        runs = joined(runs)
        host = self._play(Stream(self.model, self.rhythm_model, self.events), runs)
        with self._explaining_silence():
            device, resends, restarts = self._play_despite_resets(name, runs, advance)
        beats = compare_beats(name, runs, self.model, host.beats, device.beats)
        rhythms = Tally(0)
        if self.rhythm_model:
            rhythms = compare_rhythms(name, runs, self.rhythm_model, host.rhythms, device.rhythms)
        events = compare_events(name, runs, self.model, host.events, device.events)
        return RecordResult(
            name=name,
            duration_s=time.monotonic() - started_at,
            device_beats=tuple(device.beats),
            beats=beats.compared,
            mismatches=beats.mismatches + rhythms.mismatches + events.mismatches,
            # Beats come first, as they cause the others.
            first_mismatch=beats.first_mismatch or rhythms.first_mismatch or events.first_mismatch,
            rhythms=rhythms.compared,
            resends=resends,
            restarts=restarts,
            judged_rhythms=sum(any(rhythm.votes) for _, rhythm in host.rhythms),
            board_has_rhythm=bool(self.identity.rhythm_hash),
            event_checks=events.compared,
            board_has_events=bool(self.identity.events_hash),
        )

    def _play(self, pipeline: Stream | Transfer, runs: Sequence[Run]) -> Reported:
        return play(pipeline, runs, bool(self.rhythm_model), bool(self.events))

    def _play_despite_resets(
        self, name: str, runs: Sequence[Run], advance: Advance
    ) -> tuple[Reported, int, int]:
        """The board's results, with the counts of resends and of restarts."""
        steps = sum(1 if isinstance(run, int) else len(run) for run in runs) + 1
        for restarts in range(_MAX_RESTARTS + 1):
            transfer = Transfer(self.link, self.identity, lambda taken: advance(taken / steps))
            try:
                return self._play(transfer, runs), transfer.setbacks, restarts
            except BoardResetError:
                self.identity = self.greet()  # it may have been flashed, not only reset
        raise LinkError(
            f"the board was reset {_MAX_RESTARTS + 1} times during record {name}. "
            "Check its power supply, its watchdog and its stack."
        )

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

    def _remedy(self, identity: Identity, for_own_firmware: str = _NAME_OR_REBUILD) -> str:
        flags = feature_flags(self.rhythm_model, self.events)
        models = " ".join(["--model", shlex.quote(self._model_option), *flags])
        if self.target.kind == "serial" and identity.board in BOARDS:
            return (
                f"Run: beatforest flash --board {identity.board} {models} "
                f"--port {shlex.quote(self.target.url)}"
            )
        return (
            f"{for_own_firmware} with the library from: "
            f"beatforest export --with-hil {models} -o DIR"
        )


@contextmanager
def connect(
    target: Target,
    model: Model,
    model_option: str = "",
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> Iterator[Device]:
    with open_link(target.url, target.baud) as link:
        yield Device(link, target, model, model_option, rhythm_model, events)
