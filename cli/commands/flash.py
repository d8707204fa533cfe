"""`beatforest flash`: build, upload, and check what the board then holds."""

from typing import Annotated

from typer import Option

from .. import options
from ..views.console import out, print_json, show_progress, warn

_UPLOAD = "How to upload"


def run(
    board: options.BoardName = "microbit",
    port: options.Port = None,
    model: options.ModelName = "default",
    backend: options.Backend = "packed",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    with_events: options.WithEvents = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="drive, openocd, gdb or avrdude.", rich_help_panel=_UPLOAD),
    ] = None,
    upload_port: Annotated[
        str | None,
        Option(
            metavar="PLACE",
            help="The folder of the board's drive, or HOST:PORT of QEMU's gdb server.",
            rich_help_panel=_UPLOAD,
        ),
    ] = None,
    upload_baud: Annotated[
        int | None,
        Option(
            min=1,
            metavar="RATE",
            help="The bootloader's rate, such as 57600 for an old Uno.",
            rich_help_panel=_UPLOAD,
        ),
    ] = None,
    json: options.Json = False,
    stock: options.Stock = False,
) -> None:
    """Build the firmware, upload it, and ask the board for its model's hash.

    Without --port, the board is found by its USB ids. Another revision of it is refused.
    """
    from ...hil import flash_board
    from ..views.image import print_firmware

    rhythm = options.rhythm_model(with_rhythm, rhythm_model_name)
    events = options.event_settings(with_events, events_model_name, event_limits)
    with show_progress() as progress:
        flashed = flash_board(
            board,
            model,
            backend,
            progress,
            port=port,
            upload_port=upload_port,
            method=method,
            upload_baud=upload_baud,
            rhythm_model=rhythm,
            events=events,
            stock=stock,
        )
    if not flashed.verified:
        warn("the image was uploaded, but the board was not asked for its model. Give its --port.")
    if json:
        print_json(flashed.as_dict())
        return
    print_firmware(flashed.firmware)
    if flashed.identity:
        out.print(f"Flashed  {flashed.port} answers with the model {flashed.identity.model_hash}")
