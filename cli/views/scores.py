"""Scores as tables in the terminal."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ...host.pipeline.rhythm import RHYTHM_NAMES
from ...train.beats.evaluation import Evaluation
from ...train.events.evaluation import EventsScore
from ...train.examples.reference import CLASSES, F, O
from ...train.results import Fold
from ...train.rhythm.evaluation import RhythmScore
from ...train.scoring.label_counts import LABELS, LabelCounts
from ...train.scoring.scores import ACCURACY, MIN_BEATS_FOR_PATIENT_F1, Measure, count_ratios
from .console import out, print_table

MEASURE_HEADINGS = {"sensitivity": "Se", "predictivity": "+P", "f1": "F1"}

_SHARES = {"percent_of_beats": "% of beats"}
_OF_MINUTES = _SHARES | {"per_minute": "Beats a minute"}
_OF_STRIPS = _SHARES | {
    "per_record": "Beats in a strip",
    "percent_of_records": "% of strips with any",
}
_RHYTHM_ROWS = {
    "normal": ("Hand-held strips in normal rhythm", _OF_STRIPS),
    "AF": ("Hand-held strips in atrial fibrillation", _OF_STRIPS),
    "VT": ("Ventricular tachycardia", _OF_MINUTES),
    "VF": ("Ventricular flutter and fibrillation", _OF_MINUTES),
    "sinus": ("The same patients in sinus rhythm", _OF_MINUTES),
}

_EVENT_ROWS = {
    "records": "Records",
    "episodes": "Episodes of 10 s or more",
    "episodes_found": "Found, %",
    "seconds_found": "Their seconds, %",
    "median_delay_s": "Median delay, s",
    "longest_delay_s": "Longest delay, s",
    "other_seconds_clear": "Other seconds clear, %",
    "sure_seconds_clear": "The same, less VT or VF under noise, %",
    "false_episodes": "False episodes",
    "false_episodes_per_day": "The same in 24 hours",
    "records_with_false_episode": "Records with one, %",
}


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def print_rhythm_score(score: RhythmScore) -> None:
    rows = [
        [f"{label}, {name}", *(f"{count:,}" for count in counts)]
        + [percent(score.percentages[measure, label]) for measure in MEASURE_HEADINGS]
        for (label, name), counts in zip(RHYTHM_NAMES.items(), score.confusion, strict=True)
    ]
    labelled = (f"as {label}" for label in RHYTHM_NAMES)
    print_table(
        score.title, [f"Reference {score.kind}", *labelled, *MEASURE_HEADINGS.values()], rows
    )
    out.print(f"Challenge score (mean F1 of N, A and O): {score.challenge_score:.3f}")
    if score.cold:
        out.print(f"As a board runs it, from a cold start: {score.cold.challenge_score:.3f}")
    if score.false_episodes:
        out.print(
            f"Episodes of fibrillation in the {len(score.false_episodes)} records that have "
            f"neither it nor flutter: {sum(score.false_episodes.values())}"
        )


def print_events_score(score: EventsScore) -> None:
    groups = score.groups
    rows = [
        [
            row,
            *(
                f"{f[key]:,}" if isinstance(f[key], int) else percent(f[key])
                for f in groups.values()
            ),
        ]
        for key, row in _EVENT_ROWS.items()
    ]
    print_table(score.title, ["VT and VF", *groups], rows)


def print_label_counts(score: LabelCounts) -> None:
    for rhythm, counts in zip(score.rhythms, score.confusion, strict=True):
        title, measures = _RHYTHM_ROWS[rhythm]
        size = f"{len(score.parts_in(rhythm)):,} records, {score.minutes_in(rhythm):,.0f} min"
        rows = [
            [row, *map(percent, score.measure(rhythm, name).values())]
            for name, row in measures.items()
        ]
        print_table(title, [size, *LABELS], [["Beats", *counts], *rows])
    out.print(f"{score.title}, started cold on each record.")


def print_selected_features(folds: Sequence[Fold]) -> None:
    chosen = Counter(name for fold in folds for name in fold.model.features)
    print_table("Selected features", ["Feature", "Folds"], chosen.most_common())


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
        means = ", ".join(
            f"{label} {percent(mean.f1)} (of {mean.patients})"
            for label, mean in evaluation.mean_over_patients.items()
        )
        out.print(f"Mean F1 of patients with {MIN_BEATS_FOR_PATIENT_F1} or more beats: {means}.")
        out.print("In brackets: 95 % intervals from a bootstrap over records.")
