"""Terminal output. Results go to standard output, all else to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich.console import Console

from ...host.progress import Progress

# Markup and emoji codes are off so that users' file names stay text.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)


def warn(message: str) -> None:
    err.print(f"warning: {message}", style="yellow")


def print_json(result: Mapping[str, object]) -> None:
    sys.stdout.write(json.dumps(result, indent=2, allow_nan=False) + "\n")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table whose first column names the row. No cell is ever cut short."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        table.add_column(name, justify="right" if index else "left")
    for row in rows:
        table.add_row(*map(str, row))
    out.print(title, style="bold")
    Console(markup=False, emoji=False, highlight=False, width=max(out.width, 200)).print(table)
    out.print()


@contextmanager
def show_progress() -> Iterator[Progress]:
    """A bar for the current step on a terminal, and one line for each step in a log."""
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(
        *columns, console=err, transient=True, redirect_stdout=False, disable=not err.is_terminal
    ) as display:
        current_step = ""

        def report(step: str, done: int, total: int) -> None:
            nonlocal current_step
            if step != current_step:
                current_step = step
                for task in display.task_ids:
                    display.remove_task(task)
                display.add_task(step, total=total or None)
                if not err.is_terminal:
                    err.print(f"{step} ...")
            display.update(display.task_ids[0], completed=done)

        yield report
