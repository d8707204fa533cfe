"""`beatforest train`: from a recipe to a model file."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import out, print_json, show_progress, warn

if TYPE_CHECKING:
    from ...train.forest.budget import SizedModel


def run(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ] = None,
    recipe_name: Annotated[
        str | None,
        Option("--recipe", metavar="RECIPE", help="A recipe file, or default, paper or rhythm."),
    ] = None,
    records: options.Records = None,
    max_flash: Annotated[
        int | None,
        Option(metavar="BYTES", min=1, help="Fit the best forest whose trees take at most this."),
    ] = None,
    backend: options.Backend = "packed",
    show_recipe: Annotated[
        bool, Option("--show-recipe", help="Print the recipe, to copy and change, and stop.")
    ] = False,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    data: options.DataDir = None,
    dask: options.Dask = None,
    as_json: options.Json = False,
) -> None:
    """Select features, fit a forest and write a model file.

    --records replaces the recipe's records, for example with your own labelled recordings.
    """
    from ...train.recipe import choose_recipe, customised, locate_recipe
    from ...train.recipe_file import recipe_text

    recipe_path = locate_recipe("default" if recipe_name is None else recipe_name)
    if show_recipe:
        sys.stdout.write(recipe_text(recipe_path))
        return
    if output is None:
        raise BeatforestError("say where the model goes, for example: -o model.json")

    from ...codegen.backends import get_backend
    from ...host.model import save_model
    from ...train.examples.variants import Library, find_variants, input_files
    from ...train.forest.budget import train_within
    from ...train.parallel import dask_cluster
    from ...train.rhythm.recipe import is_rhythm_recipe

    library = Library(data, fs, lead)
    if recipe_name and is_rhythm_recipe(recipe_name):
        from .. import rhythm_models

        rhythm_models.refuse_options({"--records": records, "--max-flash": max_flash})
        rhythm_models.train(recipe_name, output, backend, library, dask, as_json)
        return
    recipe = choose_recipe(recipe_name, records)
    get_backend(backend)
    with show_progress() as progress, dask_cluster(dask):
        inputs = input_files(find_variants(recipe.records, library, progress=progress))
        check_output(output, [recipe_path, *inputs])
        recipe = recipe if max_flash is None else customised(recipe)
        sized = train_within(recipe, max_flash, backend, library, progress)
    save_model(sized.model, output)

    for warning in sized.warnings:
        warn(warning)
    if as_json:
        print_json(_document(sized, output))
    else:
        _print_summary(sized, output, backend)


def _document(sized: "SizedModel", output: Path) -> dict[str, object]:
    model = sized.model
    return {
        "path": str(output),
        "name": model.name,
        "hash": model.hash,
        "features": model.features,
        "trees": len(model.trees),
        "leaves": sum(len(tree.votes) for tree in model.trees),
        "forest_flash_bytes": sized.flash_bytes,
        "training": model.training,
        "warnings": sized.warnings,
    }


def _print_summary(sized: "SizedModel", output: Path, backend: str) -> None:
    from ...host.pipeline.features.registry import FEATURES
    from ..views.scores import percent

    model, training = sized.model, sized.model.training
    examples = ", ".join(f"{count:,} {label}" for label, count in training["examples"].items())
    leaves = sum(len(tree.votes) for tree in model.trees)
    out.print(f"Model {model.name} ({model.hash}) written to {output}", style="bold")
    out.print(
        f"Data      records: {len(training['records'])}, patients: {len(training['patients'])}"
    )
    out.print(f"Examples  {examples}")
    out.print(
        f"Forest    trees: {len(model.trees)}, leaves: {leaves:,}, "
        f"flash with {backend}: {sized.flash_bytes:,} bytes"
    )
    if sized.validation:
        f1 = (f"{label} {percent(sized.validation.percentages['f1', label])}" for label in "NSV")
        out.print(f"Size      {sized.validation.title} cross-validated best: F1 {', '.join(f1)}")
    width = max(map(len, model.features))
    for index, name in enumerate(model.features):
        out.print(f"{'' if index else 'Features':10}{name:{width}}  {FEATURES[name].description}")
