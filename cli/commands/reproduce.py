"""beatforest reproduce: run a published method and set our figures beside the paper's."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...host.errors import BeatforestError
from ...train.studies import STUDIES, Settings, run_study
from ..options import Dask, DataDir, Json
from ..views.console import print_json, show_progress
from ..views.study import print_study


def run(
    name: Annotated[str, Argument(metavar="NAME", help=f"One of: {', '.join(STUDIES)}.")],
    quick: Annotated[
        bool, Option("--quick", help="Run the same method on a subset, in under a minute.")
    ] = False,
    ensemble_size: Annotated[
        int | None,
        Option(
            "--ensemble",
            metavar="N",
            help="Trees in li2016; noisy copies in rajesh2017 and kandala2019.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="A folder for results.json and the plots."),
    ] = None,
    data_dir: DataDir = None,
    dask: Dask = None,
    as_json: Json = False,
) -> None:
    """Run one paper's method, under its own protocol and on unseen patients."""
    from ...train.parallel import dask_cluster

    if output and any(path.is_file() for path in (output, *output.parents)):
        raise BeatforestError(
            f"{output} cannot be a folder, as a file is in the way. Name another."
        )
    with dask_cluster(dask), show_progress() as progress:
        study = run_study(name, Settings(quick, data_dir, ensemble_size, progress))
    if as_json:
        print_json(study.as_dict())
    else:
        print_study(study)
    if output:
        study.save(output)
