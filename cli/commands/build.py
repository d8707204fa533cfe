"""`beatforest build`: build a board's firmware with PlatformIO."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .. import options
from ..views.console import out, print_json, show_progress
from ..views.image import firmware_as_json, print_firmware


def run(
    board: options.BoardName = "microbit",
    model: options.ModelName = "default",
    backend: options.Backend = "packed",
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Also save the image: .hex, .bin or .elf."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Build the firmware for a board, through PlatformIO and with no download."""
    from ...hil.boards import get_board
    from ...hil.building.build import build_firmware
    from ...host.model import load_model

    chosen, loaded = get_board(board), load_model(model)
    rhythm = options.rhythm_model(with_rhythm, rhythm_model_name)
    with show_progress() as progress:
        firmware = build_firmware(chosen, loaded, backend, progress, rhythm_model=rhythm)
    image = firmware.save_image(output) if output else firmware.image
    if json:
        print_json(firmware_as_json(firmware, loaded, backend, rhythm) | {"image": str(image)})
    else:
        print_firmware(firmware, loaded, backend, rhythm)
        out.print(f"Image    {image}")
        out.print(f"Library  {firmware.library_dir}")
