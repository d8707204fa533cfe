"""`beatforest build`: build a board's firmware with PlatformIO."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from .. import options
from ..outputs import check_output
from ..views.console import out, print_json, show_progress


def run(
    board: options.BoardName = "microbit",
    model: options.ModelName = "default",
    backend: options.Backend = "packed",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    with_events: options.WithEvents = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FILE", help="Also save the image: .hex, .bin, .uf2, .elf."
        ),
    ] = None,
    json: options.Json = False,
    stock: options.Stock = False,
) -> None:
    """Build the firmware for a board through PlatformIO.

    Nothing is downloaded, except with --stock and for the boards that have no emulator.
    """
    from ...hil import build_firmware
    from ..views.image import print_firmware

    if output:
        check_output(output, map(Path, filter(None, [model, rhythm_model_name, events_model_name])))
    rhythm = options.rhythm_model(with_rhythm, rhythm_model_name)
    events = options.event_settings(with_events, events_model_name, event_limits)
    with show_progress() as progress:
        firmware = build_firmware(
            board, model, backend, progress, rhythm_model=rhythm, events=events, stock=stock
        )
    if output:
        firmware = replace(firmware, image=firmware.save_image(output))
    if json:
        print_json(firmware.as_dict())
    else:
        print_firmware(firmware)
        out.print(f"Image    {firmware.image}")
        out.print(f"Library  {firmware.library_dir}")
