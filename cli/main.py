"""The entry point: registers the commands and turns users' mistakes into one line."""

import sys
from importlib import import_module

import typer

from ..host.errors import BeatforestError

COMMANDS = (
    "demo", "classify", "rhythm", "train", "evaluate", "export",
    "build", "flash", "hil", "bench", "monitor", "reproduce", "doctor",
)  # fmt: skip

app = typer.Typer(help="ECG heartbeat classification for microcontrollers.", add_completion=False)
for command in COMMANDS:
    try:
        app.command(command)(import_module(f".commands.{command}", __package__).run)
    except ModuleNotFoundError:
        continue


@app.callback()
def _root() -> None:
    pass


def main() -> None:
    try:
        app()
    except BeatforestError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
