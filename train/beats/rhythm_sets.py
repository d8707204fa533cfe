"""The record sets `strips` and `ventricular`, whose experts named the rhythm and not each beat."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...host.data.annotations import read_annotations
from ...host.data.challenge import strip_names
from ...host.data.physionet import challenge_strips, record_headers
from ...host.errors import BeatforestError
from ...host.progress import Progress
from ...host.recording import Recording

STRIPS_REMAINDER = 2  # no shipped model for beats is trained on these
STRIPS = strip_names([STRIPS_REMAINDER])
# Every other record of each database.
VFDB = ("419", "421", "423", "425", "427", "429", "602", "607", "610", "612", "615")
CUDB = tuple(f"cu{number:02}" for number in range(1, 36, 2))

_STRIP_RHYTHMS = {"N": "normal", "A": "AF"}
VENTRICULAR_MARKS = {"(VT": "VT", "(VF": "VF", "(VFIB": "VF", "(VFL": "VF", "[": "VF"}
# cudb calls whatever is not fibrillation normal, so only vfdb can vouch for sinus rhythm.
_VFDB_MARKS = VENTRICULAR_MARKS | {"(N": "sinus", "(NSR": "sinus"}


@dataclass(frozen=True)
class RhythmRecord:
    name: str
    header: Path
    rhythm: str = ""  # of the whole record; else its annotation file marks each change
    rhythm_of_mark: Mapping[str, str] = field(default_factory=dict)

    def changes(self, recording: Recording) -> list[tuple[float, str]]:
        """Each rhythm with its start in seconds, from 0 on. One that is not scored is ""."""
        changes = [(0.0, self.rhythm)]
        if not self.rhythm:
            marks = read_annotations(self.header.with_suffix(".atr"), recording)
            marks = marks.rhythm_changes(with_brackets=True)
            for sample, mark in zip(marks.samples, marks.notes, strict=True):
                changes.append((sample / marks.rate_hz, self.rhythm_of_mark.get(mark, "")))
        return changes


@dataclass(frozen=True)
class RhythmSet:
    rhythms: tuple[str, ...]
    find: Callable[[Path | None, Progress], list[RhythmRecord]]  # downloads what is missing


def _find_strips(data_dir: Path | None, progress: Progress) -> list[RhythmRecord]:
    strips = challenge_strips(STRIPS, _STRIP_RHYTHMS, data_dir, progress)
    return [RhythmRecord(path.stem, path, _STRIP_RHYTHMS[label]) for path, label in strips.items()]


def _find_ventricular(data_dir: Path | None, progress: Progress) -> list[RhythmRecord]:
    databases = (("vfdb", VFDB, _VFDB_MARKS), ("cudb", CUDB, VENTRICULAR_MARKS))
    return [
        RhythmRecord(name, header, rhythm_of_mark=marks)
        for database, names, marks in databases
        for name, header in record_headers(database, names, data_dir, progress).items()
    ]


RHYTHM_SETS = {
    "strips": RhythmSet(("normal", "AF"), _find_strips),
    "ventricular": RhythmSet(("VT", "VF", "sinus"), _find_ventricular),
}


def named_rhythm_sets(records: Sequence[str] | None) -> list[str]:
    """The sets among these names. A user's own file or folder of such a name is not one."""
    names = [str(name) for name in records or ()]
    sets = [
        name.lower() for name in names if name.lower() in RHYTHM_SETS and not Path(name).exists()
    ]
    if 0 < len(sets) < len(names):
        raise BeatforestError(
            f"the set {sets[0]} has no labelled beats, and is scored in another way than the other "
            "records. Evaluate it by itself."
        )
    return list(dict.fromkeys(sets))
