"""The start of a recording, on which the host may learn the patient before it labels anything."""

from collections.abc import Iterable, Iterator

import numpy as np

from .integers import Samples
from .sampling import SAMPLE_RATE_HZ

WARM_UP_S = 60


def warm_up_runs(runs: Iterable[Samples | int]) -> Iterator[Samples]:
    """The first minute that has a signal, on which a pipeline may learn the patient."""
    wanted = WARM_UP_S * SAMPLE_RATE_HZ
    for run in runs:
        if isinstance(run, int):
            continue
        moving = np.flatnonzero(run != run[0])
        live = run[moving[0] - 1 :][:wanted] if len(moving) else run[:0]
        yield live
        wanted -= len(live)
        if not wanted:
            return
