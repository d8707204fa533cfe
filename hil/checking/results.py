"""What a hardware-in-the-loop run found."""

from dataclasses import asdict, dataclass

from ...host.pipeline.integers import Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.stream import Beat
from ..link.messages import Identity
from .junit import junit_xml

# What a record can pass without. Each is filled in with the names of the records.
_NO_BEAT = (
    "no beat was compared in {}, as neither side found one. Check the signal, --fs and --lead."
)
_NO_JUDGED_RHYTHM = (
    "no rhythm was compared in {}, as there were never enough beats to judge one. Give a longer "
    "or cleaner signal."
)
_UNKNOWN_RHYTHM_MODEL = (
    "no rhythm was compared in {}, as the board's rhythm model is not the shipped one. Name it "
    "with --rhythm-model."
)
_UNKNOWN_EVENTS = (
    "no events were compared in {}, as the board's are not the default ones. Give the "
    "--event-limit and --events-model that it was built with."
)
_NAMED_RECORDS = 5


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
    kind: str  # "beat", "rhythm" or "events"
    index: int  # among the record's results of that kind, from 0
    sample: int
    fields: tuple[Field, ...]
    signal: Samples  # a few seconds around it, at 150 Hz and up to the nearest gaps
    signal_start: int  # the index of signal[0]

    @property
    def time_s(self) -> float:
        return self.sample / SAMPLE_RATE_HZ

    def as_dict(self) -> dict[str, object]:
        return {
            "record": self.record,
            "kind": self.kind,
            "index": self.index,
            "time_s": round(self.time_s, 3),
            "fields": [asdict(field) for field in self.fields],
        }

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
    mismatches: int  # of beats, rhythm and events
    first_mismatch: Mismatch | None
    rhythms: int = 0  # assessments compared
    resends: int = 0  # times that the host had to go back
    restarts: int = 0  # times that the board was reset and the record sent again
    judged_rhythms: int = 0  # assessments with enough beats for the forest to be asked
    board_has_rhythm: bool = False
    event_checks: int = 0  # each covers every sample since the one before
    board_has_events: bool = False

    @property
    def omissions(self) -> dict[str, str]:
        """Why nothing was compared, by "beat", "rhythm" or "event", with {} for the record."""
        omissions = {} if self.beats else {"beat": _NO_BEAT}
        if self.board_has_rhythm and not self.judged_rhythms:
            omissions["rhythm"] = _NO_JUDGED_RHYTHM if self.rhythms else _UNKNOWN_RHYTHM_MODEL
        if self.board_has_events and not self.event_checks:
            omissions["event"] = _UNKNOWN_EVENTS
        return omissions

    @property
    def warnings(self) -> list[str]:
        return [reason.format(self.name) for reason in self.omissions.values()]

    def as_dict(self) -> dict[str, object]:
        return {
            "name": self.name,
            "beats": self.beats,
            "rhythms": self.rhythms,
            "event_checks": self.event_checks,
            "mismatches": self.mismatches,
            "resends": self.resends,
            "restarts": self.restarts,
            "not_compared": list(self.omissions),
        }


@dataclass(frozen=True)
class HilRun:
    """The comparison of a board with the host model over some records."""

    board: str  # as it names itself
    target: str  # "serial", "qemu", "simavr" or "native"
    identity: Identity
    records: tuple[RecordResult, ...]  # the finished ones
    fault: str | None = None  # why the run stopped early
    is_fallback: bool = False  # an emulator ran because no board was found on USB

    @property
    def beats(self) -> int:
        return sum(record.beats for record in self.records)

    @property
    def rhythms(self) -> int:
        return sum(record.rhythms for record in self.records)

    @property
    def event_checks(self) -> int:
        return sum(record.event_checks for record in self.records)

    @property
    def mismatches(self) -> int:
        return sum(record.mismatches for record in self.records)

    @property
    def passed(self) -> bool:
        """Every record was finished, and nothing differs. See `warnings` too."""
        return self.fault is None and self.mismatches == 0

    @property
    def verdict(self) -> str:
        return "PASS" if self.passed else "FAIL" if self.mismatches else "UNFINISHED"

    @property
    def first_mismatch(self) -> Mismatch | None:
        return next((r.first_mismatch for r in self.records if r.first_mismatch), None)

    @property
    def not_compared(self) -> list[str]:
        """Of "beat", "rhythm" and "event", those that the board reports and no record tested."""
        held = {"rhythm": self.identity.rhythm_hash, "event": self.identity.events_hash}
        kinds = ["beat", *filter(held.get, held)]
        return [kind for kind in kinds if all(kind in r.omissions for r in self.records)]

    @property
    def warnings(self) -> list[str]:
        """Where no beat, or no rhythm, was compared: a pass says nothing about those."""
        names_by_reason: dict[str, list[str]] = {}
        for record in self.records:
            for reason in record.omissions.values():
                names_by_reason.setdefault(reason, []).append(record.name)
        return [reason.format(_listed(names)) for reason, names in names_by_reason.items()]

    def as_dict(self) -> dict[str, object]:
        """What `beatforest hil --json` prints."""
        return {
            "target": self.target,
            "board": self.board,
            "model": self.identity.model_name,
            "model_hash": self.identity.model_hash,
            "records": len(self.records),
            "beats": self.beats,
            "rhythms": self.rhythms,
            "event_checks": self.event_checks,
            "mismatches": self.mismatches,
            "passed": self.passed,
            "not_compared": self.not_compared,
            "warnings": self.warnings,
            "error": self.fault,
            "stack_peak_bytes": self.identity.stack_peak_bytes or None,
            "first_mismatch": self.first_mismatch.as_dict() if self.first_mismatch else None,
            "per_record": [record.as_dict() for record in self.records],
        }

    def as_junit(self) -> str:
        """What `beatforest hil --junit` writes."""
        return junit_xml(self.board, self.records, self.fault)


def _listed(names: list[str]) -> str:
    others = len(names) - _NAMED_RECORDS
    return ", ".join(names[:_NAMED_RECORDS]) + (f" and {others:,} more" if others > 0 else "")
