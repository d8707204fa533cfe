"""What the shipped models with the `packed` back end may cost, and what it is compared with."""

from operator import attrgetter

from .cost import Cost

# Of `default`, by board, then by field of Cost. The tests fail when a count is above its budget.
BUDGETS: dict[str, dict[str, float]] = {
    "microbit": {
        "instructions_per_s": 31_700,
        "in_blocks.instructions_per_s": 25_100,
        "flash_bytes": 12 * 1024,
        "ram_bytes": 1536,
    },
    "uno": {"worst_push_ms": 6.66},  # one sample period
}

# What --with-events may add to that, on the Cortex-M0.
EVENTS_BUDGET = {"instructions_per_s": 15_000, "flash_bytes": 6 * 1024, "ram_bytes": 512}

# Of `large`, on the Cortex-M0.
LARGE_BUDGET = {"instructions_per_s": 84_000, "flash_bytes": 40 * 1024, "ram_bytes": 4 * 1024}

# OSEA (Hamilton, EP Limited) on a Cortex-M0 with gcc 12.2 at -Os, on the standard records.
OSEA = {"flash_bytes": 19_108, "static_ram_bytes": 14_048, "instructions_per_s": 840_000}


def over_budget(cost: Cost) -> list[str]:
    """One line for each count that is above its budget."""
    return [
        f"{name} on {cost.board} is {count:,}, above its budget of {limit:,}"
        for name, limit in BUDGETS.get(cost.board, {}).items()
        if (count := attrgetter(name)(cost)) > limit
    ]
