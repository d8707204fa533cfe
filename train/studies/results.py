"""What a study returns. All scores are percentages, from 0 to 100."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ...host.storage import replacing, write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = Sequence[str | float | None]


@dataclass(frozen=True)
class Result:
    """One experiment under one protocol."""

    experiment: str
    protocol: str
    unseen_patients: bool
    """True if no patient or recording is on both sides of the split."""
    scored: int
    """How many beats, segments or recordings the scores are over."""
    accuracy: float
    paper_accuracy: float | None = None
    f1: Mapping[str, float] = field(default_factory=dict)
    """By class."""
    other_scores: Mapping[str, float] = field(default_factory=dict)
    """By name, such as "challenge score". Each gets a column."""


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    """Floats are shown with two decimals, or two digits if under 0.1, and None as a dash."""


@dataclass(frozen=True)
class Plot:
    name: str
    """The stem of its file in the output folder."""
    draw: Callable[["Figure"], None]
    """Fills an empty figure. Called only if the user asks for an output folder."""


@dataclass(frozen=True)
class StudyResult:
    citation: str
    results: Sequence[Result]
    feature_count: int
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    notes: Sequence[str] = ()
    """Sentences that a reader of the figures needs: subsets, ensemble sizes, shortfalls."""
    name: str = ""
    quick: bool = False

    def as_dict(self) -> dict[str, object]:
        """What `beatforest reproduce --json` prints."""
        return {
            "study": self.name,
            "citation": self.citation,
            "quick": self.quick,
            "feature_count": self.feature_count,
            "results": [asdict(result) for result in self.results],
            "tables": [asdict(table) for table in self.tables],
            "notes": list(self.notes),
        }

    def save(self, folder: Path) -> None:
        """Write results.json, and each plot as a PNG file."""
        from matplotlib.figure import Figure

        write_whole(folder / "results.json", json.dumps(self.as_dict(), indent=2) + "\n")
        for plot in self.plots:
            figure = Figure(layout="constrained")
            plot.draw(figure)
            with replacing(folder / f"{plot.name}.png") as scratch:
                figure.savefig(scratch, format="png", dpi=150)
