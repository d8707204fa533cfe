"""`beatforest hil`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ...hil.boards import BAUD
from ...host.errors import BeatforestError
from ...host.storage import write_whole
from .. import options
from ..outputs import check_output
from ..views.console import err, print_json, show_progress


def run(
    board_name: options.BoardName = "microbit",
    records: options.Records = None,
    port: options.Port = None,
    emulator: Annotated[
        bool, Option("--emulator", help="Use the emulator, even if a board is plugged in.")
    ] = False,
    model_name: options.ModelName = "default",
    backend: options.Backend = "packed",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    with_events: options.WithEvents = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    firmware: Annotated[
        Path | None,
        Option("--firmware", metavar="IMAGE", help="Emulate this image, built elsewhere."),
    ] = None,
    baud: options.Baud = BAUD,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    data: options.DataDir = None,
    junit: Annotated[
        Path | None, Option("--junit", metavar="FILE", help="Also write a JUnit XML report.")
    ] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Stream records through a board and compare every beat with the host model.

    Without --port or --emulator, a board on USB is used if there is one, else any emulator.
    Without --records, ten minutes of synthetic ECG are sent. The exit status is 1 if any beat
    differs, and 2 if the run could not be finished.
    """
    from ...hil import compare_on_board
    from ...hil.checking.junit import junit_xml
    from ...host.data.datasets import SYNTHETIC, find_records
    from ...host.readers import files_of
    from ..views.hil import print_doubts, print_run

    with show_progress() as progress:
        sources = find_records(records or [SYNTHETIC], data, progress)
        inputs = [path for source in sources if source.path for path in files_of(source.path)]
        inputs += filter(None, [Path(model_name), firmware, *(s.annotation_path for s in sources)])
        inputs += map(Path, filter(None, [rhythm_model_name, events_model_name]))
        for output in filter(None, [junit, report]):
            check_output(output, inputs)
        try:
            result = compare_on_board(
                board_name,
                sources,
                model=model_name,
                rhythm_model=options.rhythm_model(with_rhythm, rhythm_model_name),
                events=options.event_settings(with_events, events_model_name, event_limits),
                port=port,
                emulator=emulator,
                backend=backend,
                firmware=firmware,
                baud=baud,
                fs=fs,
                lead=lead,
                progress=progress,
            )
        except BeatforestError as error:
            if junit:  # or CI would show the last run's report
                write_whole(junit, junit_xml(board_name, (), str(error)))
            raise

    print_doubts(result)
    if as_json:
        print_json(result.as_dict())
    else:
        print_run(result)
    if junit:
        write_whole(junit, result.as_junit())
    if report:
        from ..reports.hil import hil_page

        write_whole(report, hil_page(result))
    if result.fault and not result.mismatches:
        raise BeatforestError(result.fault)
    if result.fault:
        err.print(f"error: {result.fault}")
    if result.mismatches:
        raise typer.Exit(1)
