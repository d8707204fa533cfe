"""Builds the library for a board, runs it in the emulator, and counts what it takes."""

import statistics
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...codegen.export import export_library
from ...firmware import PROJECT_DIR
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.pipeline.integers import Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.stream import Stream
from ..boards import Board
from ..building.build import Firmware, build_from_library, check_can_build
from ..emulators import check_has_emulator, run_emulator
from . import binaries, traces
from .session import Session, run_session


@dataclass(frozen=True)
class Share:
    """What one stage or one function takes."""

    name: str
    instructions_per_s: int
    percent: float
    flash_bytes: int | None = None


@dataclass(frozen=True)
class Cost:
    """Of bf_init and bf_push with all that they call. None where the target cannot tell."""

    board: str
    backend: str
    target: str
    beats: int
    median_delay_ms: int | None  # from a beat's R peak to its label
    worst_delay_ms: int | None
    static_ram_bytes: int  # a bf_state, a bf_beat, and any variables of the library's own
    stack_bytes: int | None = None
    ram_bytes: int | None = None  # those two together
    flash_bytes: int | None = None
    instructions_per_s: int | None = None  # for each second of ECG
    worst_push_instructions: int | None = None
    cycles_per_s: int | None = None
    worst_push_cycles: int | None = None
    worst_push_ms: float | None = None
    stages: tuple[Share, ...] = ()
    functions: tuple[Share, ...] = ()
    in_blocks: "Cost | None" = None  # the same, of bf_push_many with blocks of 30 samples


def measure_cost(
    board: Board,
    model: Model,
    backend: str,
    signals: Sequence[Samples],
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> Cost:
    """Export the model and measure it. Only a run that gives the host model's beats counts."""
    check_has_emulator(board)
    check_can_build(board, model, backend)
    with tempfile.TemporaryDirectory() as scratch:
        library_dir = export_library(
            model, Path(scratch), backend, rhythm_model=rhythm_model, events=events
        )
        return measure_library(board, library_dir, model, backend, signals)


def measure_library(
    board: Board, library_dir: Path, model: Model, backend: str, signals: Sequence[Samples]
) -> Cost:
    """Measure an export of the model, which may have been edited."""
    firmware = build_from_library(board, library_dir, app_dir=PROJECT_DIR / "bench")
    singly, in_blocks = (
        _measure_entry(firmware, library_dir / "src", model, backend, signals, in_blocks)
        for in_blocks in (False, True)
    )
    return replace(singly, in_blocks=in_blocks)


def _measure_entry(
    firmware: Firmware,
    source_dir: Path,
    model: Model,
    backend: str,
    signals: Sequence[Samples],
    in_blocks: bool,
) -> Cost:
    board, name = firmware.board, "bf_push_many" if in_blocks else "bf_push"
    with tempfile.TemporaryDirectory() as scratch:
        session, trace = _run(board, firmware.image, signals, in_blocks, Path(scratch, "trace"))
        _check_beats(session, model, signals)
        cost = _from_session(board, backend, session)
        if trace is None:
            return cost
        footprint = binaries.measure_footprint(board, source_dir, Path(scratch), name)

    entry = binaries.function_addresses(board, firmware.elf, name).start
    caller = binaries.function_addresses(board, firmware.elf, "bench_call" + "_many" * in_blocks)
    calls = traces.find_calls(trace, entry, caller)
    if len(calls.instructions) != session.calls:
        raise BeatforestError(
            f"the emulator's trace of {board.name} lacks some calls of {name}. Free some space "
            f"in {tempfile.gettempdir()}, where it is written."
        )
    origins = binaries.find_origins(board, firmware.elf, calls.instructions_by_address, source_dir)
    by_stage = Counter(dict.fromkeys(footprint.flash_bytes_by_stage, 0))
    by_function: Counter[str] = Counter()
    for address, count in calls.instructions_by_address.items():
        by_stage[origins[address].stage] += count
        by_function[origins[address].function] += count

    duration_s = sum(map(len, signals)) / SAMPLE_RATE_HZ
    static_ram_bytes = cost.static_ram_bytes + footprint.static_ram_bytes
    cost = replace(
        cost,
        static_ram_bytes=static_ram_bytes,
        stack_bytes=session.stack_bytes,
        ram_bytes=static_ram_bytes + session.stack_bytes,
        flash_bytes=footprint.flash_bytes,
        instructions_per_s=round(calls.instructions.sum() / duration_s),
        worst_push_instructions=int(calls.instructions.max()),
        stages=_shares(by_stage, duration_s, footprint.flash_bytes_by_stage),
        functions=_shares(by_function, duration_s, {}),
    )
    if calls.cycles is None:
        return cost
    return replace(
        cost,
        cycles_per_s=round(calls.cycles.sum() / duration_s),
        worst_push_cycles=int(calls.cycles.max()),
        worst_push_ms=round(1000 * int(calls.cycles.max()) / board.clock_hz, 2),
    )


def _run(
    board: Board, image: Path, signals: Sequence[Samples], in_blocks: bool, log: Path
) -> tuple[Session, traces.Trace | None]:
    with run_emulator(
        board,
        image,
        qemu_options=(*traces.QEMU_LOG_OPTIONS, str(log)),
        trace=log if board.target == "simavr" else None,
    ) as emulator:
        session = run_session(emulator.url, signals, in_blocks)
    if board.target == "native":
        return session, None
    read_trace = traces.read_qemu_trace if board.target == "qemu" else traces.read_simavr_trace
    return session, read_trace(log)


def _check_beats(session: Session, model: Model, signals: Sequence[Samples]) -> None:
    for reported, samples in zip(session.beats, signals, strict=True):
        expected = [(beat.sample, beat.label, beat.votes) for beat in Stream(model).push(samples)]
        if [(beat.sample, beat.label, beat.votes) for beat in reported] != expected:
            raise BeatforestError(
                "the firmware's beats are not the host model's, so its cost means nothing. "
                "`beatforest hil` shows the difference."
            )


def _from_session(board: Board, backend: str, session: Session) -> Cost:
    delays_ms = [
        1000 * beat.delay_samples / SAMPLE_RATE_HZ for beats in session.beats for beat in beats
    ]
    return Cost(
        board=board.name,
        backend=backend,
        target=check_has_emulator(board),
        beats=len(delays_ms),
        median_delay_ms=round(statistics.median(delays_ms)) if delays_ms else None,
        worst_delay_ms=round(max(delays_ms)) if delays_ms else None,
        static_ram_bytes=session.state_bytes + session.beat_bytes,
    )


def _shares(
    instructions: Counter[str], duration_s: float, flash_bytes: Mapping[str, int]
) -> tuple[Share, ...]:
    total = instructions.total()
    return tuple(
        Share(name, round(count / duration_s), round(100 * count / total, 1), flash_bytes.get(name))
        for name, count in instructions.most_common()
    )
