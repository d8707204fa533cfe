"""How a model labels beats where only the rhythm is annotated: counts for each rhythm."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...host.model import TASK_CLASSES
from ...host.pipeline.integers import Ints
from ..results import Score
from .scores import Measure

LABELS = TASK_CLASSES["beats"]
MEASURES = ("percent_of_beats", "percent_of_records", "per_record", "per_minute")
_JSON_DECIMALS = 3


@dataclass(frozen=True)
class RhythmPart:
    """All of one record's time in one rhythm."""

    record: str
    rhythm: str
    minutes: float
    counts: tuple[int, ...]  # of the beats reported with each of LABELS


@dataclass(frozen=True)
class LabelCounts(Score):
    """Gross figures: the counts of all records are summed before any ratio is taken."""

    title: str
    rhythms: tuple[str, ...]
    parts: tuple[RhythmPart, ...]
    subject: Mapping[str, object]
    warnings: tuple[str, ...] = ()
    kind: str = "rhythms"

    @cached_property
    def confusion(self) -> Ints:  # type: ignore[override]
        """Rows are the `rhythms`, and columns the model's LABELS."""
        return np.array([_counts(self.parts_in(rhythm)).sum(axis=0) for rhythm in self.rhythms])

    @cached_property
    def percentages(self) -> dict[Measure, float | None]:
        """Each label's share of a rhythm's beats, such as ["normal", "V"]."""
        return {
            (rhythm, label): share
            for rhythm in self.rhythms
            for label, share in self.measure(rhythm, "percent_of_beats").items()
        }

    def parts_in(self, rhythm: str) -> list[RhythmPart]:
        return [part for part in self.parts if part.rhythm == rhythm]

    def minutes_in(self, rhythm: str) -> float:
        return sum(part.minutes for part in self.parts_in(rhythm))

    def measure(self, rhythm: str, name: str) -> dict[str, float | None]:
        """One of MEASURES, by label. None where there was nothing to count."""
        counts = _counts(self.parts_in(rhythm))
        totals = counts.sum(axis=0)
        amounts, whole = {
            "percent_of_beats": (100 * totals, totals.sum()),
            "percent_of_records": (100 * np.count_nonzero(counts, axis=0), len(counts)),
            "per_record": (totals, len(counts)),
            "per_minute": (totals, self.minutes_in(rhythm)),
        }[name]
        return _by_label(float(amount / whole) if whole else None for amount in amounts)

    def figures(self) -> dict[str, Any]:
        rhythms = {
            rhythm: {
                "records": len(self.parts_in(rhythm)),
                "minutes": round(self.minutes_in(rhythm), _JSON_DECIMALS),
                "beats": _by_label(counts),
                **{name: _rounded(self.measure(rhythm, name)) for name in MEASURES},
            }
            for rhythm, counts in zip(self.rhythms, self.confusion.tolist(), strict=True)
        }
        records: dict[str, dict[str, object]] = {}
        for part in self.parts:
            records.setdefault(part.record, {})[part.rhythm] = _by_label(part.counts)
        warnings = list(self.warnings)
        return {"scoring": self.kind, "rhythms": rhythms, "records": records, "warnings": warnings}


def _counts(parts: Sequence[RhythmPart]) -> Ints:
    return np.array([part.counts for part in parts], np.int64).reshape(-1, len(LABELS))


def _by_label(values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(LABELS, values, strict=True))


def _rounded(values: Mapping[str, float | None]) -> dict[str, float | None]:
    return {label: value and round(value, _JSON_DECIMALS) for label, value in values.items()}
