"""`beatforest bench`: what the C library costs on the emulated chips."""

from typing import Annotated

from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..views.console import print_json, show_progress, warn

ALL = "all"


def run(
    board: options.BoardName = "microbit",
    backend: options.Backend = "packed",
    model: options.ModelName = "default",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    with_events: options.WithEvents = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    records: options.Records = None,
    data: options.DataDir = None,
    profile: Annotated[bool, Option("--profile", help="List the costliest functions.")] = False,
    json: options.Json = False,
) -> None:
    """Count the flash, RAM, stack and instructions that the library takes.

    It runs in the board's emulator, on the first minute of each record: by default 100, 200 and
    232. --board and --backend also take "all". With rhythm, the flash and the memory include
    bf_rhythm_assess, and the instructions are still those of bf_push.
    """
    from ...codegen.backends import BACKENDS
    from ...hil.bench.benchmark import run_benchmark
    from ...hil.boards import EMULATED_BOARDS
    from ..views.bench import print_benchmark

    with show_progress() as progress:
        benchmark = run_benchmark(
            list(EMULATED_BOARDS) if board == ALL else [board],
            list(BACKENDS) if backend == ALL else [backend],
            model=model,
            rhythm_model=options.rhythm_model(with_rhythm, rhythm_model_name),
            events=options.event_settings(with_events, events_model_name, event_limits),
            records=records,
            data_dir=data,
            progress=progress,
        )
    if benchmark.lacked_data:
        warn("MIT-BIH is not at hand, so the signal is synthetic. OSEA was measured on real ECG.")
    for entry in benchmark.skipped:
        warn(f"left out {entry.board} with {entry.backend}: {entry.reason}")
    if not benchmark.costs:
        raise BeatforestError("nothing could be measured. Run: beatforest doctor")
    if json:
        print_json(benchmark.as_dict())
    else:
        print_benchmark(benchmark, profile)
