"""Score a recipe on patients that it has not seen. Each fold selects its own features."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ...host.errors import BeatforestError
from ...host.progress import Progress, silent
from ..data_options import DataOptions
from ..examples.beat_tables import measure_tables
from ..examples.noise import Noise
from ..examples.rows import Examples
from ..examples.variants import Variant, altered, find_variants
from ..parallel import parallel_map
from ..recipe_file import choice, texts
from ..results import CrossValidation, Fold
from .evaluation import Evaluation, caveats, score_table, seen_noise
from .gate import missing_gate_warning
from .recipe import BEAT_KINDS, Recipe
from .training import TooLittleDataError, fit_model, gather_examples

Fitted = TypeVar("Fitted")


def split_patients(records: Sequence[Variant], folds: int | None) -> list[tuple[str, ...]]:
    """Deal the patients out in the records' order. Without a number, each has its own fold."""
    patients = list(dict.fromkeys(record.source.patient for record in records))
    if len(patients) < 2:
        raise TooLittleDataError(
            "too few patients: with 1, none can be left out to score on. Give the recordings of "
            "2 or more patients."
        )
    if folds is not None and folds < 2:
        raise BeatforestError(f"cross-validation needs 2 or more folds, not {folds}.")
    count = folds or len(patients)
    if count > len(patients):
        raise TooLittleDataError(
            f"too few patients: {len(patients)} cannot fill {count} folds. Add patients, or leave "
            "one out at a time: --folds each"
        )
    return [tuple(patients[fold::count]) for fold in range(count)]


def cross_validate_beats(
    recipe: Recipe,
    data: DataOptions,
    progress: Progress,
    *,
    folds: int | None,
    records: Sequence[str] | None = None,
    without: Sequence[str] = (),
    gain: float = 1.0,
    noise: Noise | None = None,
    beats: Sequence[str] = ("reference",),
) -> CrossValidation:
    """Train on the records as they are, and score each with the gain and the noise."""
    kinds = [choice(kind, BEAT_KINDS, "kind of beats") for kind in texts(list(beats), "kinds")]
    plain = find_variants(recipe.records if records is None else records, data, without, progress)
    splits = split_patients(plain, folds)
    scored = altered(plain, gain, noise, progress)
    examples = gather_examples(recipe, plain, data, progress)
    tables = measure_tables(scored, kinds, recipe.measured, progress)
    models = fit_folds(partial(fit_model, recipe), plain, examples, splits, progress)
    fitted = [Fold(*fold) for fold in zip(splits, models, strict=True)]

    model_for = {patient: fold.model for fold in fitted for patient in fold.left_out}
    about = [{"left_out": list(f.left_out), "features": list(f.model.features)} for f in fitted]
    warnings = (*_missing_classes(fitted), *missing_gate_warning(recipe, models))
    evaluations = []
    for kind in kinds:
        of_kind = [table for table in tables if table.kind == kind]
        evaluations.append(
            Evaluation(
                f"Recipe {recipe.name}, cross-validated by patient in {len(fitted)} folds",
                kind,
                tuple(score_table(model_for[t.variant.source.patient], t) for t in of_kind),
                (*warnings, *seen_noise(recipe.noise, scored), *caveats(of_kind)),
                {"recipe": recipe.name, "folds": about},
            )
        )
    return CrossValidation(tuple(fitted), tuple(evaluations))


def fit_folds(
    fit: Callable[[Sequence[Variant], Examples], Fitted],
    records: Sequence[Variant],
    examples: Examples,
    splits: Sequence[tuple[str, ...]],
    progress: Progress = silent,
) -> list[Fitted]:
    """Call `fit` once for each split, with no trace of the split's patients."""
    fit_fold = partial(_fit_without, fit=fit, records=records, examples=examples)
    return parallel_map(fit_fold, splits, "Training the folds", progress)


def _fit_without(
    left_out: tuple[str, ...],
    fit: Callable[[Sequence[Variant], Examples], Fitted],
    records: Sequence[Variant],
    examples: Examples,
) -> Fitted:
    kept = [record for record in records if record.source.patient not in left_out]
    try:
        return fit(kept, examples.where(~examples.of_patients(left_out)))
    except TooLittleDataError as error:
        raise TooLittleDataError(f"without {', '.join(left_out)}, {error}") from None


def _missing_classes(folds: Sequence[Fold]) -> list[str]:
    return [
        f"class {label} is missing from the training patients of {count} of {len(folds)} folds. "
        f"Add patients with {label} beats."
        for label in "NSV"
        if (count := sum(not fold.model.training["examples"][label] for fold in folds))
    ]
