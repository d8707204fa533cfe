"""Saves live ECG as a table that `classify` reads."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.storage import replacing

SaveSamples = Callable[[Sequence[int | None]], None]


@contextmanager
def saving_to(path: Path) -> Iterator[SaveSamples]:
    """Yield a function that appends samples. A missing one is an empty cell.

    A live recording cannot be made again, so it is kept whatever ends it: Ctrl-C, a link fault
    or a terminal that was closed.
    """
    indices = count()
    ending: BaseException | None = None
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="") as table:

        def save(samples: Sequence[int | None]) -> None:
            for sample in samples:
                time_s = next(indices) / SAMPLE_RATE_HZ
                table.write(f"{time_s:.6f},{'' if sample is None else sample}\n")

        table.write("time_s,ecg\n")
        try:
            yield save
        except BaseException as error:
            if next(indices) == 0:
                raise  # nothing came, so an older file of that name stays
            ending = error
    if ending:
        raise ending
