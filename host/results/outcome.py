"""All that `beatforest classify` finds in one recording."""

from dataclasses import asdict, dataclass
from typing import Any

from ..beats import Beats
from ..classification import classify_with_rhythm
from ..engine import TWIN, Engine
from ..episodes import RecordingRhythm
from ..event_settings import EventSettings
from ..model import Model
from ..progress import Progress, silent
from ..recording import Recording
from .summary import Summary, summarise
from .variability import Variability, measure_variability


@dataclass(frozen=True)
class Outcome:
    """One recording's beats, with the facts about it but not its samples."""

    name: str
    facts: dict[str, Any]
    rate_hz: float
    beats: Beats
    summary: Summary
    rhythm: RecordingRhythm | None  # None if the recording is too short
    variability: Variability

    def as_dict(self) -> dict[str, Any]:
        episodes = [asdict(episode) for episode in self.rhythm.episodes] if self.rhythm else []
        events = self.beats.events
        return {
            "record": self.name,
            **self.facts,
            "summary": asdict(self.summary),
            "episodes": episodes,
            "events": None if events is None else [span.as_dict() for span in events],
            "variability": self.variability.as_dict(),
        }


def analyse(
    recording: Recording,
    model: Model,
    *,
    as_device: bool = False,
    events: EventSettings | None = None,
    engine: Engine = TWIN,
    progress: Progress = silent,
) -> Outcome:
    """The beats, with their summary, rhythm and variability. The options are `classify`'s."""
    beats, rhythm = classify_with_rhythm(
        recording, model, as_device=as_device, events=events, engine=engine, progress=progress
    )
    facts = {
        "lead": recording.lead,
        "rate_hz": recording.rate_hz,
        "rate_source": recording.rate_source,
        "unit": recording.unit or None,
        "duration_s": round(recording.duration_s, 3),
        "gaps": [[round(gap.start_s, 3), round(gap.end_s, 3)] for gap in recording.gaps],
        "warnings": [*recording.warnings, *beats.warnings],
    }
    summary = summarise(recording, beats)
    variability = measure_variability(recording, beats, rhythm.episodes if rhythm else ())
    return Outcome(recording.name, facts, recording.rate_hz, beats, summary, rhythm, variability)
