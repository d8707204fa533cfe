"""beatforest reproduce: run a published method and set our figures beside the paper's."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...host.errors import BeatforestError
from ...host.storage import replacing, write_whole
from ...train.studies import STUDIES, Settings, run_study
from ...train.studies.results import StudyResult, Table
from ..options import Dask, DataDir, Json
from ..views.console import out, print_json, print_table, show_progress

QUICK_NOTE = "This was a quick run on a subset, so its figures cannot be set against the paper's."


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
    notes = [*study.notes, *([QUICK_NOTE] if quick else [])]
    document = {
        "study": name,
        "citation": study.citation,
        "quick": quick,
        "feature_count": study.feature_count,
        "results": [asdict(result) for result in study.results],
        "tables": [asdict(table) for table in study.tables],
        "notes": notes,
    }
    if as_json:
        print_json(document)
    else:
        for table in (_results_table(study), *study.tables):
            print_table(table.title, table.header, ([*map(_cell, row)] for row in table.rows))
        for note in notes:
            out.print(note)
    if output:
        write_whole(output / "results.json", json.dumps(document, indent=2) + "\n")
        _save_plots(study, output)


def _results_table(study: StudyResult) -> Table:
    classes = dict.fromkeys(name for result in study.results for name in result.f1)
    others = dict.fromkeys(name for result in study.results for name in result.other_scores)
    header = ["experiment", "protocol", "unseen patients", "scored", "paper", "accuracy"]
    rows = [
        (
            result.experiment,
            result.protocol,
            "yes" if result.unseen_patients else "no",
            result.scored,
            result.paper_accuracy,
            result.accuracy,
            *map(result.other_scores.get, others),
            *map(result.f1.get, classes),
        )
        for result in study.results
    ]
    return Table(study.citation, [*header, *others, *(f"F1 {name}" for name in classes)], rows)


def _cell(value: str | int | float | None) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    return "-" if value is None else str(value)


def _save_plots(study: StudyResult, folder: Path) -> None:
    from matplotlib.figure import Figure

    for plot in study.plots:
        figure = Figure(layout="constrained")
        plot.draw(figure)
        with replacing(folder / f"{plot.name}.png") as scratch:
            figure.savefig(scratch, format="png", dpi=150)
