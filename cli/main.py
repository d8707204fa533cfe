"""The entry point: registers the commands and turns users' mistakes into one line."""

import atexit
import gc
import io
import os
import re
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType
from typing import Annotated, NoReturn

import typer

from ..host.errors import BeatforestError

COMMANDS = (
    "demo", "classify", "rhythm", "train", "evaluate", "export",
    "build", "flash", "hil", "bench", "monitor", "reproduce", "doctor",
)  # fmt: skip

EXIT_MISTAKE = 2
EXIT_INTERRUPTED = 128 + signal.SIGINT

_OBJECTS_BETWEEN_COLLECTIONS = 10_000

app = typer.Typer(
    help="ECG heartbeat classification for microcontrollers. Try: beatforest demo",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in COMMANDS:
    run = import_module(f".commands.{command}", __package__).run
    # Given explicitly, a summary wraps in the list of commands instead of being cut short.
    app.command(command, short_help=(run.__doc__ or "").partition("\n\n")[0])(run)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"beatforest {version('beatforest')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def spread_records(arguments: Sequence[str]) -> list[str]:
    """Turn `--records a b,c` into `--records=a --records=b --records=c`, which typer knows."""
    spread: list[str] = []
    in_records = False
    for argument in arguments:
        if argument.startswith("--records="):
            in_records, argument = True, argument.removeprefix("--records=")
        elif argument.startswith("-") or not in_records:
            if spread[-1:] == ["--records"]:
                return spread  # typer would take the next flag for a record; now it asks for one
            in_records = argument == "--records"
            spread.append(argument)
            continue
        elif spread[-1] == "--records":
            spread.pop()
        is_path = os.path.lexists(argument) or os.path.lexists(f"{argument}.hea")
        names = [] if is_path else [name.strip() for name in argument.split(",") if name.strip()]
        spread += [f"--records={name}" for name in names or [argument]]
    return spread


def _fail(message: str) -> NoReturn:
    print("error:", " ".join(message.splitlines()), file=sys.stderr)
    sys.exit(EXIT_MISTAKE)


def _as_sentence(usage_error: str) -> str:
    """Without the validator's own jargon."""
    text = re.sub(r"Value error, |, unable to parse .*", "", usage_error)
    text = text.replace("Input should", "it should")
    return text if text.endswith((".", "?")) else f"{text}."


def _unwind(signal_number: int, frame: FrameType | None) -> NoReturn:
    """Leave through the `finally` blocks, which stop emulators and remove scratch files."""
    sys.exit(128 + signal_number)


def _collect_less_garbage() -> None:
    """Imports leave none, yet searching their objects, and again at the exit, takes 0.15 s."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def main() -> None:
    _collect_less_garbage()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    signal.signal(signal.SIGTERM, _unwind)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # by nohup
        signal.signal(signal.SIGHUP, _unwind)
    arguments = spread_records(sys.argv[1:]) or ["--help"]
    try:
        status = app(arguments, prog_name="beatforest", standalone_mode=False)
    except BeatforestError as error:
        _fail(str(error))
    except typer.TyperException as error:
        topic = f"{arguments[0]} " if arguments[0] in COMMANDS else ""
        _fail(f"{_as_sentence(error.format_message())} See: beatforest {topic}--help")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}. Check the path, its permissions and free space.")
    except MemoryError:
        _fail("out of memory. Give fewer or shorter recordings at a time.")
    except KeyboardInterrupt:
        status = EXIT_INTERRUPTED
    if status == EXIT_INTERRUPTED:
        print("interrupted", file=sys.stderr)
    sys.exit(status)
