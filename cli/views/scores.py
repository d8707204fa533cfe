"""An evaluation as tables in the terminal, and as JSON."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ...train.evaluation import Evaluation
from ...train.examples.reference import CLASSES, F, O
from ...train.scoring.scores import ACCURACY, Measure, count_ratios
from .console import out, print_table

Value = TypeVar("Value")

MEASURE_HEADINGS = {"sensitivity": "Se", "predictivity": "+P", "f1": "F1"}


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def evaluation_document(evaluation: Evaluation) -> dict[str, Any]:
    def rounded(interval: tuple[float, float] | None) -> list[float] | None:
        return [round(end, 3) for end in interval] if interval else None

    return {
        "scoring": evaluation.kind,
        **_totals(evaluation),
        "intervals": _nested(evaluation.intervals, rounded),
        "databases": {name: _totals(part) for name, part in evaluation.by_database().items()},
        "records": {name: _totals(part) for name, part in evaluation.by_record().items()},
        "warnings": evaluation.warnings,
    }


def _totals(evaluation: Evaluation) -> dict[str, Any]:
    size = len(CLASSES) if evaluation.kind == "detected" else O
    return {
        "beats": evaluation.beats,
        **_nested(evaluation.percentages, lambda v: None if v is None else round(v, 3)),
        "confusion": {
            name: dict(zip(CLASSES[:size], row, strict=True))
            for name, row in zip(CLASSES, evaluation.confusion[:size, :size].tolist(), strict=False)
        },
    }


def _nested(values: Mapping[Measure, Value], convert: Callable[[Value], object]) -> dict[str, Any]:
    """{"accuracy": x, "f1": {"N": x, ...}, ...}"""
    nested: dict[str, Any] = {}
    for (measure, label), value in values.items():
        if label:
            nested.setdefault(measure, {})[label] = convert(value)
        else:
            nested[measure] = convert(value)
    return nested


def print_evaluation(evaluation: Evaluation) -> None:
    _print_parts("Record", evaluation.by_record())
    if len(databases := evaluation.by_database()) > 1:
        _print_parts("Database", databases)
    _print_confusion(evaluation)
    _print_totals(evaluation)


def _print_parts(heading: str, parts: Mapping[str, Evaluation]) -> None:
    first = ACCURACY if next(iter(parts.values())).kind == "reference" else ("f1", "QRS")
    shown = [first, *((measure, label) for label in "SV" for measure in MEASURE_HEADINGS)]
    names = [f"{label} {MEASURE_HEADINGS[m]}" if label else "Acc" for m, label in shown]
    rows = (
        [name, part.beats, *(percent(part.percentages[measure]) for measure in shown)]
        for name, part in parts.items()
    )
    print_table(f"By {heading.lower()}", [heading, "Beats", *names], rows)


def _print_confusion(evaluation: Evaluation) -> None:
    names = [*CLASSES[:O], "no beat"] if evaluation.kind == "detected" else [*CLASSES[:O]]
    columns = [index for index in range(len(names)) if index != F]  # no model says F
    rows = ([name, *evaluation.confusion[row, columns]] for row, name in enumerate(names))
    print_table("Confusion matrix", ["Reference \\ model", *(names[c] for c in columns)], rows)


def _print_totals(evaluation: Evaluation) -> None:
    def cell(measure: Measure) -> str:
        value, interval = percent(evaluation.percentages[measure]), evaluation.intervals[measure]
        return f"{value} ({interval[0]:.2f}-{interval[1]:.2f})" if interval else value

    ratios = count_ratios(evaluation.confusion, evaluation.kind)
    rows = (
        [label, ratios["sensitivity", label][1], *(cell((m, label)) for m in MEASURE_HEADINGS)]
        for measure, label in ratios
        if measure == "f1"
    )
    print_table(
        f"{evaluation.title}, {evaluation.kind} beats",
        ["Class", "Beats", *MEASURE_HEADINGS.values()],
        rows,
    )
    out.print(f"Accuracy {cell(ACCURACY)} on {evaluation.beats:,} beats.")
    if len(evaluation.records) > 1:
        out.print("In brackets: 95 % intervals from a bootstrap over records.")
