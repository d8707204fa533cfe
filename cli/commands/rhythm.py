"""`beatforest rhythm`: label the rhythm of recordings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import err, out, print_json, show_progress, warn

if TYPE_CHECKING:
    from ...host.episodes import MeasuredRecording, RecordingRhythm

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
    from ...train.parallel import parallel_map
    from ..beat_outputs import distinct_names

    model = load_model(model_name, task="rhythm")
    paths = list_recordings(files)
    if output:
        inputs = (file for path in paths for file in files_of(path))
        check_output(output, chain([Path(model_name)], inputs))
    with show_progress() as progress:
        results = parallel_map(partial(_measure, fs, lead), paths, "Reading", progress)

    measured, failures = {}, []
    names = distinct_names([record_name(path) for path in paths])
    for path, name, (recording, messages) in zip(paths, names, results, strict=True):
        if recording is None:
            failures.append({"file": str(path), "error": messages[0]})
            err.print(f"error: {messages[0]}")
            continue
        measured[name] = recording
        for message in messages:
            warn(f"{path}: {message}")
    rhythms = dict(zip(measured, judge_recordings(model, list(measured.values())), strict=True))

    records = [{"record": name, "label": r.label, **asdict(r)} for name, r in rhythms.items()]
    document = {"model_hash": model.hash, "records": records, "failed": failures}
    if output and rhythms:
        _write(output, rhythms, document)
    if as_json:
        print_json(document)
    else:
        _print(rhythms, lists_each=not output or len(rhythms) <= _LISTED_RECORDINGS)
    if failures:
        raise Exit(2)


def _measure(
    fs: float | None, lead: str | None, path: Path
) -> "tuple[MeasuredRecording | None, tuple[str, ...]]":
    """The measures and any warnings, or None and the error."""
    from ...host.episodes import measure_recording
    from ...host.readers import read_recording

    try:
        recording = read_recording(path, fs=fs, lead=lead)
        return measure_recording(recording), recording.warnings
    except BeatforestError as error:
        return None, (str(error),)


def _write(path: Path, rhythms: "Mapping[str, RecordingRhythm]", document: object) -> None:
    import csv
    import json

    from ...host.results.beat_files import spreadsheet_text
    from ...host.storage import replacing, write_whole

    if path.suffix.lower() == ".json":
        write_whole(path, json.dumps(document, indent=2) + "\n")
        return
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        rows = [(spreadsheet_text(name), rhythm.label) for name, rhythm in rhythms.items()]
        csv.writer(file, lineterminator="\n").writerows([("record", "label"), *rows])


def _print(rhythms: "Mapping[str, RecordingRhythm]", lists_each: bool) -> None:
    from ...host.pipeline.rhythm import RHYTHM_NAMES
    from ..views.classification import describe_rhythm

    if lists_each:
        width = max(map(len, rhythms), default=0)
        for name, rhythm in rhythms.items():
            out.print(f"{name:{width}}  {rhythm.label}  {describe_rhythm(rhythm)}")
    if len(rhythms) > 1:
        counts = Counter(rhythm.label for rhythm in rhythms.values())
        totals = ", ".join(f"{counts[label]:,} {name}" for label, name in RHYTHM_NAMES.items())
        out.print(f"{len(rhythms):,} recordings: {totals}", style="bold")
