"""`beatforest evaluate`: score a model, or cross-validate a recipe."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import err, print_json, show_progress, warn


class Scoring(StrEnum):
    reference = "reference"
    detected = "detected"
    both = "both"


def run(
    model_name: Annotated[
        str | None,
        Option(
            "--model",
            metavar="MODEL",
            help="A model file, or default, large, paper, rhythm or events.",
        ),
    ] = None,
    records: options.Records = None,
    beats: Annotated[
        Scoring, Option(help="Label the annotated beats, or detect them too and score by EC57.")
    ] = Scoring.reference,
    without: Annotated[
        list[str] | None, Option(metavar="RECORD,...", help="Leave these records out.")
    ] = None,
    gain: Annotated[
        float, Option(metavar="TIMES", help="Multiply the signal by this; -1 inverts it.")
    ] = 1.0,
    noise: Annotated[
        str | None,
        Option(metavar="RECORD:SNR[:FROM-TO]", help="Add noise: em, ma or bw, in dB and seconds."),
    ] = None,
    folds: Annotated[
        str | None,
        Option(metavar="K|each", help="Cross-validate a recipe by patient: K folds, or one each."),
    ] = None,
    recipe_name: Annotated[
        str | None, Option("--recipe", metavar="RECIPE", help="The recipe to cross-validate.")
    ] = None,
    report: options.Report = None,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    data: options.DataDir = None,
    dask: options.Dask = None,
    as_json: options.Json = False,
) -> None:
    """Score a model on labelled records, or cross-validate a recipe.

    Without --records, a model is scored on ds2, and a recipe on its own records. The set nstdb
    is the twelve records of the noise stress test. The sets strips and ventricular show what a
    model says of hand-held recordings, and in ventricular tachycardia and fibrillation.
    """
    validating = folds is not None or recipe_name is not None
    if validating and model_name is not None:
        raise BeatforestError("cross-validation trains its own models. Give --recipe, not --model.")
    if report and beats is Scoring.both:
        raise BeatforestError("a report shows one scoring. Give --beats reference or detected.")

    from ...host.model import Model, load_model
    from ...host.storage import write_whole
    from ...train import DataOptions, Trial, cross_validate, evaluate
    from ...train.beats.rhythm_sets import named_rhythm_sets
    from ...train.evaluation import scored_files
    from ...train.examples.noise import parse_noise
    from ...train.parallel import dask_cluster
    from ...train.recipe import choose_recipe
    from ...train.results import scores_as_dict
    from ...train.tasks import inapplicable
    from ..views.tasks import LABEL_COUNTS_VIEW, VIEWS

    subject = (
        choose_recipe(recipe_name, records)
        if validating
        else load_model("default" if model_name is None else model_name, task=None)
    )
    rhythm_sets = [] if subject.task == "events" else named_rhythm_sets(records)
    view = LABEL_COUNTS_VIEW if rhythm_sets else VIEWS[subject.task]
    if report and not view.page:
        raise inapplicable("report", rhythm_sets[0] if rhythm_sets else subject.task)
    if rhythm_sets:
        beats = Scoring.detected  # they have no reference beats
    trial = Trial(
        records,
        [name for names in without or () for name in names.split(",") if name],
        gain,
        None if noise is None else parse_noise(noise),
    )
    kinds = ["reference", "detected"] if beats is Scoring.both else [beats.value]
    fold_count, data_options = _fold_count(folds), DataOptions(data, fs, lead)

    with show_progress() as progress, dask_cluster(dask):
        if report:
            named = [Path(name) for name in (model_name, recipe_name) if name]
            check_output(report, [*named, *scored_files(subject, trial, data_options, progress)])
        if isinstance(subject, Model):
            # Backwards, so that a task that detects no beats refuses before any work.
            scores = [evaluate(subject, trial, k, data_options, progress) for k in kinds[::-1]]
            scores, fitted = scores[::-1], []
        else:
            result = cross_validate(subject, trial, kinds, fold_count, data_options, progress)
            scores, fitted = list(result.evaluations), list(result.folds)

    if as_json:
        print_json(scores_as_dict(scores))
    else:
        view.print_scores(scores, fitted)
    for warning in dict.fromkeys(text for score in scores for text in score.warnings):
        warn(warning)
    if report and view.page:
        write_whole(report, view.page(scores[0]))
        err.print(f"Report written to {report}")


def _fold_count(text: str | None) -> int | None:
    from ...train.trial import DEFAULT_FOLDS

    if text is None:
        return DEFAULT_FOLDS
    if text == "each":
        return None
    if not text.isdecimal():
        raise BeatforestError(f"--folds takes a number or the word each, not {text!r}.")
    return int(text)
