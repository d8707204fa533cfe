"""The best forest within a flash budget: many small trees, or a few large ones?

One forest holds every smaller one: take its first trees, and cut each back to its first splits.
So each fold is fitted once, however many sizes are compared. A boosted forest is fitted once for
each limit on the leaves.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...codegen.sizes import forest_flash_bytes
from ...host.errors import BeatforestError
from ...host.model import Model
from ...host.progress import Progress, silent
from ..data_options import DataOptions
from ..examples.beat_tables import measure_tables
from ..examples.rows import Examples
from ..examples.variants import Variant
from ..results import SizedModel
from ..trial import DEFAULT_FOLDS
from .cross_validation import fit_folds, split_patients
from .evaluation import Evaluation, score_table
from .gate import attach_gate, missing_gate_warning
from .recipe import Recipe
from .training import (
    TooLittleDataError,
    fit_model,
    fit_pruned_models,
    load_examples,
    training_warnings,
)

LEAF_LIMITS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256)
MAX_GATE_SHARE = 0.5


def train_beats(
    recipe: Recipe,
    data: DataOptions,
    progress: Progress,
    *,
    backend: str,
    max_flash: int | None = None,
) -> SizedModel:
    """The recipe's forest if it fits, or else the smaller one that cross-validates best."""
    records, examples = load_examples(recipe, data, progress)
    whole = fit_model(recipe, records, examples, progress)
    flash_bytes = forest_flash_bytes(whole, backend)
    warnings = (
        *examples.warnings,
        *training_warnings(whole),
        *missing_gate_warning(recipe, [whole]),
    )
    if max_flash is None or flash_bytes <= max_flash:
        return SizedModel(whole, flash_bytes, None, warnings)

    gate_bytes = flash_bytes - forest_flash_bytes(replace(whole, gate=None), backend)
    gate = whole.gate if gate_bytes <= MAX_GATE_SHARE * max_flash else None
    if whole.gate and not gate:
        warnings += (
            f"the gate needs {gate_bytes} bytes, over half of the budget, and is left out. Expect "
            "false S and V on a moving wearer.",
        )
    ladder = _fit_ladder(recipe, records, examples, progress)
    choices = _choices_within(ladder, max_flash - gate_bytes * bool(gate), backend)
    try:
        best = _best(_validated(choices, recipe, records, examples, backend, progress))
    except TooLittleDataError:
        best = SizedModel(choices[-1], forest_flash_bytes(choices[-1], backend), None)
        warnings += (
            "too few patients to compare sizes on, so the largest trees that fit are taken.",
        )
    model = attach_gate(best.model, recipe, gate) if gate else best.model
    return SizedModel(model, forest_flash_bytes(model, backend), best.validation, warnings)


def size_curve(
    recipe: Recipe,
    budgets_bytes: Sequence[int],
    data: DataOptions | None = None,
    progress: Progress = silent,
) -> list[SizedModel]:
    """The forest that is chosen for each packed budget, without a gate, and its score."""
    records, examples = load_examples(recipe, data or DataOptions(), progress)
    ladder = _fit_ladder(recipe, records, examples, progress)
    choices = [_choices_within(ladder, budget, "packed") for budget in budgets_bytes]
    distinct = list(dict.fromkeys(model for models in choices for model in models))
    sized = _validated(distinct, recipe, records, examples, "packed", progress)
    return [_best([each for each in sized if each.model in models]) for models in choices]


def _fit_ladder(
    recipe: Recipe, records: Sequence[Variant], examples: Examples, progress: Progress = silent
) -> dict[int, Model]:
    """All of the recipe's trees, at each limit on their leaves."""
    largest = recipe.max_leaves or LEAF_LIMITS[-1]
    limits = [*(limit for limit in LEAF_LIMITS if limit < largest), largest]
    models = fit_pruned_models(
        replace(recipe, max_leaves=largest), records, examples, limits, progress
    )
    return dict(zip(limits, models, strict=True))


def _choices_within(ladder: dict[int, Model], budget_bytes: int, backend: str) -> list[Model]:
    """The largest forest if it fits, or else as many trees as fit at each limit on the leaves."""

    def flash_bytes(model: Model, trees: int) -> int:
        return forest_flash_bytes(_first_trees(model, trees), backend)

    largest = ladder[max(ladder)]
    if forest_flash_bytes(largest, backend) <= budget_bytes:
        return [largest]
    choices = []
    for model in ladder.values():
        counts = range(1, len(model.trees) + 1)
        if trees := bisect_right(counts, budget_bytes, key=partial(flash_bytes, model)):
            choices.append(_first_trees(model, trees))
    if not choices:
        raise BeatforestError(
            f"no forest fits in {budget_bytes} bytes: the smallest, one tree of two leaves, needs "
            f"{flash_bytes(ladder[min(ladder)], 1)}. Raise --max-flash."
        )
    return choices


def _first_trees(model: Model, trees: int) -> Model:
    return replace(model, trees=model.trees[:trees], training=model.training | {"trees": trees})


def _validated(
    models: Sequence[Model],
    recipe: Recipe,
    records: Sequence[Variant],
    examples: Examples,
    backend: str,
    progress: Progress,
) -> list[SizedModel]:
    splits = split_patients(records, min(DEFAULT_FOLDS, len(examples.patient_names)))
    ladders = fit_folds(partial(_fit_ladder, recipe), records, examples, splits, progress)
    ladder_for = {p: ladder for split, ladder in zip(splits, ladders, strict=True) for p in split}
    tables = measure_tables(records, ["reference"], recipe.candidates, progress)

    sized = []
    for done, model in enumerate(models):
        progress("Comparing sizes", done, len(models))
        leaves, trees = model.training["max_leaves"], len(model.trees)
        scores = tuple(
            score_table(_first_trees(ladder_for[t.variant.source.patient][leaves], trees), t)
            for t in tables
        )
        validation = Evaluation(f"{trees} trees of {leaves} leaves", "reference", scores)
        sized.append(SizedModel(model, forest_flash_bytes(model, backend), validation))
    return sized


def _best(choices: Sequence[SizedModel]) -> SizedModel:
    """By the sum of the three classes' F1: accuracy alone would favour saying N to everything."""

    def merit(choice: SizedModel) -> float:
        scores = choice.validation.percentages if choice.validation else {}
        return sum(scores.get(("f1", label)) or 0 for label in "NSV")

    return max(choices, key=merit)
