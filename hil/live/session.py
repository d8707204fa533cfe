"""Opens what `monitor` watches: a board's own front end, or a recording played through it."""

import shlex
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from ...host.data.datasets import RecordSource
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.progress import Progress, silent
from ..boards import BAUD, Board, get_board
from ..checking.harness import load_runs
from ..link.connection import Link, open_link
from ..link.messages import Identity
from ..link.targets import Target, board_for_replay, find_live_port, open_target
from ..models import ModelSource, feature_flags, load_models
from .feeds import Updates, replay, sample_live


@dataclass(frozen=True)
class Feed:
    identity: Identity
    target: Target
    updates: Updates


@contextmanager
def open_live(
    board: Board | str | None = None,
    *,
    port: str | None = None,
    baud: int = BAUD,
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
    progress: Progress = silent,
) -> Iterator[Feed]:
    """The front end of the board on `port`, or else of the one board that is plugged in."""
    chosen = get_board(board) if board else None
    target = Target(port or find_live_port(chosen), baud=baud)
    with (
        _greeted(target, rhythm_model, events, progress) as (link, identity),
        closing(sample_live(link, identity)) as updates,
    ):
        yield Feed(identity, target, updates)


@contextmanager
def open_replay(
    source: RecordSource,
    board: Board | str | None = None,
    *,
    model: ModelSource = "default",
    rhythm_model: ModelSource | None = None,
    events: EventSettings | None = None,
    port: str | None = None,
    baud: int = BAUD,
    speed: float = 1.0,
    fs: float | None = None,
    lead: str | None = None,
    progress: Progress = silent,
) -> Iterator[Feed]:
    """A recording, labelled by the board on `port`, or else by an emulator."""
    chosen = get_board(board) if board else board_for_replay()
    for_beats, for_rhythm = load_models(model, rhythm_model)
    runs = load_runs(source, fs, lead)
    with (
        open_target(
            chosen,
            for_beats,
            port=port,
            emulator=port is None,
            progress=progress,
            baud=baud,
            rhythm_model=for_rhythm,
            events=events,
        ) as target,
        _greeted(target, for_rhythm, events, progress) as (link, identity),
        closing(replay(link, identity, runs, speed)) as updates,
    ):
        yield Feed(identity, target, updates)


@contextmanager
def _greeted(
    target: Target, rhythm_model: Model | None, events: EventSettings | None, progress: Progress
) -> Iterator[tuple[Link, Identity]]:
    progress("Waiting for the board", 0, 0)
    with open_link(target.url, target.baud) as link:
        identity = link.greet()
        if lack := _lack(identity, rhythm_model, events):
            flags = [] if identity.model_name == "default" else ["--model MODEL"]
            flags += [*feature_flags(rhythm_model, events), "--port", shlex.quote(target.url)]
            raise BeatforestError(
                f"the board's firmware has {lack}. "
                f"Run: beatforest flash --board {identity.board} {' '.join(flags)}"
            )
        yield link, identity


def _lack(identity: Identity, rhythm_model: Model | None, events: EventSettings | None) -> str:
    if rhythm_model and not identity.rhythm_hash:
        return "no rhythm model"
    if events and identity.events_hash != events.hash:
        return "other events, or other limits for them" if identity.events_hash else "no events"
    return ""
