"""What a C library that has been exported holds."""

from dataclasses import dataclass
from pathlib import Path

from ..event_settings import EventSettings
from ..model import Model


@dataclass(frozen=True)
class ExportedLibrary:
    directory: Path
    model: Model
    backend: str
    rhythm_model: Model | None = None
    events: EventSettings | None = None

    def as_dict(self) -> dict[str, object]:
        """What `beatforest export --json` prints."""
        return {
            "directory": str(self.directory),
            "model": self.model.name,
            "hash": self.model.hash,
            "rhythm_hash": self.rhythm_model.hash if self.rhythm_model else None,
            "events_hash": self.events.hash if self.events else None,
            "backend": self.backend,
        }
