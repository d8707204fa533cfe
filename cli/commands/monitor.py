"""`beatforest monitor`."""

from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from ...hil.boards import BAUD
from ...host.errors import BeatforestError
from .. import options
from ..outputs import check_output
from ..views.console import show_progress


def run(
    board_name: Annotated[
        str | None,
        Option("--board", metavar="BOARD", help="The board to look for, or to emulate."),
    ] = None,
    port: options.Port = None,
    baud: options.Baud = BAUD,
    replay: Annotated[
        str | None,
        Option("--replay", metavar="RECORD", help="Play this record or file through an emulator."),
    ] = None,
    speed: Annotated[
        float, Option("--speed", min=0.1, metavar="TIMES", help="How fast to replay.")
    ] = 1.0,
    seconds: Annotated[
        float | None, Option("--seconds", min=0, metavar="S", help="Stop after this much signal.")
    ] = None,
    save: Annotated[
        Path | None,
        Option("--save", "-o", metavar="FILE.csv", help="Save the signal, for classify."),
    ] = None,
    model_name: options.ModelName = "default",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    data: options.DataDir = None,
) -> None:
    """Show a board's ECG, beat labels and heart rate, live.

    With electrodes on a person, run the board and the computer on batteries. To try it with no
    board: beatforest monitor --replay synthetic
    """
    from ...hil.boards import get_board
    from ...hil.checking.harness import load_runs
    from ...hil.link.connection import open_link
    from ...hil.link.targets import Target, board_for_replay, find_live_port, open_target
    from ...hil.live import feeds as live
    from ...hil.live.saving import saving_to
    from ...host.data.datasets import find_records
    from ...host.model import load_model
    from ..views.monitor import MonitorView, watch

    if save and save.suffix.lower() != ".csv":
        raise BeatforestError(f"the signal is saved as CSV. Name it {save.stem}.csv")
    board = get_board(board_name) if board_name else None
    rhythm_model = options.rhythm_model(with_rhythm, rhythm_model_name)
    with ExitStack() as stack:
        with show_progress() as progress:
            if replay is None:
                target = Target(port or find_live_port(board), baud=baud)
                title = f"live on {target.url}"
            else:
                source, *others = find_records([replay], data, progress)
                if others:
                    raise BeatforestError(f"{replay} is a set of records. Name one to replay.")
                if save and source.path:
                    check_output(save, [source.path])
                runs = load_runs(source, fs, lead)
                board, model = board or board_for_replay(), load_model(model_name)
                target = stack.enter_context(
                    open_target(
                        board,
                        model,
                        port,
                        port is None,
                        progress=progress,
                        baud=baud,
                        rhythm_model=rhythm_model,
                    )
                )
                title = f"replaying {source.name} ({target.kind})"
            progress("Waiting for the board", 0, 0)
            link = stack.enter_context(open_link(target.url, baud))
            identity = link.greet()
        if rhythm_model and not identity.rhythm_hash:
            raise BeatforestError(
                "the board's firmware has no rhythm model. Load one with: beatforest flash "
                f"--board {identity.board} --with-rhythm"
            )

        if replay is None:
            updates = live.sample_live(link, identity)
        else:
            updates = live.replay(link, identity, runs, speed)
        view = MonitorView(f"{identity.board}, model {identity.model_name}, {title}")
        keep = stack.enter_context(saving_to(save)) if save else None
        with closing(updates), suppress(KeyboardInterrupt):
            watch(updates, view, seconds, keep)
