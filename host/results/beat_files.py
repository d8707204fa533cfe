"""Write labelled beats as CSV, JSON or WFDB annotations, whole or not at all."""

import json
import math
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..beats import Beats
from ..storage import replacing
from .csv_columns import letters, lines, numbers
from .files import Failure, csv_file, csv_line, spreadsheet_text
from .outcome import Outcome
from .output_plan import Format

COLUMNS = ("time_s", "label", "confidence", "rr_s")

_NO_ANNOTATIONS = b"\0\0"
_BLOCK_BEATS = 1 << 14


@dataclass(frozen=True)
class BeatResults:
    """The outcomes of one recording or of several, and the files that could not be read."""

    outcomes: Sequence[Outcome]
    failures: Sequence[Failure] = ()

    @property
    def is_batch(self) -> bool:
        """If so, each beat and each summary comes with the name of its recording."""
        return len(self.outcomes) + len(self.failures) != 1

    def as_dict(self) -> dict[str, Any]:
        """What `beatforest classify --json` prints."""
        if self.outcomes and not self.is_batch:
            return self.outcomes[0].as_dict()
        records = [outcome.as_dict() for outcome in self.outcomes]
        return {"records": records, "failed": [asdict(failure) for failure in self.failures]}

    def write(self, path: Path, file_format: Format) -> None:
        """All the beats in one file. WFDB annotations hold only one recording."""
        if file_format is Format.wfdb:
            (outcome,) = self.outcomes
            write_annotations(path, outcome)
        else:
            write = write_json if file_format is Format.json else write_csv
            write(path, self.outcomes, with_record=self.is_batch)


def write_csv(path: Path, outcomes: Sequence[Outcome], *, with_record: bool = False) -> None:
    with csv_file(path) as file:
        file.write(csv_line([*COLUMNS, *["record"] * with_record]))
        for outcome in outcomes:
            ending = csv_line(["", spreadsheet_text(outcome.name)]) if with_record else "\n"
            for first in range(0, len(outcome.beats), _BLOCK_BEATS):
                text = _csv_lines(outcome.beats[first : first + _BLOCK_BEATS])
                file.write(text.replace("\n", ending))


def _csv_lines(beats: Beats) -> str:
    confidences = numbers(beats.confidences.astype(np.float64), 0)
    return lines(
        [numbers(beats.times_s, 3), letters(beats.labels), confidences, numbers(beats.rr_s, 3)]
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


def _rows(beats: Beats) -> Iterator[tuple[float, str, int, float | None]]:
    return zip(
        beats.times_s.round(3).tolist(),
        beats.labels.tolist(),
        beats.confidences.tolist(),
        (None if math.isnan(rr_s) else rr_s for rr_s in beats.rr_s.round(3).tolist()),
        strict=True,
    )
