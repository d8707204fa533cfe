"""A hardware-in-the-loop run, for the terminal and as JSON."""

from dataclasses import asdict

from ...hil.checking.results import HilRun, Mismatch
from .console import out, print_table, warn

PLACES = {
    "serial": "over a serial port",
    "qemu": "emulated by QEMU",
    "simavr": "emulated by simavr",
    "native": "as a process on this computer",
}
_COLOURS = {"PASS": "green", "FAIL": "red", "UNFINISHED": "yellow"}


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
    if run.rhythms:
        out.print(f"The rhythm was compared {_counted(run.rhythms, 'time')} as well.")
    elif identity.rhythm_hash and run.records:
        warn("the board's rhythm was not compared. Name its model with --rhythm-model.")
    if identity.stack_peak_bytes and not run.fault:
        out.print(f"The stack peaked at {identity.stack_peak_bytes:,} bytes.")
    if restarts := sum(record.restarts for record in run.records):
        warn(f"the board was reset {_counted(restarts, 'time')}, and sent its record again.")
    if run.passed and not run.beats:
        warn("neither side found a beat, so little was tested. Check the signal, --fs and --lead.")
    print_verdict(run)


def print_verdict(run: HilRun) -> None:
    out.print(
        f"{run.verdict}: {_counted(run.beats, 'beat')} compared in "
        f"{_counted(len(run.records), 'record')}, "
        f"{run.mismatches:,} {'mismatch' if run.mismatches == 1 else 'mismatches'}",
        style=f"bold {_COLOURS[run.verdict]}",
    )


def run_as_json(run: HilRun) -> dict[str, object]:
    return {
        "target": run.target,
        "board": run.board,
        "model": run.identity.model_name,
        "model_hash": run.identity.model_hash,
        "records": len(run.records),
        "beats": run.beats,
        "rhythms": run.rhythms,
        "mismatches": run.mismatches,
        "passed": run.passed,
        "error": run.fault,
        "stack_peak_bytes": run.identity.stack_peak_bytes or None,
        "first_mismatch": _mismatch_as_json(run.first_mismatch) if run.first_mismatch else None,
        "per_record": [
            {
                "name": record.name,
                "beats": record.beats,
                "mismatches": record.mismatches,
                "resends": record.resends,
                "restarts": record.restarts,
            }
            for record in run.records
        ],
    }


def _mismatch_as_json(mismatch: Mismatch) -> dict[str, object]:
    return {
        "record": mismatch.record,
        "kind": mismatch.kind,
        "index": mismatch.index,
        "time_s": round(mismatch.time_s, 3),
        "fields": [asdict(field) for field in mismatch.fields],
    }


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
