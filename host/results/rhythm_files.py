"""The rhythms of several recordings, as JSON or CSV."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from ..episodes import RecordingRhythm
from ..storage import write_whole
from .files import Failure, csv_file, csv_line, spreadsheet_text


@dataclass(frozen=True)
class RhythmResults:
    model_hash: str
    rhythms: Mapping[str, RecordingRhythm]  # by the recording's name
    failures: Sequence[Failure] = ()

    def as_dict(self) -> dict[str, object]:
        """What `beatforest rhythm --json` prints."""
        return {
            "model_hash": self.model_hash,
            "records": [
                {"record": name, "label": rhythm.label, **asdict(rhythm)}
                for name, rhythm in self.rhythms.items()
            ],
            "failed": [asdict(failure) for failure in self.failures],
        }

    def write(self, path: Path) -> None:
        """A .json file gets the episodes too. Any other is CSV, with one label a recording."""
        if path.suffix.lower() == ".json":
            write_whole(path, json.dumps(self.as_dict(), indent=2) + "\n")
            return
        with csv_file(path) as file:
            file.write(csv_line(("record", "label")))
            for name, rhythm in self.rhythms.items():
                file.write(csv_line((spreadsheet_text(name), rhythm.label)))
