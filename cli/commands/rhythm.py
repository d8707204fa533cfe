"""`beatforest rhythm`: label the rhythm of recordings."""

from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import err, print_json, show_progress, warn

if TYPE_CHECKING:
    from ...host.episodes import MeasuredRecording

_LISTED_RECORDINGS = 20  # when there is an output file, more are only counted


def run(
    files: Annotated[list[Path], Argument(metavar="FILE", help="Recordings, folders or patterns.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="OUT", help="A .csv file, or .json with the episodes."),
    ] = None,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    model_name: Annotated[
        str, Option("--model", metavar="MODEL", help="A rhythm model's file.")
    ] = "rhythm",
    as_json: options.Json = False,
) -> None:
    """Label recordings as normal (N), atrial fibrillation (A), other rhythm (O) or noise (~).

    A recording lasts 9 seconds or more. A long one gets the rhythm that fills most of it. A file
    that cannot be read is reported, and the others are still written; the exit status is then 2.
    """
    from ...host.episodes import judge_recordings
    from ...host.model import load_model
    from ...host.readers import files_of, record_name
    from ...host.readers.listing import list_recordings
    from ...host.results.files import Failure
    from ...host.results.output_plan import distinct_names
    from ...host.results.rhythm_files import RhythmResults
    from ...train.parallel import parallel_map
    from ..views.classification import print_rhythms

    model = load_model(model_name, task="rhythm")
    paths = list_recordings(files)
    if output:
        inputs = (file for path in paths for file in files_of(path))
        check_output(output, chain([Path(model_name)], inputs))
    with show_progress() as progress:
        readings = parallel_map(partial(_measure, fs, lead), paths, "Reading", progress)

    measured, failures = {}, []
    names = distinct_names([record_name(path) for path in paths])
    for path, name, (recording, messages) in zip(paths, names, readings, strict=True):
        if recording is None:
            failures.append(Failure(str(path), messages[0]))
            err.print(f"error: {messages[0]}")
            continue
        measured[name] = recording
        for message in messages:
            warn(f"{path}: {message}")
    rhythms = dict(zip(measured, judge_recordings(model, list(measured.values())), strict=True))

    results = RhythmResults(model.hash, rhythms, failures)
    if output and rhythms:
        results.write(output)
    if as_json:
        print_json(results.as_dict())
    else:
        print_rhythms(rhythms, lists_each=not output or len(rhythms) <= _LISTED_RECORDINGS)
    if failures:
        raise Exit(2)


def _measure(
    fs: float | None, lead: str | None, path: Path
) -> "tuple[MeasuredRecording | None, tuple[str, ...]]":
    """The measures and any warnings, or None and the error."""
    from ...codegen.compiled.engine import FASTEST
    from ...host.episodes import measure_recording
    from ...host.readers import read_recording

    try:
        recording = read_recording(path, fs=fs, lead=lead)
        return measure_recording(recording, FASTEST), recording.warnings
    except BeatforestError as error:
        return None, (str(error),)
