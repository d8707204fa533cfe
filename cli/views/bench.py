"""What `bench` measured, for the terminal."""

from collections.abc import Sequence

from ...hil.bench.benchmark import Benchmark
from ...hil.bench.budgets import OSEA
from ...hil.bench.cost import Cost, Share
from ...hil.bench.session import MAX_BLOCK_SAMPLES
from .console import out, print_table

REFERENCE_BOARD = "microbit"  # the Cortex-M0 that the targets and the baseline are for
PROFILE_ROWS = 25
HEADINGS = {
    "flash_bytes": "Flash B",
    "static_ram_bytes": "Static B",
    "stack_bytes": "Stack B",
    "instructions_per_s": "Instr./s",
    "worst_push_instructions": "Worst push",
}


def print_benchmark(benchmark: Benchmark, with_profile: bool) -> None:
    model, costs, records = benchmark.model, benchmark.costs, ", ".join(benchmark.records)
    out.print(f"Model {model.name} ({model.hash}) on the first minute of {records}\n")
    if events := benchmark.events:
        out.print(f"With events ({events.hash})\n")
    if rhythm := benchmark.rhythm_model:
        out.print(f"With the rhythm model {rhythm.name} ({rhythm.hash})\n")
    _print_costs("bf_init and bf_push, emulated", costs, OSEA)
    in_blocks = [cost.in_blocks for cost in costs if cost.in_blocks and cost.target != "native"]
    if in_blocks:
        _print_costs(f"bf_init and bf_push_many, in blocks of {MAX_BLOCK_SAMPLES}", in_blocks)
    reference = next((cost for cost in costs if cost.board == REFERENCE_BOARD), costs[0])
    for cost in costs if with_profile else [reference]:
        _print_shares(f"Stages on {cost.board} with {cost.backend}", cost.stages)
        if with_profile:
            _print_shares("Functions", cost.functions[:PROFILE_ROWS])
        if with_profile and cost.in_blocks:
            _print_shares("Functions, in blocks", cost.in_blocks.functions[:PROFILE_ROWS])
    _print_notes(costs)


def _cell(count: int | None) -> str:
    return "-" if count is None else f"{count:,}"


def _print_costs(title: str, costs: Sequence[Cost], baseline: dict[str, int] | None = None) -> None:
    rows = [
        [f"{cost.board}, {cost.backend}", cost.target]
        + [_cell(getattr(cost, name)) for name in HEADINGS]
        for cost in costs
    ]
    if baseline:
        rows.append(["OSEA on Cortex-M0", "(quoted)", *(_cell(baseline.get(n)) for n in HEADINGS)])
    print_table(title, ["", "Ran on", *HEADINGS.values()], rows)


def _print_shares(title: str, shares: Sequence[Share]) -> None:
    header = ["", "Instr./s", "%", "Flash B"]
    rows = [
        [share.name, _cell(share.instructions_per_s), share.percent, _cell(share.flash_bytes)]
        for share in shares
    ]
    columns = 4 if any(share.flash_bytes for share in shares) else 3
    if rows:
        print_table(title, header[:columns], [row[:columns] for row in rows])


def _print_notes(costs: Sequence[Cost]) -> None:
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
