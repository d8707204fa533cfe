"""What a model or a recipe is scored on."""

from collections.abc import Sequence
from dataclasses import dataclass

from .examples.noise import Noise

TEST_RECORDS = ("ds2",)
DEFAULT_FOLDS = 4


@dataclass(frozen=True)
class Trial:
    """The records to score on, and what is done to their signals first.

    `records` are sets (ds1, ds2, svdb, nstdb), record names, files or folders. With None, a model
    is scored on ds2, and a recipe on its own records. `without` names records to leave out. Each
    signal has `noise` added and is multiplied by `gain`, which inverts it if below zero.
    """

    records: Sequence[str] | None = None
    without: Sequence[str] = ()
    gain: float = 1.0
    noise: Noise | None = None
