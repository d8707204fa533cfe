"""Reference labels beside a recording: a WFDB annotation file, or a `time_s,label` table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import BeatforestError
from ..pipeline.sampling import SAMPLE_RATE_HZ
from ..readers import record_name
from ..readers.cells import parse_numbers
from ..readers.problems import DamagedError, UnreadableError, explained, library_parsing
from ..recording import Recording
from .column_table import has_columns, read_columns

BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")
_OTHER_SYMBOLS = frozenset("[!]x()ptu`'^|~+T*D=\"@")

_COLUMNS = ("time_s", "label")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_TABLE_TAGS = ("labels", "annotations")
# Tables with these names may also be what `classify` wrote, which is no reference.
_DOUBTFUL_TAGS = ("beats",)
_END_TOLERANCE_S = 1.0


@dataclass(frozen=True)
class Annotations:
    """Marks in time order, on the recording's own sample grid. Not every mark is a beat."""

    rate_hz: float
    samples: NDArray[np.int64]
    symbols: tuple[str, ...]  # WFDB's: N, V, A, + ...
    notes: tuple[str, ...]  # such as "(AFIB" for a change of rhythm; mostly empty

    @property
    def device_positions(self) -> NDArray[np.int64]:
        """Each mark's nearest sample at 150 Hz."""
        return np.asarray(np.rint(self.samples * (SAMPLE_RATE_HZ / self.rate_hz)), dtype=np.int64)

    def rhythm_changes(self, *, with_brackets: bool = False) -> "Annotations":
        """The marks at which a rhythm starts, each with its name as the note, such as "(AFIB".

        With brackets, "[" and "]" count too: the start and end of ventricular flutter.
        """
        brackets = ("[", "]") if with_brackets else ()
        pairs = zip(self.symbols, self.notes, strict=True)
        names = [symbol if symbol in brackets else note.strip("\0 ") for symbol, note in pairs]
        kept = [index for index, name in enumerate(names) if name.startswith(("(", *brackets))]
        symbols, notes = (tuple(each[index] for index in kept) for each in (self.symbols, names))
        return Annotations(self.rate_hz, self.samples[kept], symbols, notes)


def find_annotations(recording_path: Path) -> Path | None:
    """The file that labels a recording. A table named as labels comes before all others."""
    name = record_name(recording_path)

    def tables(tags: tuple[str, ...]) -> list[str]:
        return [f"{name}{mark}{tag}{s}" for tag in tags for mark in "._-" for s in _TABLE_SUFFIXES]

    def existing(file_names: list[str]) -> list[Path]:
        paths = map(recording_path.with_name, file_names)
        return [path for path in paths if path != recording_path and path.is_file()]

    if certain := existing([*tables(_TABLE_TAGS), f"{name}.atr"]):
        return certain[0]
    doubtful = existing([*tables(_DOUBTFUL_TAGS), f"{name}.csv"])
    return next((p for p in doubtful if has_columns(p, _COLUMNS, without="confidence")), None)


def read_annotations(path: Path, recording: Recording) -> Annotations:
    if path.suffix == ".atr":
        with explained(path):
            return _read_wfdb(path, recording.rate_hz)
    return _read_table(path, recording)


def _read_wfdb(path: Path, rate_hz: float) -> Annotations:
    import wfdb

    # wfdb reads a file that lacks its end mark without complaint.
    if not path.read_bytes().endswith(b"\0\0"):
        raise UnreadableError("is cut short or damaged. Copy or download it again.")
    record = str(path.absolute().with_suffix(""))
    with library_parsing():
        marks = wfdb.rdann(record, "atr")
    if not len(marks.sample) == len(marks.symbol) <= len(marks.aux_note):
        raise DamagedError("some of its marks are incomplete")
    order = np.argsort(marks.sample, kind="stable")
    samples = np.rint(marks.sample[order] * (rate_hz / (marks.fs or rate_hz)))
    return Annotations(
        rate_hz,
        samples.astype(np.int64),
        tuple(str(marks.symbol[index]) for index in order),
        tuple(marks.aux_note[index].rstrip("\0") for index in order),
    )


def _read_table(path: Path, recording: Recording) -> Annotations:
    rows = read_columns(path, _COLUMNS)
    # To WFDB, n and f are rare codes of their own; in a table with no capitals they are N and F.
    has_capitals = any(label.isupper() for _, label in rows)
    marks: dict[int, str] = {}
    times_s = parse_numbers([time_text for time_text, _ in rows])
    for (time_text, label), time_s in zip(rows, times_s, strict=True):
        if time_s is None:
            raise BeatforestError(
                f"{path}: the time {time_text!r} is not a number. Give seconds, such as 12.345."
            )
        if not 0 <= time_s <= recording.duration_s + _END_TOLERANCE_S:
            raise BeatforestError(
                f"{path}: the time {time_text} is outside the {recording.duration_s:.1f} s of "
                f"{recording.path.name}. Give seconds from its first sample, and check its rate."
            )
        symbol = label.upper() if label in ("s", "v", "q") or not has_capitals else label
        if symbol not in BEAT_SYMBOLS and symbol not in _OTHER_SYMBOLS:
            raise BeatforestError(
                f"{path}: the label {label!r} at {time_text} s is unknown. "
                "Use N, S, V, F, Q or a WFDB beat code."
            )
        sample = min(round(time_s * recording.rate_hz), recording.sample_count - 1)
        earlier = marks.setdefault(sample, symbol)
        if earlier not in BEAT_SYMBOLS:
            marks[sample] = symbol
        elif symbol in BEAT_SYMBOLS and symbol != earlier:
            raise BeatforestError(
                f"{path}: the beat at {time_text} s is both {earlier} and {symbol}. Keep one."
            )
    if not marks:
        raise BeatforestError(f"{path} has no rows under its header. Add one for each beat.")
    samples = sorted(marks)
    symbols = tuple(marks[sample] for sample in samples)
    return Annotations(
        recording.rate_hz, np.array(samples, dtype=np.int64), symbols, ("",) * len(samples)
    )
