"""`beatforest monitor`."""

from contextlib import ExitStack, suppress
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
    with_events: options.WithEvents = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    fs: options.RateHz = None,
    lead: options.Lead = None,
    data: options.DataDir = None,
) -> None:
    """Show a board's ECG, beat labels and heart rate, live.

    With electrodes on a person, run the board and the computer on batteries. To try it with no
    board: beatforest monitor --replay synthetic
    """
    from ...hil.live.saving import saving_to
    from ...hil.live.session import open_live, open_replay
    from ...host.data.datasets import find_records
    from ..views.monitor import MonitorView, watch

    if save and save.suffix.lower() != ".csv":
        raise BeatforestError(f"the signal is saved as CSV. Name it {save.stem}.csv")
    rhythm_model = options.rhythm_model(with_rhythm, rhythm_model_name)
    events = options.event_settings(with_events, events_model_name, event_limits)
    with ExitStack() as stack:
        with show_progress() as progress:
            if replay is None:
                opening = open_live(
                    board_name,
                    port=port,
                    baud=baud,
                    rhythm_model=rhythm_model,
                    events=events,
                    progress=progress,
                )
            else:
                source, *others = find_records([replay], data, progress)
                if others:
                    raise BeatforestError(f"{replay} is a set of records. Name one to replay.")
                if save:
                    check_output(save, filter(None, [source.path, source.annotation_path]))
                opening = open_replay(
                    source,
                    board_name,
                    model=model_name,
                    rhythm_model=rhythm_model,
                    events=events,
                    port=port,
                    baud=baud,
                    speed=speed,
                    fs=fs,
                    lead=lead,
                    progress=progress,
                )
            feed = stack.enter_context(opening)
        identity, target = feed.identity, feed.target
        title = f"replaying {source.name} ({target.kind})" if replay else f"live on {target.url}"
        view = MonitorView(f"{identity.board}, model {identity.model_name}, {title}")
        keep = stack.enter_context(saving_to(save)) if save else None
        with suppress(KeyboardInterrupt):
            watch(feed.updates, view, seconds, keep)
