"""Runs records through a board and the host model, and keeps what was finished if one fails."""

from collections.abc import Sequence
from functools import partial

from ...host.data.datasets import RecordSource, load_record
from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.progress import Progress, silent
from ...host.signal.device_signal import device_runs
from ..link.targets import Target
from .comparison import Run
from .device import connect
from .results import HilRun, RecordResult

_TICKS_PER_RECORD = 1000


def run_hil(
    target: Target,
    model: Model,
    sources: Sequence[RecordSource],
    progress: Progress = silent,
    *,
    fs: float | None = None,
    lead: str | None = None,
    model_option: str = "",
    rhythm_model: Model | None = None,
) -> HilRun:
    """Compare every beat of every record. Raises only if the board is unreachable or refused."""
    results: list[RecordResult] = []
    fault = None
    with connect(target, model, model_option, rhythm_model) as device:
        try:
            for index, source in enumerate(sources):
                report = partial(_report_overall, progress, index, len(sources))
                results.append(device.compare(source.name, load_runs(source, fs, lead), report))
            device.identity = device.greet()  # now with the stack's peak under load
        except BeatforestError as error:
            fault = str(error)
    return HilRun(device.identity.board, target.kind, device.identity, tuple(results), fault)


def load_runs(source: RecordSource, fs: float | None = None, lead: str | None = None) -> list[Run]:
    """A record as the device takes it, with its gaps."""
    return list(device_runs(load_record(source, fs, lead).recording))


def _report_overall(progress: Progress, finished: int, records: int, share: float) -> None:
    ticks = int((finished + share) * _TICKS_PER_RECORD)
    progress("Streaming and comparing", ticks, records * _TICKS_PER_RECORD)
