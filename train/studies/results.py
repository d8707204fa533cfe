"""What a study returns. All scores are percentages, from 0 to 100."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    rows: Sequence[Sequence[str | int | float | None]]
    """Floats are shown with two decimals, and None as a dash."""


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
