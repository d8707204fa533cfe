"""What a hardware-in-the-loop run found."""

from dataclasses import dataclass

from ...host.pipeline.integers import Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.stream import Beat
from ..link.messages import Identity


@dataclass(frozen=True)
class Field:
    """One value as each side gave it; "none" on the side that did not report the beat."""

    name: str
    host: str
    device: str

    @property
    def differs(self) -> bool:
        return self.host != self.device


@dataclass(frozen=True)
class Mismatch:
    record: str
    kind: str  # "beat" or "rhythm"
    index: int  # among the record's results of that kind, from 0
    sample: int
    fields: tuple[Field, ...]
    signal: Samples  # a few seconds around it, at 150 Hz and up to the nearest gaps
    signal_start: int  # the index of signal[0]

    @property
    def time_s(self) -> float:
        return self.sample / SAMPLE_RATE_HZ

    def describe(self) -> str:
        """Both sides' values as a plain table, with the differing rows marked."""
        width = max(len(field.name) for field in self.fields)
        rows = [
            f"  {field.name:<{width}} {field.host:>10} {field.device:>10}"
            + ("  <- differs" if field.differs else "")
            for field in self.fields
        ]
        title = (
            f"First mismatch: record {self.record}, {self.kind} {self.index}, "
            f"at {self.time_s:.2f} s"
        )
        return "\n".join([title, f"  {'':<{width}} {'host':>10} {'device':>10}", *rows])


@dataclass(frozen=True)
class RecordResult:
    name: str
    duration_s: float  # how long the comparison took
    device_beats: tuple[Beat, ...]
    beats: int  # reported by either side
    mismatches: int  # of beats and of rhythm
    first_mismatch: Mismatch | None
    rhythms: int = 0  # assessments compared
    resends: int = 0  # times that the host had to go back
    restarts: int = 0  # times that the board was reset and the record sent again


@dataclass(frozen=True)
class HilRun:
    board: str  # as it names itself
    target: str  # "serial", "qemu", "simavr" or "native"
    identity: Identity
    records: tuple[RecordResult, ...]  # the finished ones
    fault: str | None = None  # why the run stopped early

    @property
    def beats(self) -> int:
        return sum(record.beats for record in self.records)

    @property
    def rhythms(self) -> int:
        return sum(record.rhythms for record in self.records)

    @property
    def mismatches(self) -> int:
        return sum(record.mismatches for record in self.records)

    @property
    def passed(self) -> bool:
        return self.fault is None and self.mismatches == 0

    @property
    def verdict(self) -> str:
        return "PASS" if self.passed else "FAIL" if self.mismatches else "UNFINISHED"

    @property
    def first_mismatch(self) -> Mismatch | None:
        return next((r.first_mismatch for r in self.records if r.first_mismatch), None)
