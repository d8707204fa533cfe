"""WFDB records, of one segment or many, read a range at a time."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ...recording import Floats, Span
from ..channel import Channel
from ..limits import MAX_SAMPLES
from ..problems import DamagedError, UnreadableError, library_parsing
from ..spacing import MIN_VOID_SAMPLES
from .wfdb_plain import PlainSignal, plain_header, plain_signal

_BYTES_PER_SAMPLE = {
    "8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4,
    "212": 3 / 2, "310": 4 / 3, "311": 4 / 3,
}  # fmt: skip


@dataclass(frozen=True)
class _Piece:
    """One signal's part of one segment."""

    record: Path
    signal: int
    first_frame: int
    frames: int
    length_in_header: bool
    plain: PlainSignal | None

    def read(self, first: int, last: int) -> Floats:
        """From the segment's frame `first`, at least as far as `last`."""
        if self.plain:
            return self.plain.read(first, last)
        import wfdb

        end = last if self.length_in_header else None
        with _readable_name(self.record) as name, library_parsing():
            record = wfdb.rdrecord(name, first, end, [self.signal], smooth_frames=False)
        if not record.e_p_signal:
            raise DamagedError(f"{self.record.name} has no samples")
        samples: Floats = record.e_p_signal[0]
        return samples


@dataclass(frozen=True)
class _SignalReader:
    pieces: tuple[_Piece, ...]
    samples_per_frame: int

    def __call__(self, start: int, stop: int) -> Floats:
        per_frame = self.samples_per_frame
        first, last = start // per_frame, -(-stop // per_frame)
        only = self.pieces[0]
        if only.plain and only.first_frame == 0 and 0 <= start < stop <= only.frames:
            return only.read(start, stop)
        samples = np.full((last - first) * per_frame, np.nan)
        for piece in self.pieces:
            low = max(first - piece.first_frame, 0)
            high = min(last - piece.first_frame, piece.frames)
            if low < high:
                part = piece.read(low, high)[: (high - low) * per_frame]
                at = (piece.first_frame + low - first) * per_frame
                samples[at : at + len(part)] = part
        return samples[start - first * per_frame : stop - first * per_frame]


def find_header(path: Path) -> Path | None:
    """The .hea file of a record that is named by its name, its header or its signal file."""
    if path.suffix.lower() in {".hea", ".dat", ".mat"} and path.with_suffix(".hea").is_file():
        return path.with_suffix(".hea")
    beside = Path(f"{path}.hea")
    return beside if not path.is_file() and beside.is_file() else None


def record_files(header_path: Path) -> list[Path]:
    """The header and what its lines name: signal files, or segments and their signal files."""

    def named_in(header: Path) -> list[Path]:
        lines = header.read_text("latin-1").splitlines() if header.is_file() else []
        names = [line.split()[0] for line in lines if line.strip() and "#" not in line[:1]]
        possible = [name for name in names[1:] if len(name.encode()) < 200 and "\0" not in name]
        return [header.parent / name for name in possible]

    named = named_in(header_path)
    segments = [Path(f"{path}.hea") for path in named]
    return [header_path, *named, *segments, *(path for s in segments for path in named_in(s))]


def read_wfdb(header_path: Path) -> list[Channel]:
    record = header_path.absolute().with_suffix("")
    pieces: dict[tuple[str, str, int, int], list[_Piece]] = {}
    header = _read_header(record)
    total_frames = 0
    for segment, segment_header, frames in _segments(record, header):
        if segment_header is not None:
            names = [name or "" for name in segment_header.sig_name]
            for signal, name in enumerate(names):
                unit = segment_header.units[signal] or ""
                per_frame = segment_header.samps_per_frame[signal] or 1
                plain = plain_signal(segment.parent, segment_header, signal)
                has_length = bool(segment_header.sig_len)
                pieces.setdefault((name, unit, per_frame, names[:signal].count(name)), []).append(
                    _Piece(segment, signal, total_frames, frames, has_length, plain)
                )
        total_frames += frames
    if any(total_frames * per_frame > MAX_SAMPLES for _, _, per_frame, _ in pieces):
        raise UnreadableError(f"is past the limit of {MAX_SAMPLES:,} samples. Split it.")
    return [
        Channel(
            name or f"signal {number}",
            number,
            unit,
            float(header.fs) * per_frame,
            total_frames * per_frame,
            _SignalReader(tuple(parts), per_frame),
            voids=_voids(parts, total_frames, per_frame),
        )
        for number, ((name, unit, per_frame, _), parts) in enumerate(pieces.items(), 1)
    ]


