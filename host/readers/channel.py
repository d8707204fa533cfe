"""What every format's reader returns: the signals of a file, before one is chosen."""

from dataclasses import dataclass

from ..recording import SampleReader


@dataclass(frozen=True)
class Channel:
    """One signal on an even time grid, in the file's own unit."""

    name: str
    number: int  # what --lead calls it: its column or its place in the file, from 1
    unit: str
    rate_hz: float
    sample_count: int
    read: SampleReader
    rate_source: str = "the header"
    warnings: tuple[str, ...] = ()
