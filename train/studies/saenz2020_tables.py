"""The tables and figures of Saenz-Cogollo and Agelli (2020), with our values beside theirs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sklearn.metrics import confusion_matrix, precision_recall_fscore_support

from .methods.arrays import Strings
from .results import Row, Table
from .scoring import accuracy

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAPER_RANKING = (  # Table 2.
    "qrs_w2_norm",
    "qrs_w4_norm",
    "rr0_over_mean",
    "rr_next_over_rr0",
    "qrs_w2",
    "hbf_d4_c1",
    "hbf_d4_c2",
    "qrs_w4",
    "hbf_d4_c0",
    "rr_prev_over_rr0",
)
PAPER_CONFUSION = {  # Table 3: called N, S and V.
    "N": (43_494, 655, 67),
    "S": (369, 1443, 25),
    "V": (383, 13, 2814),
    "F": (277, 0, 65),
    "Q": (4, 2, 3),
}
PAPER_SCORES = {  # Table 4: +P, Se and F1.
    "N": (97.68, 98.27, 97.97),
    "S": (68.29, 78.55, 73.06),
    "V": (94.62, 87.36, 90.85),
}
PAPER_ACCURACY = 96.14


def table_2(information: Mapping[str, float]) -> Table:
    """Takes every candidate's mutual information in nats, greatest first."""
    ours = list(information)
    rows = [
        (rank + 1, name, ours.index(name) + 1, ours[rank], 1000 * information[ours[rank]])
        for rank, name in enumerate(PAPER_RANKING)
    ]
    header = ["rank", "paper", "its rank here", "ours", "millinats"]
    return Table("Table 2: features by mutual information on DS1", header, rows)


def table_3(truth: Strings, labels: Strings) -> Table:
    counts = confusion_matrix(truth, labels, labels=list(PAPER_CONFUSION)).tolist()
    rows: list[Row] = [
        (name, *_paired(published, ours[: len(published)]))
        for (name, published), ours in zip(PAPER_CONFUSION.items(), counts, strict=True)
    ]
    header = ["truth", *_paired_titles("called N", "called S", "called V")]
    return Table("Table 3: confusion matrix on DS2", header, rows)


def table_4(truth: Strings, labels: Strings) -> Table:
    *shares, _ = precision_recall_fscore_support(
        truth, labels, labels=list(PAPER_SCORES), zero_division=0
    )
    rows: list[Row] = [
        (name, *_paired(published, [100 * float(share[index]) for share in shares]), None, None)
        for index, (name, published) in enumerate(PAPER_SCORES.items())
    ]
    rows.append(("all", *[None] * 6, PAPER_ACCURACY, accuracy(truth, labels)))
    header = ["class", *_paired_titles("+P", "Se", "F1", "accuracy")]
    return Table("Table 4: scores on DS2", header, rows)


def _paired(published: Sequence[float], ours: Sequence[float]) -> list[float]:
    return [value for pair in zip(published, ours, strict=True) for value in pair]


def _paired_titles(*titles: str) -> list[str]:
    return [f"{title}, {whose}" for title in titles for whose in ("paper", "ours")]


@dataclass(frozen=True)
class Curves:
    """Accuracy against a count of trees or of features."""

    title: str
    counted: str
    counts: Sequence[int]
    accuracies: Mapping[str, Sequence[float]]
    published: tuple[int, float] | None = None

    def table(self) -> Table:
        columns: dict[str, Sequence[float | None]] = {self.counted: self.counts, **self.accuracies}
        if self.published:
            at, value = self.published
            columns["published"] = [value if count == at else None for count in self.counts]
        return Table(
            f"{self.title}: accuracy", list(columns), list(zip(*columns.values(), strict=True))
        )

    def draw(self, figure: "Figure") -> None:
        axes = figure.subplots()
        for name, values in self.accuracies.items():
            axes.plot(self.counts, values, marker="o", label=name)
        if self.published:
            axes.plot(*self.published, "k*", markersize=12, label="published")
        axes.set(title=self.title, xlabel=self.counted, ylabel="accuracy, %")
        axes.grid(alpha=0.3)
        axes.legend()
