"""`beatforest classify`: label the beats of recordings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...host.errors import BeatforestError
from ...host.results.output_plan import Format, distinct_names, plan_output, report_path
from .. import options
from ..outputs import check_output
from ..views.console import err, print_json, show_progress, warn

if TYPE_CHECKING:
    from ...host.recording import Recording
    from ...host.results.outcome import Outcome

_QUICK_RECORDING_S = 3600  # a shorter one is done before a progress line could be read
_QUICK_FILE_BYTES = 10_000_000


def run(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="Text, WFDB, EDF, DICOM, MATLAB or another format."),
    ],
    output: Annotated[
        list[str] | None,
        Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A .csv, .json or .atr (WFDB) file, or a folder. May be given more than once.",
        ),
    ] = None,
    file_format: Annotated[
        Format | None, Option("--format", help="The format, where the name of OUT does not say.")
    ] = None,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    model_name: options.ModelName = "default",
    as_device: Annotated[
        bool,
        Option("--as-device", help="Start cold, as a board does, without learning on the start."),
    ] = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Label each heartbeat in ECG recordings as N, S, V or Q.

    Prints what was concluded about each file, and a summary of its beats, events and heart-rate
    variability. A file that cannot be read is reported, and the others are still written; the exit
    status is then 2.
    """
    from ...codegen.compiled.engine import FASTEST
    from ...host.data.annotations import find_annotations
    from ...host.model import load_model
    from ...host.progress import silent
    from ...host.readers import files_of, read_recording, record_name
    from ...host.results.beat_files import BeatResults
    from ...host.results.files import Failure
    from ...host.results.outcome import analyse
    from ..views.classification import print_events, print_summary, print_variability

    several = len(files) > 1
    names = distinct_names([record_name(file) for file in files])
    outputs = [plan_output(text, file_format, several) for text in output or ()]
    targets = [path for out in outputs for path in dict.fromkeys(map(out.path_for, names))]
    targets += [report_path(report, name, several) for name in names] if report else []
    inputs = [Path(model_name), *(path for file in files for path in files_of(file))]
    inputs += [Path(events_model_name)] if events_model_name else []
    references = [find_annotations(file) for file in files if file.name]
    _check_targets(targets, [*inputs, *filter(None, references)])
    model = load_model(model_name)
    events = options.event_settings(True, events_model_name, event_limits)

    outcomes: list[Outcome] = []
    failures: list[Failure] = []
    for file, name in zip(files, names, strict=True):
        try:
            with show_progress() as progress:
                if file.is_file() and file.stat().st_size > _QUICK_FILE_BYTES:
                    progress(f"Reading {file.name}", 0, 0)
                recording = read_recording(file, fs=fs, lead=lead)
                shown = progress if recording.duration_s > _QUICK_RECORDING_S else silent
                outcome = analyse(
                    recording,
                    model,
                    as_device=as_device,
                    events=events,
                    engine=FASTEST,
                    progress=shown,
                )
            outcome = replace(outcome, name=name)
            outcomes.append(outcome)
            for folder in (out for out in outputs if out.is_folder):
                BeatResults([outcome]).write(folder.path_for(name), folder.format)
            if report:
                _write_report(report_path(report, name, several), recording, outcome)
        except BeatforestError as error:
            failures.append(Failure(str(file), str(error)))
            err.print(f"error: {error}")
            continue
        for warning in outcome.facts["warnings"]:
            warn(f"{file}: {warning}")
        if not as_json:
            print_summary(recording, outcome.summary, outcome.rhythm)
            print_variability(outcome.variability)
            print_events(outcome.beats.events or ())

    # A lone recording whose report could not be written is in both lists, yet is no batch.
    results = BeatResults(outcomes, failures if several else ())
    for out in outputs:
        if outcomes and not out.is_folder:
            results.write(out.path, out.format)
    if as_json and (several or outcomes):
        print_json(results.as_dict())
    if failures:
        raise Exit(2)


def _check_targets(targets: Sequence[Path], inputs: Sequence[Path]) -> None:
    seen: set[Path] = set()
    for target in targets:
        check_output(target, inputs)
        if target.resolve() in seen:
            raise BeatforestError(f"{target} is named for two outputs. Give each its own name.")
        seen.add(target.resolve())


def _write_report(path: Path, recording: "Recording", outcome: "Outcome") -> None:
    from ...host.storage import write_whole
    from ..reports.recording import recording_page

    parts = outcome.beats, outcome.summary, outcome.rhythm, outcome.variability
    write_whole(path, recording_page(recording, *parts))
