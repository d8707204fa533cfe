"""A hardware-in-the-loop run, for the terminal."""

from ...hil.checking.results import HilRun
from .console import err, out, print_table, warn

PLACES = {
    "serial": "over a serial port",
    "qemu": "emulated by QEMU",
    "simavr": "emulated by simavr",
    "native": "as a process on this computer",
}
_COLOURS = {"PASS": "green", "FAIL": "red", "UNFINISHED": "yellow"}


def print_doubts(run: HilRun) -> None:
    """On standard error, so that they are seen beside --json too."""
    if run.is_fallback:
        err.print(f"No {run.board} was found on USB, so its emulator was used.")
    if restarts := sum(record.restarts for record in run.records):
        warn(f"the board was reset {_counted(restarts, 'time')}, and sent its record again.")
    for message in run.warnings:
        warn(message)


def print_run(run: HilRun) -> None:
    identity = run.identity
    title = (
        f"{run.board}, {PLACES[run.target]}, with the model {identity.model_name} "
        f"({identity.model_hash})"
    )
    rows = [(record.name, f"{record.beats:,}", f"{record.mismatches:,}") for record in run.records]
    if rows:
        print_table(title, ("record", "beats", "mismatches"), rows)
    if run.first_mismatch:
        out.print(run.first_mismatch.describe() + "\n")
    if "rhythm" not in run.not_compared and run.rhythms:
        out.print(f"The rhythm was compared {_counted(run.rhythms, 'time')} as well.")
    if run.event_checks:
        out.print("The events were compared at every sample as well.")
    if identity.stack_peak_bytes and not run.fault:
        out.print(f"The stack peaked at {identity.stack_peak_bytes:,} bytes.")
    print_verdict(run)


def print_verdict(run: HilRun) -> None:
    colour = "yellow" if run.passed and run.not_compared else _COLOURS[run.verdict]
    out.print(
        f"{headline(run)}: {_counted(run.beats, 'beat')} compared in "
        f"{_counted(len(run.records), 'record')}, "
        f"{run.mismatches:,} {'mismatch' if run.mismatches == 1 else 'mismatches'}",
        style=f"bold {colour}",
    )


def headline(run: HilRun) -> str:
    """The verdict, which is never a plain PASS if no beat or no rhythm was compared."""
    if run.passed and run.not_compared:
        return f"PASS, but no {' and no '.join(run.not_compared)} was compared"
    return run.verdict


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
