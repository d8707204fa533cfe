"""`beatforest train`: from a recipe to a model file."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import out, print_json, show_progress, warn


def run(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ] = None,
    recipe_name: Annotated[
        str | None,
        Option(
            "--recipe",
            metavar="RECIPE",
            help="A recipe file, or default, large, paper, rhythm or events.",
        ),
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
    from ...train.recipe_file import custom_name, locate_recipe, recipe_text

    recipe_path = locate_recipe("default" if recipe_name is None else recipe_name)
    if show_recipe:
        sys.stdout.write(recipe_text(recipe_path))
        return
    if output is None:
        raise BeatforestError("say where the model goes, for example: -o model.json")

    from ...codegen.backends import get_backend
    from ...host.model import save_model
    from ...train import DataOptions, train_within
    from ...train.parallel import dask_cluster
    from ...train.recipe import choose_recipe, training_files
    from ..views.tasks import VIEWS

    recipe = choose_recipe(recipe_name, records)
    get_backend(backend)  # a wrong name is refused before any download
    if max_flash is not None:
        recipe = replace(recipe, name=custom_name(recipe.name))
    data_options = DataOptions(data, fs, lead)
    with show_progress() as progress, dask_cluster(dask):
        check_output(output, [recipe_path, *training_files(recipe, data_options, progress)])
        sized = train_within(recipe, max_flash, backend, data_options, progress)
    save_model(sized.model, output)

    for warning in sized.warnings:
        warn(warning)
    if as_json:
        print_json({"path": str(output), **sized.as_dict()})
    else:
        model = sized.model
        out.print(f"Model {model.name} ({model.hash}) written to {output}", style="bold")
        VIEWS[model.task].print_training(sized, backend)
