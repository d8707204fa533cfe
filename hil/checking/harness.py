"""Runs records through a board and the host model, and keeps what was finished if one fails."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ...host.data.datasets import SYNTHETIC, RecordSource, find_records, open_record
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.progress import Progress, silent
from ...host.signal.device_signal import device_runs
from ..boards import BAUD, Board, get_board
from ..link.targets import open_target
from ..models import ModelSource, load_models
from .comparison import Run
from .device import Device, connect
from .results import HilRun, RecordResult

_TICKS_PER_RECORD = 1000

PathName = str | os.PathLike[str]


def compare_on_board(
    board: Board | str,
    records: PathName | Iterable[PathName | RecordSource] = SYNTHETIC,
    *,
    model: ModelSource = "default",
    rhythm_model: ModelSource | None = None,
    events: EventSettings | None = None,
    port: str | None = None,
    emulator: bool = False,
    backend: str = "packed",
    firmware: PathName | None = None,
    baud: int = BAUD,
    fs: float | None = None,
    lead: str | None = None,
    data_dir: PathName | None = None,
    progress: Progress = silent,
) -> HilRun:
    """Stream records through a board and through the host model, and compare every result.

    With none of `port`, `emulator` and `firmware`, the one such board on USB is used, and if there
    is none, its emulator. The result's `target` says which. No board is ever flashed.

    Args:
        board: Its name, such as "microbit".
        records: Sets ("ds2"), record names ("100"), paths, or "synthetic"; or just one of these.
        model: The model for beats that the board must hold: a Model, a file or a shipped name.
        rhythm_model: The same for rhythm; "rhythm" is the shipped one. Without it, the rhythm is
            compared only if the board holds the shipped one.
        events: The settings of its events. Without them, events are compared only if the board
            holds the default ones.
        port: A serial port or a pyserial URL. Nothing else is ever used in its place.
        emulator: Use the emulator, even if a board is plugged in.
        backend: The forest's code in the emulated firmware: "packed", "emlearn" or "m2cgen".
        firmware: Emulate this .elf, .hex or .bin file instead of building one.
        baud: The rate of `port`.
        fs, lead: As for `read_recording`, for files that need them.
        data_dir: The folder that holds mitdb/. Else BEATFOREST_DATA, else the cache.
        progress: Called with a step's name, the units done and the units in all.

    Returns:
        The run. A mismatch, or a fault once streaming has begun, raises nothing: `passed` is then
        false, and the finished records are kept. `warnings` says what was not compared.

    Raises:
        BeatforestError: A record is missing, the firmware cannot be built, or the board cannot be
            reached or holds another model.
    """
    sources = _find(records, data_dir, progress)
    results: list[RecordResult] = []
    fault = None
    with open_board(
        board,
        model=model,
        rhythm_model=rhythm_model,
        events=events,
        port=port,
        emulator=emulator,
        backend=backend,
        firmware=firmware,
        baud=baud,
        progress=progress,
    ) as device:
        try:
            for index, source in enumerate(sources):
                report = partial(_report_overall, progress, index, len(sources))
                results.append(device.compare(source.name, load_runs(source, fs, lead), report))
            device.identity = device.greet()  # now with the stack's peak under load
        except BeatforestError as error:
            fault = str(error)
    identity, target = device.identity, device.target
    return HilRun(identity.board, target.kind, identity, tuple(results), fault, target.is_fallback)


@contextmanager
def open_board(
    board: Board | str,
    *,
    model: ModelSource = "default",
    rhythm_model: ModelSource | None = None,
    events: EventSettings | None = None,
    port: str | None = None,
    emulator: bool = False,
    backend: str = "packed",
    firmware: PathName | None = None,
    baud: int = BAUD,
    progress: Progress = silent,
) -> Iterator[Device]:
    """Keep a board or its emulator open for many comparisons. See `compare_on_board`.

    In the block, `device.compare(name, runs)` gives one record's result. Each run is an array of
    samples at 150 Hz, or the length of a gap in samples.
    """
    chosen = get_board(board)
    for_beats, for_rhythm = load_models(model, rhythm_model)
    model_option = "" if isinstance(model, Model) else os.fspath(model)
    with (
        open_target(
            chosen,
            for_beats,
            port=port,
            emulator=emulator,
            image=None if firmware is None else Path(firmware),
            backend=backend,
            progress=progress,
            baud=baud,
            rhythm_model=for_rhythm,
            events=events,
        ) as target,
        connect(target, for_beats, model_option, for_rhythm, events) as device,
    ):
        yield device


def load_runs(source: RecordSource, fs: float | None = None, lead: str | None = None) -> list[Run]:
    """A record as the device takes it, with its gaps."""
    return list(device_runs(open_record(source, fs, lead)))


def _find(
    records: PathName | Iterable[PathName | RecordSource],
    data_dir: PathName | None,
    progress: Progress,
) -> list[RecordSource]:
    given = [records] if isinstance(records, str | os.PathLike) else list(records)
    sources = [record for record in given if isinstance(record, RecordSource)]
    names = [str(record) for record in given if not isinstance(record, RecordSource)]
    if names or not sources:
        sources += find_records(names, None if data_dir is None else Path(data_dir), progress)
    return sources


def _report_overall(progress: Progress, finished: int, records: int, share: float) -> None:
    ticks = int((finished + share) * _TICKS_PER_RECORD)
    progress("Streaming and comparing", ticks, records * _TICKS_PER_RECORD)
