"""What `train` and `evaluate` do when the recipe or the model is for rhythm."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..codegen.backends import get_backend
from ..host.data.datasets import find_records
from ..host.errors import BeatforestError
from ..host.model import Model, save_model
from ..host.pipeline.rhythm import RHYTHM_NAMES
from ..train.examples.variants import Library
from ..train.parallel import dask_cluster
from ..train.recipe import locate_recipe
from ..train.rhythm.recipe import labelled_files, load_rhythm_recipe
from ..train.rhythm.scoring import RhythmScore, cross_validate_rhythm, score_annotated
from ..train.rhythm.training import fit_rhythm_model, load_examples
from .outputs import check_output
from .views.console import out, print_json, print_table, show_progress
from .views.scores import percent

_MEASURES = ("sensitivity", "predictivity", "f1")


def refuse_options(given: Mapping[str, object]) -> None:
    for option, value in given.items():
        if value:
            raise BeatforestError(f"{option} does not apply to this rhythm task. Leave it out.")


def train(
    recipe_name: str, output: Path, backend: str, library: Library, dask: str | None, as_json: bool
) -> None:
    recipe, generator = load_rhythm_recipe(recipe_name), get_backend(backend)
    with show_progress() as progress, dask_cluster(dask):
        files = labelled_files(recipe, library.data_dir, progress)
        tables = [recipe.labels] if recipe.labels else []
        check_output(output, [locate_recipe(recipe_name), *tables, *(file.path for file in files)])
        examples = load_examples(files, library.fs, library.lead, progress)
        progress("Fitting the forest", 0, 0)
        model = fit_rhythm_model(recipe, examples)
    save_model(model, output)

    leaves, flash_bytes = sum(len(tree.votes) for tree in model.trees), generator.flash_bytes(model)
    if as_json:
        about = {"path": str(output), "name": model.name, "hash": model.hash}
        size = {"trees": len(model.trees), "leaves": leaves, "forest_flash_bytes": flash_bytes}
        print_json({**about, "features": model.features, **size, "training": model.training})
        return
    counts = ", ".join(f"{n:,} {label}" for label, n in model.training["recordings"].items())
    out.print(f"Model {model.name} ({model.hash}) written to {output}", style="bold")
    out.print(f"Data      recordings: {counts}")
    out.print(
        f"Forest    trees: {len(model.trees)}, leaves: {leaves:,}, "
        f"flash with {backend}: {flash_bytes:,} bytes"
    )


def cross_validate(
    recipe_name: str, folds: int, library: Library, dask: str | None, as_json: bool
) -> None:
    recipe = load_rhythm_recipe(recipe_name)
    with show_progress() as progress, dask_cluster(dask):
        files = labelled_files(recipe, library.data_dir, progress)
        examples = load_examples(files, library.fs, library.lead, progress)
        score = cross_validate_rhythm(recipe, examples, folds, progress)
    title = f"Recipe {recipe.name}, in {folds} folds over recordings"
    _show(score, title, {"recipe": recipe.name, "folds": folds}, as_json)


def evaluate(
    model: Model, records: Sequence[str], library: Library, dask: str | None, as_json: bool
) -> None:
    with show_progress() as progress, dask_cluster(dask):
        sources = find_records(records, library.data_dir, progress)
        score = score_annotated(model, sources, library.fs, library.lead, progress)
    title = f"Model {model.name} ({model.hash}) against the rhythms of {len(sources)} records"
    _show(score, title, {"model": model.name, "model_hash": model.hash}, as_json)


def _show(score: RhythmScore, title: str, subject: Mapping[str, object], as_json: bool) -> None:
    if as_json:
        shares = {m: {label: score.percent(m, label) for label in RHYTHM_NAMES} for m in _MEASURES}
        counts = {score.unit: int(score.confusion.sum()), "confusion": score.confusion.tolist()}
        print_json({**subject, "challenge_score": score.challenge_score, **shares, **counts})
        return
    rows = [
        [f"{label}, {name}", *(f"{count:,}" for count in counts)]
        + [percent(score.percent(measure, label)) for measure in _MEASURES]
        for (label, name), counts in zip(RHYTHM_NAMES.items(), score.confusion, strict=True)
    ]
    header = [f"Reference {score.unit}", *(f"as {x}" for x in RHYTHM_NAMES), "Se", "+P", "F1"]
    print_table(title, header, rows)
    out.print(f"Challenge score (mean F1 of N, A and O): {score.challenge_score:.3f}")
