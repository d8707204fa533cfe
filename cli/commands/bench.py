"""`beatforest bench`: what the C library costs on the emulated chips."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import product
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..views.console import out, print_json, print_table, show_progress, warn

if TYPE_CHECKING:
    from ...hil.bench.cost import Cost, Share

ALL = "all"
REFERENCE_BOARD = "microbit"  # the Cortex-M0 that the targets and the baseline are for
PROFILE_ROWS = 25
HEADINGS = {
    "flash_bytes": "Flash B",
    "static_ram_bytes": "Static B",
    "stack_bytes": "Stack B",
    "instructions_per_s": "Instr./s",
    "worst_push_instructions": "Worst push",
}


def run(
    board: options.BoardName = REFERENCE_BOARD,
    backend: options.Backend = "packed",
    model: options.ModelName = "default",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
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
    from ...codegen.backends import BACKENDS, get_backend
    from ...hil.bench.budgets import OSEA
    from ...hil.bench.cost import measure_cost
    from ...hil.bench.signals import SYNTHETIC, first_minutes
    from ...hil.boards import BOARDS, get_board
    from ...host.model import load_model

    boards = list(BOARDS.values()) if board == ALL else [get_board(board)]
    if backend != ALL:
        get_backend(backend)
    pairs = list(product(boards, BACKENDS if backend == ALL else [backend]))
    loaded = load_model(model)
    rhythm = options.rhythm_model(with_rhythm, rhythm_model_name)
    costs, skipped = [], []
    with show_progress() as progress:
        signals = first_minutes(records, data, progress)
        for done, (chip, generator) in enumerate(pairs):
            progress(f"Measuring {chip.name} with {generator}", done, len(pairs))
            try:
                costs.append(measure_cost(chip, loaded, generator, list(signals.values()), rhythm))
            except BeatforestError as error:
                if len(pairs) == 1:
                    raise
                skipped.append({"board": chip.name, "backend": generator, "reason": str(error)})

    if not records and SYNTHETIC in signals:
        warn("MIT-BIH is not at hand, so the signal is synthetic. OSEA was measured on real ECG.")
    for entry in skipped:
        warn(f"left out {entry['board']} with {entry['backend']}: {entry['reason']}")
    if not costs:
        raise BeatforestError("nothing could be measured. Run: beatforest doctor")
    if json:
        about = {"model": loaded.name, "hash": loaded.hash, "records": list(signals)}
        about |= {"rhythm_hash": rhythm.hash} if rhythm else {}
        results = [asdict(cost) for cost in costs]
        print_json(about | {"results": results, "skipped": skipped, "osea": OSEA})
        return
    out.print(f"Model {loaded.name} ({loaded.hash}) on the first minute of {', '.join(signals)}\n")
    if rhythm:
        out.print(f"With the rhythm model {rhythm.name} ({rhythm.hash})\n")
    _print_costs(costs, OSEA)
    reference = next((cost for cost in costs if cost.board == REFERENCE_BOARD), costs[0])
    for cost in costs if profile else [reference]:
        _print_shares(f"Stages on {cost.board} with {cost.backend}", cost.stages)
        if profile:
            _print_shares("Functions", cost.functions[:PROFILE_ROWS])
    _print_notes(costs)


def _cell(count: int | None) -> str:
    return "-" if count is None else f"{count:,}"


def _print_costs(costs: Sequence["Cost"], baseline: dict[str, int]) -> None:
    rows = [
        [f"{cost.board}, {cost.backend}", cost.target]
        + [_cell(getattr(cost, name)) for name in HEADINGS]
        for cost in costs
    ]
    rows.append(["OSEA on Cortex-M0", "(quoted)", *(_cell(baseline.get(n)) for n in HEADINGS)])
    print_table("bf_init and bf_push, emulated", ["", "Ran on", *HEADINGS.values()], rows)


def _print_shares(title: str, shares: Sequence["Share"]) -> None:
    header = ["", "Instr./s", "%", "Flash B"]
    rows = [
        [share.name, _cell(share.instructions_per_s), share.percent, _cell(share.flash_bytes)]
        for share in shares
    ]
    columns = 4 if any(share.flash_bytes for share in shares) else 3
    if rows:
        print_table(title, header[:columns], [row[:columns] for row in rows])


def _print_notes(costs: Sequence["Cost"]) -> None:
    for cost in costs:
        if cost.worst_push_ms is not None:
            out.print(
                f"{cost.board}, {cost.backend}: {cost.cycles_per_s:,} cycles/s; the worst push "
                f"takes {cost.worst_push_cycles:,} cycles, {cost.worst_push_ms} ms."
            )
    if any(cost.target == "native" for cost in costs):
        out.print("native has no emulator to count in: it gives only static RAM and the delay.")
    if costs[0].beats:
        out.print(
            f"Delay from R peak to label over {costs[0].beats} beats: median "
            f"{costs[0].median_delay_ms:,} ms, worst {costs[0].worst_delay_ms:,} ms."
        )
