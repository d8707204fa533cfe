"""What every format's reader returns: the signals of a file, before one is chosen."""

from dataclasses import dataclass
from pathlib import Path

from ..recording import SampleReader


@dataclass(frozen=True)
class Channel:
    """One signal, in the file's own unit."""

    name: str
    unit: str
    rate_hz: float
    sample_count: int
    read: SampleReader
    number: int  # what --lead calls it: its column or place in the file, from 1


@dataclass(frozen=True)
class Contents:
    channels: tuple[Channel, ...]
    rate_source: str = "the header"
    warnings: tuple[str, ...] = ()
    companions: tuple[Path, ...] = ()


class UnreadableError(Exception):
    """Why a file cannot be used. The message goes on from the file's name: "holds no samples"."""