def _voids(pieces: Sequence[_Piece], total_frames: int, per_frame: int) -> tuple[Span, ...]:
    ends = [0, *(piece.first_frame + piece.frames for piece in pieces)]
    starts = [*(piece.first_frame for piece in pieces), total_frames]
    spans = ((end * per_frame, start * per_frame) for end, start in zip(ends, starts, strict=True))
    return tuple((start, stop) for start, stop in spans if stop - start >= MIN_VOID_SAMPLES)


@contextmanager
def _readable_name(record: Path) -> Iterator[str]:
    """The record's name, or that of a stand-in whose header lacks a date that wfdb would refuse.

    Older headers of the 2017 challenge end in "2014-05-08 05:05:15". The date is of no use here.
    """
    header = Path(f"{record}.hea")
    lines = [line.strip() for line in header.read_text("ascii", "ignore").splitlines()]
    first, *others = [line for line in lines if line and not line.startswith("#")] or [""]
    fields = first.split()
    if _is_standard_start(" ".join(fields[4:])):
        yield str(record)
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, header.name).write_text("\n".join([" ".join(fields[:4]), *others, ""]))
        for file in {path for path in record_files(header) if path != header and path.is_file()}:
            if file.parent != record.parent or Path(folder, file.name).exists():
                continue
            try:
                Path(folder, file.name).symlink_to(file)
            except OSError:  # on Windows, links take a privilege
                shutil.copyfile(file, Path(folder, file.name))
        yield str(Path(folder, record.name))


def _is_standard_start(text: str) -> bool:
    for form in ("", "%H:%M:%S", "%H:%M:%S.%f", "%H:%M:%S %d/%m/%Y", "%H:%M:%S.%f %d/%m/%Y"):
        with suppress(ValueError):
            datetime.strptime(text, form)
            return True
    return False


def _read_header(record: Path) -> Any:
    if not Path(f"{record}.hea").is_file():
        raise UnreadableError(f"needs {record.name}.hea. Put that file beside it.")
    if plain := plain_header(Path(f"{record}.hea").read_bytes()):
        return plain
    import wfdb

    with _readable_name(record) as name, library_parsing():
        header = wfdb.rdheader(name)
    if not hasattr(header, "seg_name") and header.n_sig and not header.file_name:
        raise DamagedError(f"{record.name}.hea describes no signal")
    return header


def _segments(record: Path, header: Any) -> list[tuple[Path, Any, int]]:
    """Each segment's path, header (None for a gap) and length in frames."""
    if not hasattr(header, "seg_name"):
        return [(record, header, _checked_frames(record, header))] if header.n_sig else []
    segments: list[tuple[Path, Any, int]] = []
    for name, frames in zip(header.seg_name, header.seg_len, strict=True):
        if name == "~":
            segments.append((record, None, int(frames)))
        elif frames:  # the layout segment has no length
            segment = _beside(record, name)
            segment_header = _read_header(segment)
            if hasattr(segment_header, "seg_name") or not segment_header.n_sig:
                raise DamagedError(f"its segment {name} has no signals of its own")
            segments.append((segment, segment_header, _checked_frames(segment, segment_header)))
    return segments


def _beside(record: Path, name: str | None) -> Path:
    if not name or Path(name).name != name:
        raise DamagedError(f"{record.name}.hea has a line without a file's name")
    return record.with_name(name)


def _checked_frames(record: Path, header: Any) -> int:
    """The segment's length, once it is known that its signal files are all there."""
    frames = header.sig_len
    for name in dict.fromkeys(header.file_name):
        path = _beside(record, name)
        if not path.is_file():
            raise UnreadableError(f"needs its signal file {name}. Put that file beside it.")
        signals = [index for index, file in enumerate(header.file_name) if file == name]
        sample_bytes = _BYTES_PER_SAMPLE.get(header.fmt[signals[0]])
        if sample_bytes is None:  # compressed, so its size says nothing
            continue
        frame_bytes = sample_bytes * sum(header.samps_per_frame[index] or 1 for index in signals)
        held = int((path.stat().st_size - (header.byte_offset[signals[0]] or 0)) / frame_bytes)
        frames = frames or held
        if held < frames:
            raise UnreadableError(
                f"is truncated: {name} holds {max(held, 0)} of {frames} samples. Copy it again."
            )
    return int(frames or 0)
