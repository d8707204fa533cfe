"""`beatforest evaluate`: score a model, or cross-validate a recipe."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import err, out, print_json, print_table, show_progress, warn

if TYPE_CHECKING:
    from ...train.evaluation import Evaluation
    from ...train.scoring.cross_validation import Fold


class Beats(StrEnum):
    reference = "reference"
    detected = "detected"
    both = "both"


def run(
    model_name: Annotated[
        str | None,
        Option("--model", metavar="MODEL", help="A model file, or default, paper or rhythm."),
    ] = None,
    records: options.Records = None,
    beats: Annotated[
        Beats, Option(help="Label the annotated beats, or detect them too and score by EC57.")
    ] = Beats.reference,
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
    is the twelve records of the noise stress test.
    """
    validating = folds is not None or recipe_name is not None
    if validating and model_name is not None:
        raise BeatforestError("cross-validation trains its own models. Give --recipe, not --model.")
    if report and beats is Beats.both:
        raise BeatforestError("a report shows one scoring. Give --beats reference or detected.")

    from ...host.model import load_model
    from ...train.evaluation import Trial, evaluate
    from ...train.examples.noise import parse_noise
    from ...train.examples.variants import Library, input_files
    from ...train.parallel import dask_cluster
    from ...train.recipe import choose_recipe
    from ...train.rhythm.recipe import is_rhythm_recipe

    kinds = ["reference", "detected"] if beats is Beats.both else [beats.value]
    library = Library(data, fs, lead)
    model = load_model("default" if model_name is None else model_name, task=None)
    if model.task == "rhythm" or (recipe_name and is_rhythm_recipe(recipe_name)):
        from .. import rhythm_models

        unfit = {"--without": without, "--gain": gain != 1, "--noise": noise, "--report": report}
        rhythm_models.refuse_options(unfit | {"--beats": beats is Beats.both})
        if recipe_name:
            rhythm_models.refuse_options({"--records": records, "--folds each": folds == "each"})
            count = _fold_count(folds) or 0
            rhythm_models.cross_validate(recipe_name, count, library, dask, as_json)
        else:
            rhythm_models.evaluate(model, records or ["ds2"], library, dask, as_json)
        return
    recipe = choose_recipe(recipe_name, records) if validating else None
    trial = Trial(
        recipe.records if recipe else ["ds2"] if records is None else records,
        [name for names in without or () for name in names.split(",") if name],
        gain,
        None if noise is None else parse_noise(noise),
    )
    with show_progress() as progress, dask_cluster(dask):
        if report:
            named = [Path(name) for name in (model_name, recipe_name) if name]
            check_output(report, [*named, *input_files(trial.variants(library, progress))])
        if recipe:
            from ...train.scoring.cross_validation import cross_validate

            result = cross_validate(recipe, trial, kinds, _fold_count(folds), library, progress)
            fitted, evaluations = result.folds, result.evaluations
            subject: dict[str, Any] = {"recipe": recipe.name, "folds": _folds_document(fitted)}
        else:
            fitted = ()
            evaluations = tuple(evaluate(model, trial, kind, library, progress) for kind in kinds)
            subject = {"model": model.name, "model_hash": model.hash}

    _show(evaluations, fitted, subject, as_json)
    if report:
        _write_report(evaluations[0], report)


def _fold_count(text: str | None) -> int | None:
    from ...train.scoring.cross_validation import DEFAULT_FOLDS

    if text is None:
        return DEFAULT_FOLDS
    if text == "each":
        return None
    if not text.isdecimal():
        raise BeatforestError(f"--folds takes a number or the word each, not {text!r}.")
    return int(text)


def _folds_document(folds: Sequence["Fold"]) -> list[dict[str, object]]:
    return [{"left_out": fold.left_out, "features": fold.model.features} for fold in folds]


def _show(
    evaluations: Sequence["Evaluation"],
    folds: Sequence["Fold"],
    subject: dict[str, Any],
    as_json: bool,
) -> None:
    from ..views.scores import evaluation_document, print_evaluation

    if as_json:
        documents = {each.kind: evaluation_document(each) for each in evaluations}
        print_json(subject | (documents if len(documents) > 1 else documents[evaluations[0].kind]))
    else:
        if folds:
            chosen = Counter(name for fold in folds for name in fold.model.features)
            print_table("Selected features", ["Feature", "Folds"], chosen.most_common())
        for index, evaluation in enumerate(evaluations):
            out.print(end="\n" if index else "")
            print_evaluation(evaluation)
    for warning in dict.fromkeys(text for each in evaluations for text in each.warnings):
        warn(warning)


def _write_report(evaluation: "Evaluation", path: Path) -> None:
    from ...host.storage import write_whole
    from ..reports.evaluation import evaluation_page

    write_whole(path, evaluation_page(evaluation))
    err.print(f"Report written to {path}")
