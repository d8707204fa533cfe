"""A study's figures beside the paper's, for the terminal."""

from ...train.studies.results import StudyResult, Table
from .console import out, print_table


def print_study(study: StudyResult) -> None:
    for table in (_results_table(study), *study.tables):
        print_table(table.title, table.header, ([*map(_cell, row)] for row in table.rows))
    for note in study.notes:
        out.print(note)


def _results_table(study: StudyResult) -> Table:
    classes = dict.fromkeys(name for result in study.results for name in result.f1)
    others = dict.fromkeys(name for result in study.results for name in result.other_scores)
    header = ["experiment", "protocol", "unseen patients", "scored", "paper", "accuracy"]
    rows = [
        (
            result.experiment,
            result.protocol,
            "yes" if result.unseen_patients else "no",
            result.scored,
            result.paper_accuracy,
            result.accuracy,
            *map(result.other_scores.get, others),
            *map(result.f1.get, classes),
        )
        for result in study.results
    ]
    return Table(study.citation, [*header, *others, *(f"F1 {name}" for name in classes)], rows)


def _cell(value: str | int | float | None) -> str:
    if isinstance(value, float):
        return f"{value:#.2g}" if 0 < abs(value) < 0.1 else f"{value:.2f}"
    return "-" if value is None else str(value)
