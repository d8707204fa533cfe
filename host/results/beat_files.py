"""Write labelled beats as CSV, JSON or WFDB annotations, whole or not at all."""

import csv
import json
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..beats import Beats
from ..episodes import RecordingRhythm
from ..recording import Recording
from ..storage import replacing
from .summary import Summary, summarise

COLUMNS = ("time_s", "label", "confidence", "rr_s")

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")
_NO_ANNOTATIONS = b"\0\0"


@dataclass(frozen=True)
class Outcome:
    """One recording's beats, with the facts about it but not its samples."""

    name: str
    facts: dict[str, Any]
    rate_hz: float
    beats: Beats
    summary: Summary
    rhythm: RecordingRhythm | None = None

    def as_dict(self) -> dict[str, Any]:
        episodes = [asdict(episode) for episode in self.rhythm.episodes] if self.rhythm else []
        summary = asdict(self.summary)
        return {"record": self.name, **self.facts, "summary": summary, "episodes": episodes}


def outcome_of(recording: Recording, beats: Beats) -> Outcome:
    facts = {
        "lead": recording.lead,
        "rate_hz": recording.rate_hz,
        "rate_source": recording.rate_source,
        "unit": recording.unit or None,
        "duration_s": round(recording.duration_s, 3),
        "gaps": [[round(gap.start_s, 3), round(gap.end_s, 3)] for gap in recording.gaps],
        "warnings": [*recording.warnings, *beats.warnings],
    }
    return Outcome(recording.name, facts, recording.rate_hz, beats, summarise(recording, beats))


def write_csv(path: Path, outcomes: Sequence[Outcome], *, with_record: bool = False) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*COLUMNS, *["record"] * with_record])
        for outcome in outcomes:
            record = [spreadsheet_text(outcome.name)] * with_record
            writer.writerows(
                [f"{time_s:.3f}", label, confidence, rr_s and f"{rr_s:.3f}", *record]
                for time_s, label, confidence, rr_s in _rows(outcome.beats)
            )


def write_json(path: Path, outcomes: Sequence[Outcome], *, with_record: bool = False) -> None:
    """One object, or `{"records": [...]}`. Each beat is a line, written as it comes."""
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="") as file:
        file.write('{"records": [' * with_record)
        for index, outcome in enumerate(outcomes):
            head = json.dumps(outcome.as_dict(), indent=2).removesuffix("\n}")
            file.write(f'{"," * bool(index)}{head},\n  "beats": [')
            for number, row in enumerate(_rows(outcome.beats)):
                beat = json.dumps(dict(zip(COLUMNS, row, strict=True)))
                file.write(f"{',' * bool(number)}\n    {beat}")
            file.write("\n  ]\n}")
        file.write("]}" * with_record + "\n")


def write_annotations(path: Path, outcome: Outcome) -> None:
    """WFDB annotations at the recording's own rate, which the file also states."""
    import wfdb

    with replacing(path) as scratch, tempfile.TemporaryDirectory() as folder:
        if not len(outcome.beats):
            scratch.write_bytes(_NO_ANNOTATIONS)
            return
        samples = np.rint(outcome.beats.times_s * outcome.rate_hz).astype(np.int64)
        symbols = outcome.beats.labels.tolist()
        # wfdb insists on a plain name of its own making.
        wfdb.wrann("beats", "atr", samples, symbols, fs=outcome.rate_hz, write_dir=folder)
        scratch.write_bytes(Path(folder, "beats.atr").read_bytes())


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_MARKS) else text


def _rows(beats: Beats) -> Iterator[tuple[float, str, int, float | None]]:
    return zip(
        beats.times_s.round(3).tolist(),
        beats.labels.tolist(),
        beats.confidences.tolist(),
        (None if np.isnan(rr_s) else rr_s for rr_s in beats.rr_s.round(3).tolist()),
        strict=True,
    )
