"""The cost of one model on several boards, with several back ends."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path

from ...codegen.backends import get_backend
from ...host.data.datasets import SYNTHETIC
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.progress import Progress, silent
from ..boards import Board, get_board
from ..models import ModelSource, load_models
from .budgets import OSEA
from .cost import Cost, measure_cost
from .signals import first_minutes


@dataclass(frozen=True)
class Skipped:
    board: str
    backend: str
    reason: str


@dataclass(frozen=True)
class Benchmark:
    model: Model
    rhythm_model: Model | None
    records: tuple[str, ...]
    costs: tuple[Cost, ...]
    skipped: tuple[Skipped, ...]
    lacked_data: bool  # the simulator stood in for the standard records
    events: EventSettings | None = None

    def as_dict(self) -> dict[str, object]:
        """What `beatforest bench --json` prints."""
        return {
            "model": self.model.name,
            "hash": self.model.hash,
            "records": list(self.records),
            **({"rhythm_hash": self.rhythm_model.hash} if self.rhythm_model else {}),
            **({"events_hash": self.events.hash} if self.events else {}),
            "results": [asdict(cost) for cost in self.costs],
            "skipped": [asdict(entry) for entry in self.skipped],
            "osea": OSEA,
        }


def run_benchmark(
    boards: Sequence[Board | str],
    backends: Sequence[str] = ("packed",),
    *,
    model: ModelSource = "default",
    rhythm_model: ModelSource | None = None,
    events: EventSettings | None = None,
    records: Sequence[str] | None = None,
    data_dir: Path | None = None,
    progress: Progress = silent,
) -> Benchmark:
    """Measure each board with each back end. Of several pairs, one that fails is skipped."""
    pairs = list(product(map(get_board, boards), backends))
    for backend in backends:
        get_backend(backend)  # refuses a wrong name before any work
    for_beats, for_rhythm = load_models(model, rhythm_model)
    signals = first_minutes(records, data_dir, progress)
    costs, skipped = [], []
    for done, (board, backend) in enumerate(pairs):
        progress(f"Measuring {board.name} with {backend}", done, len(pairs))
        try:
            costs.append(
                measure_cost(board, for_beats, backend, [*signals.values()], for_rhythm, events)
            )
        except BeatforestError as error:
            if len(pairs) == 1:
                raise
            skipped.append(Skipped(board.name, backend, str(error)))
    lacked_data = not records and SYNTHETIC in signals
    return Benchmark(
        for_beats, for_rhythm, (*signals,), (*costs,), (*skipped,), lacked_data, events
    )
